"""What the tests share: the command line as users run it, and small suites and plugins."""

import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from hypothesis import strategies as st

import readoutbench as rb
import warm_start
from readoutbench._cli.app import build_app

ROOT = Path(__file__).parents[1]
WINDOWS = sys.platform == "win32"
posix_only = pytest.mark.skipif(WINDOWS, reason="Windows lacks these signals, limits or terminals")

# ctypes would catch the fault of a bad pointer on Windows; this one is never caught.
CRASH = "faulthandler._sigsegv()"
CRASHED = "its process" if WINDOWS else "Segmentation fault"

CIRCUITS = st.builds(
    rb.Circuit,
    slew=st.sampled_from([None, 3]),
    settling=st.sampled_from([0, 1.44, 6]),
    settle_to=st.sampled_from(["window", "code", "decision"]),
    latency=st.sampled_from([0, 0, 4]),
)


def command(*words):
    return [sys.executable, "-m", "readoutbench", *map(str, words)]


def cli(*words, status=0, cwd=None, env=None, **options):
    environment = os.environ | {key: str(value) for key, value in (env or {}).items()}
    if warm_start.is_possible(environment) and not options:
        done = warm_start.run([*map(str, words)], cwd, environment)
    else:
        options |= {"cwd": cwd, "env": {"PYTHONIOENCODING": "utf-8"} | environment}
        done = subprocess.run(command(*words), capture_output=True, encoding="utf-8", **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def in_process(capsys, *words):
    """What a command prints, without the second that a new process takes."""
    build_app()([*map(str, words)], standalone_mode=False)
    return capsys.readouterr().out


def mistake(*words, **options):
    """The one line that a user's mistake gets."""
    lines = cli(*words, status=2, **options).stderr.splitlines()
    [line] = [line for line in lines if line.startswith("error: ")]
    assert lines[-1] == line
    return line


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def write_scene(path, spread, seed=0, shape=(24, 64)):
    pixels = np.random.default_rng(seed).normal(110, spread, shape).clip(0, 255)
    path.parent.mkdir(parents=True, exist_ok=True)
    PIL.Image.fromarray(pixels.astype(np.uint8)).save(path)


def tiny_suite(folder, more="", techniques='["sslar"]'):
    """Three small scenes from simple to complex, in `folder`/scenes."""
    for index, spread in enumerate([2, 12, 70]):
        write_scene(folder / "scenes" / f"{index}.png", spread, seed=index)
    keys = f'images = ["scenes"]\ntechniques = {techniques}\nmetrics = ["ssim", "mse"]\n'
    return write(folder / "tiny.toml", keys + textwrap.dedent(more))


def plugin_source(**bodies):
    """A module with an exact ramp of each name; its body goes into the class, after `control`."""
    classes = "".join(
        f'\nclass T{index}(Exact):\n    name = "{name}"\n'
        + textwrap.indent(textwrap.dedent(body), "    ")
        + "\n"
        for index, (name, body) in enumerate(bodies.items())
    )
    listed = ", ".join(f"T{index}" for index in range(len(bodies)))
    hook = f"\n@rb.hookimpl\ndef readoutbench_techniques():\n    return [{listed}]\n"
    return _EXACT + classes + hook


_EXACT = """
import ctypes, faulthandler, os, subprocess, sys, time
import numpy as np
import readoutbench as rb

class Exact(rb.Technique):
    def control(self, columns):
        return sum(~columns.below(edge) for edge in range(1, columns.chip.full_scale + 1))
"""


def pip_install(sources, target):
    """A real installation, into a folder of its own; returns the environment that sees it."""
    flags = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--upgrade"]
    sources = sources if isinstance(sources, list) else [sources]
    words = [sys.executable, "-m", "pip", "install", *flags, "--target", target, *sources]
    subprocess.run(words, check=True, capture_output=True)
    return {"PYTHONPATH": str(target)}


def write_package(folder, name, files):
    module = name.replace("-", "_")
    write(
        folder / name / "pyproject.toml",
        f"""
        [build-system]
        requires = ["hatchling"]
        build-backend = "hatchling.build"
        [project]
        name = "{name}"
        version = "1.2"
        [project.entry-points.readoutbench]
        plugin = "{module}"
        """,
    )
    for file, text in files.items():
        write(folder / name / module / file, text)
    return folder / name


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("*/*.jsonl")}


def computed(done):
    return int(done.stderr.split("computed ")[1].split()[0])


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)


def matlab_ramp(path, body=None, top=""):
    """A `.m` plugin with `top` on line 3, and from line 6 a `body`, by default an exact ramp."""
    body = body or "for c = 1:ramp.full_scale, ramp.step_to(c); ramp.latch(c - 1); end"
    lines = ["function adc = plugin()", "adc.drive_ramp = @drive_ramp;", top, "end"]
    lines += ["function drive_ramp(settings, ramp)", body, "end", ""]
    return write(path, "\n".join(lines))


def technique_of(controller, division="shared-ramp", method=None):
    """A technique whose controller is this function of a ramp, a column or the columns."""
    method = method or ("drive_ramp" if division == "shared-ramp" else "drive_column")
    members = {"name": "t", "division": division, method: lambda self, it: controller(it)}
    return type("T", (rb.Technique,), {"__module__": __name__, **members})()
