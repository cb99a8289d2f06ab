"""The command line, from start to exit, with the kernels already compiled."""

import contextlib
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files

import numpy as np
import PIL.Image
import psutil
import pytest

import readoutbench as rb


def command(*words):
    return [sys.executable, "-m", "readoutbench", *map(str, words)]


def call(*words):
    subprocess.run(command(*words), check=True, capture_output=True)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Return the folder of a whole run, which also compiles every kernel."""
    folder = tmp_path_factory.mktemp("finished")
    call("run", "standard", "--out", folder)
    return folder


@pytest.mark.parametrize(
    ("suite", "flags", "target"),
    [
        ("standard", "--no-site --jobs 1", None),
        ("standard", "--jobs 2", 75),
        ("camera-12", "--jobs 2", 300),
        ("chip-12", "--jobs 2", 300),
        ("chip-12-cds", "--jobs 2", 600),
        ("hdr", "--jobs 2", 75),
        ("pixel-9", "--jobs 2", 75),
    ],
    ids=["standard-1-no-site", "standard", "camera-12", "chip-12", "chip-12-cds", "hdr", "pixel-9"],
)
def test_run(benchmark, finished, tmp_path, suite, flags, target):
    benchmark.group = "whole job"
    benchmark.extra_info["target"] = target
    try:
        rb.load_dataset(suite.removesuffix("-cds") if "-12" in suite else "photos")[0].load()
    except rb.UserError as error:
        pytest.skip(str(error))
    benchmark.pedantic(
        lambda: call("run", suite, "--out", tmp_path / "out", *flags.split()),
        setup=lambda: shutil.rmtree(tmp_path / "out", ignore_errors=True),
        rounds=3,
    )


def test_two_runs_of_one_worker_at_once(benchmark, finished, tmp_path):
    """Time two separate runs at once, to show how far two cores slow each other in `--jobs 2`."""
    benchmark.group = "whole job"

    def one(folder):
        call("run", "standard", "--out", tmp_path / "out" / folder, "--no-site", "--jobs", 1)

    with ThreadPoolExecutor(2) as threads:
        benchmark.pedantic(
            lambda: list(threads.map(one, "ab")),
            setup=lambda: shutil.rmtree(tmp_path / "out", ignore_errors=True),
            rounds=2,
        )


def test_rerun_with_nothing_to_do(benchmark, finished):
    benchmark.group = "whole job"
    benchmark(call, "run", "standard", "--out", finished)


def test_help(benchmark):
    benchmark.group = "whole job"
    benchmark(call, "--help")


@pytest.mark.parametrize("times", [1, 10])
def test_memory_by_number_of_scenes(benchmark, finished, tmp_path, times):
    """The peak is that of the parent and both workers together."""
    benchmark.group = "whole job"
    for scene in rb.load_dataset("photos"):
        for copy in range(times):
            pixels = np.roll(scene.load().pixels, copy, axis=1)
            PIL.Image.fromarray(pixels).save(tmp_path / f"{scene.name}-{copy}.png")
    words = command(
        "run", "--images", tmp_path, "--out", tmp_path / "out", "--no-site", "--jobs", 2
    )
    benchmark.extra_info["peak"] = benchmark.pedantic(peak_of, [words, sum])


SETTINGS = {"sslar": "step = 8\nthreshold = 4", "sar": None, "cms": "samples = 16"}


@pytest.mark.parametrize("name", SETTINGS)
def test_memory_of_24_megapixels(benchmark, frame, tmp_path, name):
    """Run one setting by the rules of `sensor-12`. The worker's peak should be under 2 GB."""
    benchmark.group = "whole job"
    np.save(tmp_path / "frame.npy", frame(12, times=12)[:6250])
    rules = files("readoutbench_datasets").joinpath("suites/sensor-12.toml").read_text("utf-8")
    rules = re.sub(r"(?m)^(crop|datasets|showcase) .*", "", rules)
    sweep = f"[sweeps.{name}]\n{SETTINGS[name]}" if SETTINGS[name] else ""
    (suite := tmp_path / "whole.toml").write_text(f"{rules}\n{sweep}", "utf-8")
    words = ["run", suite, "--images", tmp_path / "frame.npy", "--bits", 12, "-t", name]
    words += ["--out", tmp_path / "out", "--no-site", "--jobs", 1]
    benchmark.extra_info["peak"] = benchmark.pedantic(peak_of, [command(*words), max])


def peak_of(words, combine):
    """Return a command's peak memory, combining the sizes of its processes at each moment."""
    peak = 0
    with psutil.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, combine(p.memory_info().rss for p in [run, *run.children()]))
            time.sleep(0.02)
    assert run.returncode == 0
    return peak
