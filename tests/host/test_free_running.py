"""Ramps that nobody waits for, steps that wait for an answer, and columns that differ in delay."""

import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._plugins.sweeps import declared_sweep, usable_settings
from readoutbench._referee.convert import by_controller
from readoutbench._sensor.samples import delays_of
from support import technique_of

CHIP = {"settling": 5, "settle_to": "decision", "latency": 16}
ROW = np.random.default_rng(0).integers(4096, size=(1, 600), dtype=np.uint16)
LEVELS = np.random.default_rng(0).uniform(200, 3900, (24, 2048)).astype(np.float32)


def plainly(technique, pixels, bits=12, **circuit):
    frame = rb.Frame(pixels, rb.Chip(bits=bits, circuit=rb.Circuit(**circuit)))
    return by_controller(technique, frame, plain=True)


def step_by_step(edges, ramp, early_stop=False):
    counts = np.zeros(len(edges) - 1)
    for window in range(len(edges) - 1):
        if ramp.waiting or not early_stop:
            counts[window] = ramp.step_to(edges[window + 1])
            ramp.latch((edges[window] + edges[window + 1] - 1) / 2)
    return counts


@pytest.mark.parametrize(
    ("spec", "clocks"),
    [
        ("ssr", 4096 + 16),
        ("ssr:step=8", 512 + 16),
        ("ssr:step=256", 5 * math.log(512) + 16),  # no less than a waited step across a window
        ("time-stretched:stretch=64", 64 + 16 + 64),
        ("sar", sum(5 * math.log(2**k) + 16 for k in range(1, 13))),
        # A dark column goes back to 0, where its own ramp starts.
        ("drss", 5 * math.log(4096) + 16 + 5 * math.log(4096) + 2048 + 16),
    ],
)
def test_closed_forms(spec, clocks):
    result = rb.convert(ROW, spec, bits=12, circuit=CHIP)
    assert (result.cycles[0], result.speedup) == pytest.approx((clocks, 4112 / clocks))


def test_a_loop_of_steps_waits_at_each_and_is_told_so():
    loop = technique_of(partial(step_by_step, range(0, 4097, 8)))
    with pytest.warns(rb.ReadoutWarning, match=r"use ramp\.climb.* from 79732 clocks to 4112"):
        assert plainly(loop, ROW, **CHIP).cycles[0] == pytest.approx(15289.8, abs=0.05)

    def control(columns):
        return sum(8 * ~columns.below(edge) for edge in range(8, 4097, 8))

    with pytest.warns(rb.ReadoutWarning, match=r"use ramp\.climb in drive_ramp"):
        by_rows = plainly(technique_of(control, method="control"), ROW, **CHIP)
    assert by_rows.cycles[0] == pytest.approx(15289.8, abs=0.05)


def test_going_to_the_start_settles_in_full():
    def look_and_fall_back(ramp):
        ramp.step_to(4096)
        ramp.climb([1024, 2048, 4096])

    look, back = 5 * math.log(8192) + 16, 2 + 5 * math.log(2 * 3072)
    expected = look + back + 5 * math.log(2) + 5 * math.log(3) + 16
    assert plainly(technique_of(look_and_fall_back), ROW, **CHIP).cycles[0] == pytest.approx(
        expected
    )


def test_an_early_stop_comes_a_latency_after_the_last_column():
    dark = np.array([[3, 100]], np.uint16)
    assert rb.convert(dark, "early-stop", bits=12, circuit=CHIP).cycles[0] == 101 + 16


EDGES = st.one_of(
    st.builds(lambda step: range(0, 1024 + step, step), st.integers(1, 200)),
    st.builds(lambda inner: [0, *sorted(inner), 1024], st.sets(st.integers(1, 1023), max_size=20)),
)
OLDER_RULES = st.fixed_dictionaries(
    {
        "slew": st.sampled_from([None, 3]),
        "settling": st.sampled_from([0, 0, 2.5]),
        "settle_to": st.sampled_from(["window", "code"]),
    }
)


@given(EDGES, OLDER_RULES, st.booleans(), st.booleans(), st.integers(0, 9))
def test_without_latency_it_is_the_loop(edges, circuit, early_stop, counted, seed):
    pixels = np.random.default_rng(seed).integers(100 * seed + 9, size=(1, 12), dtype=np.uint16)
    counts, expected = np.ones(len(edges) - 1) if counted else None, []
    ways = [
        lambda ramp: ramp.climb(edges, None, early_stop, counts),
        lambda ramp: expected.append(step_by_step(edges, ramp, early_stop)),
    ]
    free, loop = (plainly(technique_of(way), pixels, 10, **circuit) for way in ways)
    assert (free.codes.tolist(), free.cycles, free.events) == (
        loop.codes.tolist(),
        loop.cycles,
        loop.events,
    )
    assert not counted or counts.tolist() == expected[-1].tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([4096, 0],), "edges that rise; levels are in codes"),
        (([0, 8, 8, 4096],), "edges that rise"),
        (([0, math.inf],), "finite edges"),
        (([0, 8, 4096], [1]), "a code for each window"),
        (([0, 4096], [0.3]), "whole code, or a half"),
        (([0, 8, 4096], None, False, [0]), "room for the count"),
    ],
)
def test_what_climb_refuses(arguments, message):
    with pytest.raises(rb.UserError, match=message):
        plainly(technique_of(lambda ramp: ramp.climb(*arguments)), ROW)


@pytest.mark.parametrize("spread", [0.25, 1])
@pytest.mark.parametrize(
    ("spec", "step", "slope"), [("ssr:step=8", 8, 8), ("tdc-interpolated:lsb=1", 1, 8)]
)
def test_the_error_of_an_even_ramp(spec, step, slope, spread):
    """A timer splits the clock, but not the delay."""
    codes = rb.convert(LEVELS, spec, bits=12, circuit={"delay_spread": spread}).codes
    expected = math.sqrt(step**2 / 12 + (slope * spread) ** 2)
    assert (codes - LEVELS).std() == pytest.approx(expected, rel=0.02)


def test_a_waited_step_has_no_such_error():
    late = {"delay_spread": 1}
    for spec in "sar", "ss-sar:settled=true":
        assert np.array_equal(rb.convert(ROW, spec, bits=12, circuit=late).codes, ROW)


@pytest.mark.parametrize(("spread", "spare"), [(0.25, 1), (0.7, 2)])
def test_spare_decisions_mend_a_late_ramp(spread, spare):
    circuit = CHIP | {"delay_spread": spread}
    short, enough = (
        rb.convert(ROW, "ss-sar", bits=12, circuit=circuit, ramp_bits=6, spare_bits=bits)
        for bits in (spare - 1, spare)
    )
    assert np.array_equal(enough.codes, ROW)
    assert not np.array_equal(short.codes, ROW)


@settings(max_examples=15)
@given(st.sets(st.integers(1, 4095), min_size=2, max_size=40), st.sampled_from([0.25, 3]))
def test_a_late_column_takes_the_code_that_shows_then(inner, spread):
    """The ramp is drawn in time here. A column's own staircase must meet the same delay."""
    edges, levels = np.array([0, *sorted(inner), 4096]), LEVELS[:1, :48]
    circuit = CHIP | {"delay_spread": spread}
    times = np.append(0, np.cumsum(np.maximum(5 * np.log(1 + np.diff(edges) / 1024), 1)))
    delays = delays_of(rb.Frame(levels, rb.Chip(bits=12, circuit=rb.Circuit(**circuit))))
    shown = np.searchsorted(times, np.interp(levels, edges, times) + delays, side="right") - 1
    windows = np.arange(len(edges) - 1)
    shared = technique_of(lambda ramp: ramp.climb(edges, windows))
    own = technique_of(lambda column: column.staircase(edges) - 1, "multi-ramp")
    for technique in shared, own:
        codes = plainly(technique, levels, **circuit).codes
        assert np.array_equal(codes, shown.clip(0, windows[-1]))
    assert delays.std() == pytest.approx(spread)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        *[(name, {}) for name in ("dual-slope", "ar", "fitted-ramp", "predictive-ramp")],
        ("predictive-ramp", {"levels": 90}),
        ("cms", {"samples": 1}),
        ("sslar", {"threshold": 600}),
        ("asslar", {"threshold": 600}),
    ],
)
def test_built_ins_wait_only_where_they_need_the_answer(name, settings):
    quick, slow = (
        rb.convert(ROW, name, bits=12, circuit={"latency": clocks}, **settings)
        for clocks in (0, 16)
    )
    assert slow.cycles[0] - quick.cycles[0] == 16


def test_a_fall_backs_fine_steps_run_freely():
    row = np.array([[100, 100]], np.uint16)
    quick, slow = (
        rb.convert(row, "sslar:step=64,threshold=1", bits=12, circuit={"latency": clocks})
        for clocks in (0, 16)
    )
    assert slow.cycles[0] - quick.cycles[0] == 16 * (64 + 1)


@pytest.mark.parametrize("name", ["two-step", "mrss", "smsr", "mrms", "ss-sar"])
def test_a_sweep_can_mend_a_late_coarse_decision(name):
    chip = rb.Chip(bits=12, circuit=rb.Circuit(**CHIP, delay_spread=0.25))
    sweep = list(registry().techniques[name].sweep(chip))

    def error(settings, circuit):
        codes = rb.convert(LEVELS[:1], name, bits=12, circuit=circuit, **settings).codes
        return np.abs(codes - LEVELS[0]).max()

    assert len(sweep) <= 64
    # A delay moves a code by less than one fine step, and a wrong part by tens of them.
    assert any(error(each, chip.circuit) < 2 * error(each, CHIP) + 1 for each in sweep)


@pytest.mark.parametrize("bits", [4, 8, 16])
@pytest.mark.parametrize("sensor", [None, rb.Sensor(full_well=5700, read_noise=4.5)])
@pytest.mark.parametrize("spread", [0, 0.25, 1000])
def test_every_sweep_stays_within_its_limits_in_such_a_circuit(bits, sensor, spread):
    chip = rb.Chip(bits=bits, sensor=sensor, circuit=rb.Circuit(**CHIP, delay_spread=spread))
    for kind in registry().techniques.values():
        labels, objection = usable_settings(kind, declared_sweep(kind, chip), chip)
        assert labels or objection
