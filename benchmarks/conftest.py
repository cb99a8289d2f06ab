"""What the benchmarks share: one thread, one frame, and a closing table of times against S.

S is the time of scikit-image's SSIM on the 8-bit frame, measured in the same run, which makes the
figures comparable between machines. A benchmark states its target, the most that it may take as a
share of S, with `benchmark.extra_info["target"] = 1 / 40`. A miss is shown, and fails nothing.
"""

import os

# Before numpy loads its BLAS.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import timeit
import tracemalloc
from functools import cache

import cv2
import numpy as np
import pytest
import skimage.data
from skimage.metrics import structural_similarity

HEIGHT, WIDTH = 1080, 1920
FINISHED = pytest.StashKey[list]()

cv2.setNumThreads(1)


@cache
def photograph(bits=8, times=1):
    """Return a photograph mirrored out to 1920×1080, or to `times` as many pixels.

    Beyond 8 bits the low bits are noise, as a sensor's are.
    """
    camera = skimage.data.camera()
    across = 2 if times % 2 == 0 else 1
    height, width = HEIGHT * times // across, WIDTH * across
    codes = np.pad(camera, ((0, height - len(camera)), (0, width - len(camera))), "symmetric")
    if bits > 8:
        noise = np.random.default_rng(0).integers(1 << (bits - 8), size=codes.shape, dtype="u2")
        codes = codes.astype(np.uint16) << (bits - 8) | noise
    elif bits < 8:
        codes >>= 8 - bits
    codes.flags.writeable = False
    return codes


def scikit_ssim(image, reference):
    return structural_similarity(
        image, reference, gaussian_weights=True, sigma=1.5, use_sample_covariance=False
    )


@pytest.fixture(scope="session")
def frame():
    """`frame(bits)` is the 1920×1080 frame; `frame(bits, times=10)` has ten times the pixels."""
    return photograph


@pytest.fixture(scope="session")
def yardstick():
    return scikit_ssim


@pytest.fixture
def measure(benchmark):
    """Return a function that compiles, notes the peak of memory, and then measures the time."""

    def run(function, target=None):
        function()
        tracemalloc.start()
        function()
        benchmark.extra_info.update(target=target, peak=tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        return benchmark(function)

    return run


@pytest.fixture(autouse=True)
def listed(request):
    if "benchmark" in request.fixturenames:
        request.config.stash.setdefault(FINISHED, []).append(request.getfixturevalue("benchmark"))


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter, config):
    timed = [each for each in config.stash.get(FINISHED, []) if each.stats]
    if not timed:
        return
    reference = photograph()
    image = reference & 0xF0
    s = min(timeit.repeat(lambda: scikit_ssim(image, reference), number=1, repeat=10))
    terminalreporter.section(f"fastest times against S = {s * 1e3:.0f} ms")
    terminalreporter.line(f"compiled for {instruction_set()}")
    width = max(len(each.name) for each in timed)
    line = f"{{:{width}}} {{:>9}} {{:>9}} {{:>8}} {{:>7}} {{}}".format
    terminalreporter.line(line("", "ms", "of S", "peak MB", "target", ""))
    for each in timed:
        seconds = each.stats.stats.min
        target, peak = each.extra_info.get("target"), each.extra_info.get("peak")
        cells = [f"{seconds * 1e3:.2f}", share_of_s(seconds / s)]
        cells.append("" if peak is None else f"{peak / 1e6:.1f}")
        cells += (
            [share_of_s(target), "met" if seconds <= target * s else "MISSED"]
            if target
            else ["", ""]
        )
        terminalreporter.line(line(each.name, *cells))


def instruction_set():
    import llvmlite.binding

    features = (
        os.environ.get("NUMBA_CPU_FEATURES") or llvmlite.binding.get_host_cpu_features().flatten()
    )
    widest = [name for name in ("avx512f", "avx2", "neon") if f"+{name}" in features.split(",")]
    return next(iter(widest), "no wide vectors")


def share_of_s(share):
    return f"S/{1 / share:.0f}" if share <= 0.25 else f"{share:.2f} S"
