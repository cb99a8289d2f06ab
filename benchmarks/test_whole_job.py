"""The command line, from start to exit, with the kernels already compiled."""

import contextlib
import os
import shutil
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import PIL.Image
import psutil
import pytest

import readoutbench as rb

FRAME_PIXELS = 1920 * 1080
FIRST_RELEASE = "03effd3"


def command(*words):
    return [sys.executable, "-m", "readoutbench", *map(str, words)]


def call(*words, **variables):
    subprocess.run(command(*words), check=True, capture_output=True, env=os.environ | variables)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A whole run, which also compiles every kernel."""
    folder = tmp_path_factory.mktemp("finished")
    call("run", "standard", "--out", folder)
    return folder


@pytest.mark.parametrize(
    "flags", ["--no-site --jobs 1", "--no-site --jobs 2", "--jobs 2"], ids=["1", "2", "2-and-site"]
)
def test_run_standard(benchmark, finished, tmp_path, flags):
    """The target is a tenth of what scikit-image's SSIM alone would need for as many cases."""
    benchmark.group = "whole job"
    pixels = {scene.name: scene.load().pixels.size for scene in rb.load_dataset("photos")}
    frames = rb.load_results(finished)["scene"].map(pixels).sum() / FRAME_PIXELS
    if "--jobs 2" in flags:
        benchmark.extra_info["target"] = frames / 10
    benchmark.pedantic(
        lambda: call("run", "standard", "--out", tmp_path / "out", *flags.split()),
        setup=lambda: shutil.rmtree(tmp_path / "out", ignore_errors=True),
        rounds=3,
    )


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    """The variables under which that commit runs in place of this one."""
    folder, root = tmp_path_factory.mktemp("first-release"), Path(__file__).parents[1]
    words = ["git", "-C", root, "archive", "-o", folder / "tree.zip", FIRST_RELEASE]
    if not shutil.which("git") or subprocess.run(words, capture_output=True).returncode:
        pytest.skip(f"it needs git, and a clone with commit {FIRST_RELEASE}")
    with zipfile.ZipFile(folder / "tree.zip") as tree:
        tree.extractall(folder)
    places = "bench", "plugins", "metrics", "datasets", "leaderboard"
    return {"PYTHONPATH": os.pathsep.join(str(folder / place) for place in places)}


def test_against_the_first_release(benchmark, first_release, tmp_path, capsys):
    """In turns, since a machine's speed wanders. Each starts with nothing compiled or kept."""
    benchmark.group = "whole job"
    cache = tmp_path / "cache"
    if (fetched := rb.Download(name="any", files={}).folder.parent).is_dir():
        shutil.copytree(fetched, cache, ignore=shutil.ignore_patterns("reproduction", "templates"))

    def seconds(release, out):
        caches = {"NUMBA_CACHE_DIR": str(tmp_path / release), "READOUTBENCH_CACHE": str(cache)}
        variables, start = caches | (first_release if release == "then" else {}), time.monotonic()
        call("run", "standard", "--jobs", 2, "--out", tmp_path / f"{release}-{out}", **variables)
        return time.monotonic() - start

    def in_turns():
        first = seconds("now", 0), seconds("then", 0)
        later = [(seconds("now", n), seconds("then", n)) for n in (1, 2, 3)]
        now, then = map(min, zip(*later, strict=True))
        rerun = min(seconds("now", 1) for _ in range(3))
        shutil.rmtree(cache / "reproduction")
        return {
            "first run, compiling included": (*first, 1),
            "compiled": (now, then, 0.6),
            "compiled, but the papers reproduced anew": (seconds("now", 4), then, None),
            "rerun, against a whole run then": (rerun, then, 0.1),
        }

    with capsys.disabled():
        for name, (now, then, target) in benchmark.pedantic(in_turns, rounds=1).items():
            print(f"\n{name}: {now:.1f} s / {then:.1f} s = {now / then:.2f}; target {target}")


def test_two_runs_of_one_worker_at_once(benchmark, finished, tmp_path):
    """The peer of `--jobs 2`: where two cores slow each other down, this is above one such run."""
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

    def watch():
        peak = 0
        with psutil.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
            while run.poll() is None:
                with contextlib.suppress(psutil.Error):
                    peak = max(peak, sum(p.memory_info().rss for p in [run, *run.children()]))
                time.sleep(0.1)
        assert run.returncode == 0
        benchmark.extra_info["peak"] = peak

    benchmark.pedantic(watch, rounds=1)
