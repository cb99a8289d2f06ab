"""The manual's examples run, and its reference leaves nothing out."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
import skimage.data
import tifffile
import typer

import readoutbench as rb
from readoutbench._circuit.energy import EVENTS
from readoutbench._cli.app import build_app
from readoutbench._plugins import hookspecs
from readoutbench._results import ranking, records
from readoutbench._suites.edition import Edition
from readoutbench._suites.suite import Suite
from support import ROOT, cli

BLOCK = re.compile(
    r'(<!--.*-->\n *)?```(\w+)(?: title="(add to |the class in |the top of )?(.+)")?\n((?s:.*?))```'
)
CLASS = re.compile(r"^class .*?\n(?=\n\n@)", re.DOTALL | re.MULTILINE)
STEP = re.compile(r"It prints (\d+) clocks, and `codes.csv` contains `(.+?)`")
WITH_EXAMPLES = (
    "first-run your-chip plugins controllers images colour suites paper submit hooks python"
)


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def write_flats(folder):
    folder.mkdir()
    sensor = rb.Sensor(full_well=12000, gain=0.3, black_level=40, read_noise=6, prnu=0.01)
    die = rb.expose(np.zeros((64, 128)), sensor, bits=12)
    for step, level in enumerate([0, 200, 700, 1300, 1900, 2500, 3100, 3450, 4000]):
        for take in 1, 2:
            name = f"flat{step}" if step else "dark"
            tifffile.imwrite(folder / f"{name}_{take}.tif", die.retake(level, take).codes)


def write_block(path, how, text):
    if how == "the class in ":
        text = CLASS.sub(lambda _: text, path.read_text("utf-8"))
    elif how == "the top of ":
        text += path.read_text("utf-8")
    elif how:  # whole photographs at 12 bits would take minutes
        text = (path.read_text("utf-8") + text).replace('["photos"]', '["photos/camera"]')
    path.write_text(text, encoding="utf-8")


def try_a_step(words, folder):
    """The clocks and codes of the walk-through's row, which is too short to be worth compiling."""
    said = cli(*words, cwd=folder, env={"NUMBA_DISABLE_JIT": 1}).stdout
    [clocks] = re.findall(r"^clocks +(\S+)", said, re.MULTILINE)
    return clocks, (folder / "codes.csv").read_text("utf-8").strip()


def assert_the_chip_is_ranked(printed):
    assert "snr-0.1 frames/s line, us mW reaches 60 hardware" in printed
    for name in "ar", "two-step":
        assert re.search(rf"\d {name}( [\d.]+){{4}} (yes|no) 1 ramp", printed)
    assert re.search(r"mrss: it needs 2 ramps.*sar: it needs \d+ DAC bits", printed)
    assert re.search(r"two-step( [\d.]+)+ 1 hold capacitor", printed)


@pytest.fixture(scope="module")
def kept_results(tmp_path_factory):
    return tmp_path_factory.mktemp("results")


@pytest.mark.parametrize("name", WITH_EXAMPLES.split())
def test_examples(tmp_path, kept_results, name):
    """A titled block is a file, or a part. One under a comment is left out, for that reason."""
    frame = skimage.data.camera()[100:228, 100:356].astype(np.uint16) * 16 + 5
    (tmp_path / "frames").mkdir()
    for file, pixels in ("frame.tif", frame), ("frames/a.tif", frame), ("frames/b.tif", frame // 9):
        tifffile.imwrite(tmp_path / file, pixels)
    if name == "your-chip":
        write_flats(tmp_path / "flats")
    if shares_a_run := name in ("paper", "submit"):  # both begin with the same one
        shutil.copytree(kept_results, tmp_path / "results")
    ran, steps, printed = 0, [], ""
    for excuse, language, how, title, text in BLOCK.findall(page(name)):
        if title:
            write_block(tmp_path / title, how, text)
        elif not excuse and language == "sh":
            for program, *words in (shlex.split(line, comments=True) for line in text.splitlines()):
                assert program == "readoutbench"
                if "row.csv" in words:
                    steps.append(try_a_step(words, tmp_path))
                else:
                    ran, printed = ran + 1, printed + cli(*words, cwd=tmp_path).stdout
        elif not excuse and language == "python":
            done = subprocess.run([sys.executable, "-c", text], cwd=tmp_path, capture_output=True)
            assert done.returncode == 0, text + done.stderr.decode()
            ran += 1
    assert ran
    assert steps == STEP.findall(page(name))
    if name == "your-chip":
        assert_the_chip_is_ranked(" ".join(printed.split()))
    if shares_a_run:
        shutil.copytree(tmp_path / "results", kept_results, dirs_exist_ok=True)


def test_the_first_page_tells_what_the_product_does(tmp_path):
    script = runpy.run_path(str(ROOT / "leaderboard" / "draw_manual_pictures.py"))
    row, bits, text = script["ROW"], script["BITS"], " ".join(page("how-it-works").split())
    spec = script["PICTURES"]["look-ahead-ramp.svg"][0]
    plain, ahead, coarse, sar = (
        rb.convert(row, each, bits=bits) for each in ("ssr", spec, "ssr:step=8", "sar")
    )
    slowest = rb.convert(np.arange(2**bits)[None], spec, bits=bits)
    assert np.array_equal(plain.codes, row)
    assert np.count_nonzero(ahead.codes != row) == 2
    for sentence in (
        f"Its pixels are {', '.join(map(str, row[0, :-1]))} and {row[0, -1]}.",
        *(f"(`{setting}`)" for setting in spec.partition(":")[2].split(",")),
        f"the row takes {plain.cycles[0]:g} clocks",
        f"The row takes {ahead.cycles[0]:g} clocks",
        f"{plain.cycles[0]:g} / {ahead.cycles[0]:g} = {ahead.speedup:.2f}, and the price is two",
        f"costs {rb.Overheads().fallback_cost:g} extra clocks",
        f"{coarse.cycles[0]:g} clocks, and gets {(coarse.codes != row).sum()} of the {row.size}",
        f"needs only {sar.cycles[0]:g} clocks",
        f"{ahead.cycles[0]:g} clocks for this row, and {slowest.cycles[0]:g} for a row",
    ):
        assert sentence in text

    clocks, references = script["ramp_of"](spec)
    for low in range(0, 2**bits, 8):
        inside = (row >= low) & (row < low + 8)
        spent = np.diff(clocks, prepend=0)[(references > low) & (references <= low + 8)].sum()
        pixels, codes = (", ".join(map(str, each[inside])) for each in (row, ahead.codes))
        does = "jumps" if spent == 1 else "falls back"
        line = f"| {low}–{low + 7} | {pixels} | {does} | {spent:g} | {codes} |"
        assert line.replace("  ", " ") in text

    # Text moves with the version of matplotlib, but it is always named in a comment.
    script["draw_all"](tmp_path)
    for name in script["PICTURES"]:
        drawn, shown = ((each / name).read_text("utf-8") for each in (tmp_path, ROOT / "docs"))
        assert re.findall("<!--.*-->", drawn) == re.findall("<!--.*-->", shown)
        assert f"]({name})" in text


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.stem
)
def test_commands_suit_cmd_and_powershell(path):
    """Neither expands a *, cmd.exe keeps single quotes, and PowerShell 5 has no &&."""
    blocks = BLOCK.findall(path.read_text(encoding="utf-8"))
    lines = [line for _, kind, *_, text in blocks if kind == "sh" for line in text.splitlines()]
    assert not [line for line in lines if re.search(r"['&*;\\$]", line.partition(" #")[0])]


def test_the_plugin_page_shows_the_example_file():
    for file, name in ("sslar.py", "plugins"), ("skip_the_dark.py", "controllers"):
        assert (ROOT / "examples" / file).read_text(encoding="utf-8") in page(name)


def test_every_command_and_flag_is_described():
    shared = page("image-formats") + page("commands").split("Commands that print figures")[1]
    for name, command in typer.main.get_command(build_app()).commands.items():
        [row] = re.findall(rf"^\| `{name}[ `].*", page("commands"), re.MULTILINE)
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("-")]
        assert not [flag for flag in flags if f"`{flag}" not in row + shared], name


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("hooks", [name for name in vars(hookspecs) if name.startswith("readoutbench_")]),
        (
            "controllers",
            [
                name
                for kind in (rb.Ramp, rb.Column, rb.Pixel)
                for name in dir(kind)
                if name[0] != "_"
            ],
        ),
        ("circuit", [*rb.Circuit.model_fields, *EVENTS]),
        ("python", [*rb.__all__, *ranking.COLUMNS]),
        (
            "suite-reference",
            [*Suite.model_fields, *rb.Sensor.model_fields, *rb.Overheads.model_fields],
        ),
        (
            "formats",
            [*records.Header.model_fields, *Edition.model_fields, *records.Exhibit.model_fields],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_public_name_is_described(name, words):
    assert not [word for word in words if not re.search(rf"`{word}[`(]", page(name))]
