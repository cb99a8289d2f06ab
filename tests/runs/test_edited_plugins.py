"""An edit to any of the user's own code behind a plugin is seen."""

import sys

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources, helpers_of
from support import cli, tiny_suite, write

PLUGIN = """
import importlib, sys
from pathlib import Path
import numpy as np
import readoutbench as rb
sys.path.insert(0, str(Path(__file__).parent))
{top}

class Mine(rb.Technique):
    name = "{name}"

    def prepare(self, chip):
        {inside}
        return np.arange(0.0, 257, STEP)

    def drive_ramp(self, ramp, edges):
        ramp.climb(edges)

@rb.hookimpl
def readoutbench_techniques():
    return [Mine]
"""


@pytest.fixture(autouse=True)
def own_search_path(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])


def plugin(folder, name="mine", top="from design import STEP", inside="pass"):
    return write(folder / "ramp.py", PLUGIN.format(name=name, top=top, inside=inside))


def sources(*files):
    with rb.plugin_files(*files):
        loose = [n for n, each in registry().techniques.plugins.items() if not each.distribution]
        return [*map(Sources(registry()).of_technique, loose)]


def test_a_run_follows_an_edit_to_a_helper(tmp_path):
    run = "run", tiny_suite(tmp_path, techniques='["mine"]'), "--plugin", plugin(tmp_path / "p")
    for step in 2, 16:
        write(tmp_path / "p" / "design.py", f"STEP = {step}")
        cli(*run, "--no-site", cwd=tmp_path)
        cases = rb.load_results(tmp_path / "results").query("technique == 'mine'")
        assert set(cases["speedup"]) == {step}


@pytest.mark.parametrize(
    "how",
    [
        {"top": "from design import STEP"},
        {"top": "STEP = importlib.import_module('design').STEP"},
        {"top": "", "inside": "from design import STEP"},
    ],
)
def test_however_it_is_imported(tmp_path, how):
    file = plugin(tmp_path, **how)
    write(tmp_path / "design.py", "from lab.figures import STEP")
    seen = []
    for name, text in ("lab/figures.py", "STEP = 2"), ("lab/figures.py", "STEP = 16"), ("x.py", ""):
        write(tmp_path / name, text)
        seen += sources(file)
    assert seen[0] != seen[1] == seen[2]


def test_installed_libraries_are_not_followed(tmp_path):
    top = "import json, scipy, readoutbench_techniques.windows"
    with rb.plugin_files(plugin(tmp_path, top=top)):
        assert helpers_of(registry().techniques.plugins["mine"]) == []


@pytest.mark.parametrize("edited", ["ramp.py", "design.py"])
def test_two_plugins_with_files_of_the_same_names(tmp_path, edited):
    files = [plugin(tmp_path / name, name) for name in ("one", "two")]
    for file, step in zip(files, (2, 4), strict=True):
        write(file.with_name("design.py"), f"STEP = {step}")
    with rb.plugin_files(*files):
        row = np.zeros((1, 4), np.uint8)
        assert [rb.convert(row, name).cycles[0] for name in ("one", "two")] == [128, 64]
    for index, file in enumerate(files):
        before, path = sources(*files), file.with_name(edited)
        write(path, path.read_text("utf-8") + "\n# edited")
        changed = [old != new for old, new in zip(before, sources(*files), strict=True)]
        assert changed == [index == 0, index == 1]
