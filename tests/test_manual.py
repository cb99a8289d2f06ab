"""The manual's examples run, and its reference leaves nothing out."""

import re
import shlex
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
from support import ROOT, cli, write

BLOCK = re.compile(r'(<!--.*-->\n *)?```(\w+)(?: title="(add to )?(.+)")?\n((?s:.*?))```')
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


@pytest.mark.parametrize("name", WITH_EXAMPLES.split())
def test_examples(tmp_path, name):
    """A titled block is a file, or its end. One under a comment is left out, for that reason."""
    frame = skimage.data.camera()[100:228, 100:356].astype(np.uint16) * 16 + 5
    (tmp_path / "frames").mkdir()
    for file, pixels in ("frame.tif", frame), ("frames/a.tif", frame), ("frames/b.tif", frame // 9):
        tifffile.imwrite(tmp_path / file, pixels)
    if name == "your-chip":
        write_flats(tmp_path / "flats")
    ran = 0
    for excuse, language, how, title, text in BLOCK.findall(page(name)):
        if title:
            with (tmp_path / title).open("a" if how else "w", encoding="utf-8") as file:
                file.write(text)
            if how:  # whole photographs at 12 bits would take minutes
                suite = (tmp_path / title).read_text("utf-8")
                write(tmp_path / title, suite.replace('["photos"]', '["photos/camera"]'))
        elif not excuse and language == "sh":
            for program, *words in (shlex.split(line, comments=True) for line in text.splitlines()):
                assert program == "readoutbench"
                ran += bool(cli(*words, cwd=tmp_path))
        elif not excuse and language == "python":
            done = subprocess.run([sys.executable, "-c", text], cwd=tmp_path, capture_output=True)
            assert done.returncode == 0, text + done.stderr.decode()
            ran += 1
    assert ran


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
    shared = page("images") + page("commands").split("Commands that print figures")[1]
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
            [name for kind in (rb.Ramp, rb.Column) for name in dir(kind) if name[0] != "_"],
        ),
        ("circuit", [*rb.Circuit.model_fields, *EVENTS]),
        ("python", [*rb.__all__, *ranking.COLUMNS]),
        ("suites", [*Suite.model_fields, *rb.Sensor.model_fields, *rb.Overheads.model_fields]),
        (
            "formats",
            [*records.Header.model_fields, *Edition.model_fields, *records.Exhibit.model_fields],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_public_name_is_described(name, words):
    assert not [word for word in words if not re.search(rf"`{word}[`(]", page(name))]
