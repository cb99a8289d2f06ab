"""The converters, timed through `rb.convert` with its checks of input and output."""

import subprocess
import sys

import pytest

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._scaffold import write_plugin

TARGETS = {8: 1 / 40, 12: 1 / 10, 16: 1 / 10}


@pytest.mark.parametrize("bits", TARGETS)
@pytest.mark.parametrize("name", ["sslar", "asslar"])
def test_look_ahead(benchmark, measure, frame, name, bits):
    benchmark.group = "converters"
    measure(lambda: rb.convert(frame(bits), name, bits=bits), target=TARGETS[bits])


def test_the_plain_ramp_at_16_bits(benchmark, measure, frame):
    benchmark.group = "converters"
    measure(lambda: rb.convert(frame(16), "ssr", bits=16), target=1 / 10)


def test_a_new_plugin_unedited(benchmark, measure, frame, tmp_path):
    benchmark.group = "converters"
    write_plugin("my-ramp", tmp_path / "new")
    with rb.plugin_files(*tmp_path.glob("new/*/__init__.py")):
        measure(lambda: rb.convert(frame(8), "my-ramp"), target=1 / 30)


@pytest.mark.parametrize("name", ["ar", "predictive-ramp", "mrss", "sar", "cyclic-cyclic-sar"])
def test_converter(benchmark, measure, frame, name):
    benchmark.group = "converters"
    measure(lambda: rb.convert(frame(8), name))


@pytest.mark.parametrize("name", ["sslar", "asslar", "predictive-ramp"])
def test_ten_times_the_pixels(benchmark, measure, frame, name):
    benchmark.group = "converters"
    measure(lambda: rb.convert(frame(8, times=10), name))


PEAK_OF_ONE_CONVERSION = """
import sys
import numpy as np
import psutil
import readoutbench as rb
pixels = np.random.default_rng(0).integers(4096, size=(4320, 7680), dtype=np.uint16)
rb.convert(pixels, sys.argv[1], bits=12)
if sys.platform == "win32":
    print(psutil.Process().memory_info().peak_wset)
else:
    import resource
    unit = 1 if sys.platform == "darwin" else 1024
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""
COLUMN_CONVERTERS = [n for n, t in registry().techniques.items() if t.division != "pixel-parallel"]


@pytest.mark.parametrize("name", COLUMN_CONVERTERS)
def test_33_megapixels_of_12_bits(benchmark, name):
    """Time and peak are those of a whole process, with its imports."""
    benchmark.group = "33 megapixels"
    words = [sys.executable, "-c", PEAK_OF_ONE_CONVERSION, name]
    benchmark.extra_info["peak"] = int(benchmark.pedantic(subprocess.check_output, [words]))
