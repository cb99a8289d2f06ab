import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._referee.convert import by_controller
from readoutbench._referee.technique import has_controller, has_fast_path
from readoutbench.testing import check

MARGIN = st.floats(0.05, 8)
THRESHOLD = st.integers(0, 6)
ERROR = st.sampled_from([0, 0.013, -0.2, 0.5, -0.5])
OFFSET = st.sampled_from([0, 0.5, -2.25, 3, 0.1])
LSB = {"lsb": st.sampled_from([1, 2, 5])}
DROPPED = {"dropped_bits": st.integers(0, 1)}
STOP = {"early_stop": st.booleans()}
FLAWS = {"coarse_offset": OFFSET, "gain_error": ERROR, **LSB}
RAMPS = {"ramp_count": st.integers(2, 19), "overlap": st.integers(0, 3), **FLAWS}
DAC = {"coarse_offset": OFFSET, "mismatch": ERROR}
READ = st.sampled_from(["lower", "middle"])
ASSLAR = {"main_snm": MARGIN, "fallback_snm": MARGIN, "threshold": THRESHOLD}
ASSLAR |= {"true_middles": st.booleans(), **STOP}
CYCLIC = {
    "comparator_offset": ERROR,
    "first_gain_db": st.sampled_from([None, 40]),
    "mismatch": ERROR,
}

SETTINGS = {
    "ssr": {"step": st.integers(1, 300)},
    "early-stop": {"step": st.integers(1, 300)},
    "dual-slope": {"knee": st.integers(0, 16), "step": st.integers(1, 300)},
    "ar": {"snm": MARGIN, "reconstruct": READ, **STOP},
    "sslar": {"step": st.integers(1, 300), "threshold": THRESHOLD, **STOP},
    "asslar": ASSLAR,
    "ccm-switch": {"snm": MARGIN, "reconstruct": READ, "switch_at": st.floats(0, 1), **ASSLAR},
    "predictive-ramp": {
        "budget": st.sampled_from([0.002, 0.1, 1, 30, 1e6]),
        "guard": st.sampled_from([None, 0, 4]),
        "persistence": st.floats(0, 0.95),
        "cell": st.sampled_from([None, 1, 3]),
        "snm": st.sampled_from([None, 0.3]),
        "pipelined": st.booleans(),
        "charged": st.booleans(),
    },
    "predictive-ramp with levels": {"levels": st.integers(2, 300), "cells": st.integers(2, 80)},
    "fitted-ramp": {
        "levels": st.integers(2, 300),
        "layout": st.text("abkz", min_size=2, max_size=40),
    },
    "two-step": {"coarse_bits": st.sampled_from([None, 3]), "overlap": st.booleans(), **FLAWS},
    **dict.fromkeys(["drss", "dual-gain", "gain-adaptive"], FLAWS),
    **dict.fromkeys(["mrss", "smsr"], RAMPS),
    "mrms": {"snm": MARGIN, **RAMPS},
    "sar": DAC | DROPPED,
    "ss-sar": {"ramp_bits": st.integers(1, 3), **DAC},
    "sar-ss": {"sar_bits": st.sampled_from([None, 3]), **DAC},
    **dict.fromkeys(["cyclic-cyclic", "cyclic-cyclic-sar"], CYCLIC),
    "cms": {
        "samples": st.integers(1, 3),
        "dark_end": st.sampled_from([None, 5]),
        "step": st.integers(1, 9),
    },
    "folding-cyclic": {"samples": st.integers(1, 9), "cycles": st.sampled_from([None, 3])},
    "sigma-delta": {"cycles": st.integers(2, 30)},
    "predictive-sar": {"upper_bits": st.integers(1, 3), **DROPPED},
    "time-stretched": {"stretch": st.integers(2, 256), "gain_error": ERROR, **LSB},
    "tdc-interpolated": {
        "phases": st.integers(2, 256),
        "delay_error": ERROR,
        "calibrate": st.booleans(),
    },
}
OVERHEADS = st.builds(
    rb.Overheads,
    fallback_cost=st.sampled_from([0, 0.5, 2]),
    jump_cost=st.sampled_from([1, 2.5]),
    switch_cost=st.sampled_from([0, 1.5]),
)


def assert_equal_paths(data, name, bits, most_rows):
    kind = registry().techniques[name.split()[0]]
    technique = kind(**data.draw(st.fixed_dictionaries(SETTINGS[name])))
    chip = rb.Chip(bits=bits, overheads=data.draw(OVERHEADS))
    generator = np.random.default_rng(data.draw(st.integers(0, 1000)))
    shape = data.draw(st.integers(1, most_rows)), data.draw(st.sampled_from([1, 2, 7, 33, 301]))
    spread = data.draw(st.sampled_from([0.004, 0.05, 0.6]))
    levels = (
        generator.normal(generator.uniform(size=(shape[0], 1)), spread, shape) * chip.full_scale
    )
    levels = levels.clip(0, chip.full_scale - 0.01)
    given_as = data.draw(st.sampled_from(["codes", "analog", "on the edges"]))
    whole = levels.astype(np.uint8 if bits <= 8 else np.uint16)
    frame = rb.Frame(
        {"codes": whole, "analog": levels, "on the edges": whole * 1.0}[given_as], chip
    )

    compiled, plain = (by_controller(technique, frame, plain=each) for each in (False, True))
    assert np.array_equal(compiled.codes, plain.codes)
    assert np.array_equal(compiled.cycles, plain.cycles)


@pytest.mark.parametrize("name", SETTINGS)
@given(data=st.data(), bits=st.integers(4, 10))
def test_up_to_10_bits(name, data, bits):
    assert_equal_paths(data, name, bits, most_rows=5)


@pytest.mark.parametrize("bits", [12, 16])
@pytest.mark.parametrize("name", SETTINGS)
@settings(max_examples=3)
@given(data=st.data())
def test_deep(name, bits, data):
    assert_equal_paths(data, name, bits, most_rows=2)


PIXELS = "pixel-cds", "pixel-cds-gc", "floating-point", "time-to-saturation", "self-reset"


@pytest.mark.parametrize("name", PIXELS)
def test_a_pixel_draws_the_same_noise_both_ways(name):
    sensor = rb.Sensor(full_well=9e3, read_noise=9, reset_noise=30, prnu=0.02, doublings=4)
    frame = rb.expose(np.geomspace(1e-3, 1, 60).reshape(6, 10), sensor, bits=8)
    technique = registry().techniques[name]()
    compiled, plain = (by_controller(technique, frame, plain=each) for each in (False, True))
    assert np.array_equal(compiled.codes, plain.codes)
    assert np.array_equal(compiled.cycles, plain.cycles)


def test_every_controller_is_among_these_and_is_written_once():
    techniques = registry().techniques
    built_in = [name for name in techniques if techniques.plugins[name].package == "readoutbench"]
    tried = {name.split()[0] for name in SETTINGS} | set(PIXELS)
    assert {name for name in built_in if has_controller(techniques[name])} == tried
    assert not [name for name in tried if has_fast_path(techniques[name])]


@pytest.mark.parametrize("name", registry().techniques)
def test_conformance(name):
    check(name)
