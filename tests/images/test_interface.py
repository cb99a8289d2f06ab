"""The flags, reader plugins, and the page that documents them."""

import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import pytest
import typer
from typer.testing import CliRunner

import readoutbench as rb
from images.support import assert_reads, assert_refused, noise, tiff_bytes
from readoutbench._cli.read_flags import with_read_flags
from readoutbench._images.options import ReadOptions
from readoutbench_datasets.readers import READERS

PAGE = (Path(__file__).parents[2] / "docs" / "image-formats.md").read_text(encoding="utf-8")
FLAGS = [f"--{name.replace('_', '-')}" for name in ReadOptions.model_fields]


def invoke(*arguments):
    calls = []

    def show(image: "Path", read_options: dict[str, Any], loud: bool = False) -> None:
        calls.append((image, read_options, loud))

    app = typer.Typer()
    app.command()(with_read_flags(show))
    result = CliRunner().invoke(app, arguments, catch_exceptions=False, env={"COLUMNS": "200"})
    return calls, result.output


def test_a_command_gets_only_the_flags_that_were_given():
    assert invoke("a.png")[0] == [(Path("a.png"), {}, False)]
    calls, _ = invoke("a.raw", "--bits", "12", "--byte-order", "big", "--clip", "--loud")
    assert calls == [(Path("a.raw"), {"bits": 12, "byte_order": "big", "clip": True}, True)]


def test_every_option_is_a_flag_in_the_reading_panel():
    panel = invoke("--help")[1].partition("Reading images")[2]
    assert re.findall(r"--[a-z-]+", panel) == FLAGS


def test_a_command_that_reads_nothing_is_unchanged():
    def other(name: str) -> None: ...

    assert with_read_flags(other) is other


def imported_by(code):
    script = f"import sys; {code}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_imports_stay_light(put):
    assert "numpy" not in imported_by("import readoutbench._images.options")
    assert not {"numpy", "pydantic"} & imported_by("import readoutbench._cli.read_flags")
    path = put("a.pgm", "P2 1 1 255 7")
    loaded = imported_by(f"import readoutbench as rb; rb.load_image({str(path)!r})")
    assert not {"PIL", "tifffile", "imagecodecs", "scipy.io", "h5py", "astropy", "rawpy"} & loaded


def test_the_page_names_every_flag_and_reader():
    assert [flag for flag in FLAGS if f"| `{flag}" not in PAGE] == []
    assert [reader.name for reader in READERS if f"| `{reader.name}`" not in PAGE] == []


def test_the_documented_plugin_reads_a_format_that_looks_like_csv(put):
    (source,) = [
        code for code in re.findall(r"```python\n(.*?)```", PAGE, re.S) if "Reader" in code
    ]
    path = put("frame.txt", "// hex dump\n010 020\n100 999\n")
    assert_reads(path, [[10, 20], [100, 999]], 12, bits=12)
    with rb.plugin_files(put("hexdump.py", source)):
        assert_reads(path, [[0x10, 0x20], [0x100, 0x999]], 12)


@pytest.fixture
def plugin(put):
    def load(arguments):
        hook = f"def readoutbench_readers(): return [rb.Reader(name='mine', {arguments})]"
        return rb.plugin_files(put("mine.py", f"import readoutbench as rb\n@rb.hookimpl\n{hook}"))

    return load


def test_a_plugin_can_take_a_tiff_like_format_by_its_suffix(put, plugin):
    with plugin("suffixes=('.cam',), read=lambda file: rb.Samples([[1, 2]], bits=4)"):
        assert_reads(put("a.CAM", tiff_bytes(noise(8))), [[1, 2]], 4)
        assert_reads(put("a.tif", tiff_bytes(noise(8))), noise(8), 8)


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("[[1]]", "must return readoutbench.Samples"),
        ("rb.Samples([1, 2])", r"shape \(2,\)"),
        ("rb.Samples([[1]], colour='gray')", "did you mean 'grey'"),
    ],
)
def test_a_faulty_reader_gets_one_line(put, plugin, result, cause):
    with plugin(f"suffixes=('.cam',), read=lambda file: {result}"):
        assert_refused(put("a.cam", "data"), cause)


def test_a_reader_that_fails_to_look_costs_no_other_its_files(put, plugin):
    with (
        plugin("recognises=lambda file: 1 / 0, read=print"),
        pytest.warns(rb.ReadoutWarning, match="mine.*ZeroDivisionError"),
    ):
        assert_reads(put("a.tif", tiff_bytes(noise(8))), noise(8), 8)
