"""The meter's three properties, on seeded random controllers, and five cases that follow."""

import itertools
import math
from contextlib import suppress
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import readoutbench as rb
from readoutbench._referee.convert import by_controller
from support import CIRCUITS, technique_of

pytestmark = pytest.mark.filterwarnings("ignore:.*waits for the answer of every step")

TOP, MIDDLE = 256, 128
LEVELS = np.random.default_rng(0).uniform(0, TOP, (1, 9))
OVERHEADS = st.builds(
    rb.Overheads, fallback_cost=st.sampled_from([0, 2, 7]), switch_cost=st.sampled_from([0, 5])
)
CHIPS = st.builds(rb.Chip, bits=st.just(8), circuit=CIRCUITS, overheads=OVERHEADS)
EDGES = st.sets(st.integers(1, TOP - 1), max_size=8).map(lambda inner: [0, *sorted(inner), TOP])


def convert(controller, chip, division="shared-ramp", method=None, levels=LEVELS):
    technique = technique_of(controller, division, method)
    return by_controller(technique, rb.Frame(levels, chip), plain=True)


def assert_same_cost(*conversions):
    for other in conversions[1:]:
        assert other.cycles == pytest.approx(conversions[0].cycles)
        assert other.events == pytest.approx(conversions[0].events)


def behind_a_gain(scale, script, column):
    """After one cycle that scales the signal, every level in the script is scaled to match."""
    column.cycle(0, 0, gain=scale, dac=0)
    code = 0
    for name, number, size in script:
        level = (number + 3 * (code % 5)) * scale
        if name == "below":
            code += column.below(MIDDLE + level)
        elif name == "ramp":
            code += column.ramp(MIDDLE + level, size * scale, 6) + column.timer(4, size * scale / 4)
        elif name == "staircase":
            code += column.staircase(MIDDLE + level + scale * size * np.array([0, 1, 5]))
        else:
            code += 1 + column.cycle(level - scale, level, gain=size, dac=number * scale)
    return code


@given(
    chip=CHIPS,
    delay_spread=st.sampled_from([0, 1]),
    scale=st.sampled_from([2**-12, 0.25, 8]),
    script=st.lists(
        st.tuples(
            st.sampled_from(["below", "ramp", "staircase", "cycle", "cycle"]),
            st.sampled_from([-90, -8, 0, 30, 128]),
            st.sampled_from([0.5, 1, 2]),
        ),
        max_size=7,
    ),
)
@settings(max_examples=150)
def test_the_cost_does_not_change_with_the_signals_scale(chip, delay_spread, scale, script):
    circuit = chip.circuit.model_copy(update={"delay_spread": delay_spread})
    chip = rb.Chip(bits=8, circuit=circuit, overheads=chip.overheads)
    plain, scaled = (
        convert(partial(behind_a_gain, each, script), chip, "column-dac") for each in (1, scale)
    )
    assert np.array_equal(plain.codes, scaled.codes)
    assert_same_cost(plain, scaled)


@given(chip=CHIPS, edges=EDGES, samples=st.integers(1, 3))
@settings(max_examples=100)
def test_a_free_running_ramp_costs_the_same_in_a_row_and_in_a_column(chip, edges, samples):
    def repeated(run, it):
        for sample in range(samples):
            if sample:
                it.resample()
            code = run(it)
        return code

    ways = [
        (lambda ramp: ramp.climb(edges), "shared-ramp"),
        (lambda column: column.staircase(np.array(edges[1:])), "multi-ramp"),
    ]
    assert_same_cost(*(convert(partial(repeated, run), chip, kind) for run, kind in ways))


@given(chip=CHIPS, start=st.sampled_from([-9, 0, 40]), slope=st.sampled_from([1, 5, 64, 300]))
def test_and_so_does_an_even_one_from_any_start(chip, start, slope):
    steps = math.ceil((TOP - start) / slope)
    assert_same_cost(
        convert(lambda ramp: ramp.climb(range(start, TOP + slope, slope)), chip),
        convert(lambda column: column.ramp(start, slope, steps), chip, "multi-ramp"),
    )


@given(chip=CHIPS, references=st.lists(st.integers(0, TOP), max_size=8))
@settings(max_examples=100)
def test_waited_steps_cost_the_same_by_a_ramp_and_by_control(chip, references):
    def by_ramp(ramp):
        for reference in [*references, TOP]:
            ramp.step_to(reference)
            ramp.idle(reference % 3)
        ramp.latch(0)

    def by_control(columns):
        for reference in [*references, TOP]:
            answers = columns.below(reference)
            columns.idle(reference % 3)
        return 0 * answers

    ours, theirs = convert(by_ramp, chip), convert(by_control, chip, method="control")
    assert ours.cycles == pytest.approx(theirs.cycles)
    assert ours.events["reference_travel"] == theirs.events["reference_travel"]


@given(chip=CHIPS, moves=st.lists(st.integers(-100, 100), min_size=1, max_size=8))
@settings(max_examples=100)
def test_a_dacs_decisions_cost_the_same_by_a_column_and_by_control(chip, moves):
    def search(it, trial):
        for move in moves:
            trial = trial + np.where(it.below(trial), -move, move)
        return 0 * trial

    ours = convert(lambda column: int(search(column, MIDDLE)), chip, "column-dac")
    theirs = convert(lambda row: search(row, np.full(9, MIDDLE)), chip, "column-dac", "control")
    assert ours.cycles == pytest.approx(theirs.cycles)
    for event in "reference_travel", "dac_decisions":
        assert ours.events[event] == pytest.approx(theirs.events[event])


@given(chip=CHIPS, edges=EDGES, data=st.data())
@settings(max_examples=150)
def test_cutting_a_ramp_in_two_never_makes_it_cheaper(chip, edges, data):
    cut = data.draw(st.integers(0, len(edges) - 1))
    parts = [part for part in (edges[: cut + 1], edges[cut:]) if len(part) > 1]
    whole = convert(lambda ramp: ramp.climb(edges), chip).cycles[0]
    in_a_row = convert(lambda ramp: [ramp.climb(part) for part in parts], chip)
    in_columns = (
        convert(lambda it: sum(it.staircase(np.array(part[1:])) for part in parts), chip, division)
        for division in ("multi-ramp", "column-dac")
    )
    assert min(each.cycles[0] for each in (in_a_row, *in_columns)) >= whole * (1 - 1e-12)
    if chip.circuit.settle_to == "decision":
        widest = max(np.diff(edges))
        assert whole >= (chip.circuit.clocks_for(widest, 1) + chip.circuit.latency) * (1 - 1e-12)


@given(chip=CHIPS)
def test_the_baseline_is_what_the_meter_charges_the_plain_ramp(chip):
    plain = convert(lambda ramp: ramp.climb(range(TOP + 1)), chip)
    assert plain.cycles[0] == pytest.approx(chip.plain_clocks)


def slow_chip(bits, settling, latency):
    circuit = rb.Circuit(settling=settling, settle_to="decision", latency=latency)
    return rb.Chip(bits=bits, circuit=circuit)


def test_an_attenuator_only_adds_its_own_cycle_to_a_cyclic_converter():
    def cyclic(scale, column):
        if scale != 1:
            column.cycle(0, 0, gain=scale, dac=0)
        code, weight = 2048, 1024
        for _ in range(11):
            code += weight * column.cycle(-512 * scale, 512 * scale, gain=2, dac=2048 * scale)
            weight /= 2
        return code - column.below(2048)

    plain, attenuated = (
        convert(partial(cyclic, each), slow_chip(12, 5, 16), "column-dac") for each in (1, 2**-12)
    )
    a_cycle, first_move = 5 * math.log(4096) + 16, 5 * math.log(2560 / 2048)
    assert np.array_equal(plain.codes, attenuated.codes)
    assert round(plain.cycles[0]) == 685
    assert attenuated.cycles[0] == pytest.approx(plain.cycles[0] - first_move + a_cycle)


def test_a_climb_of_one_window_is_a_waited_step():
    windows = list(itertools.pairwise(range(0, 1025, 64)))
    looks = convert(lambda r: [(r.step_to(w[1]), r.latch(0)) for w in windows], slow_chip(10, 4, 8))
    climbs = convert(lambda ramp: [ramp.climb(each) for each in windows], slow_chip(10, 4, 8))
    assert_same_cost(looks, climbs)
    assert looks.cycles[0] == pytest.approx(16 * (4 * math.log(128) + 8))


def test_a_second_ramp_on_a_fresh_sample_falls_back_whoever_drives_it():
    ramps = {
        "drive_ramp": lambda ramp: ramp.climb(range(65)),
        "drive_column": lambda column: column.ramp(0, 1, 64),
        "control": lambda columns: sum(~columns.below(edge) for edge in range(1, 65)),
    }
    for method, run in ramps.items():
        twice = partial(lambda run, it: (run(it), it.resample(), run(it))[0], run)
        result = convert(twice, rb.Chip(bits=6), "multi-ramp", method, LEVELS / 4)
        assert result.cycles[0] == 64 + 2 + 64


@pytest.mark.parametrize("settle_to", ["window", "code", "decision"])
def test_a_climb_that_starts_below_the_reference_falls_back(settle_to):
    chip = rb.Chip(bits=6, circuit=rb.Circuit(settle_to=settle_to))
    result = convert(lambda r: (r.step_to(8), r.climb([0, 16, 32, 64])), chip, levels=LEVELS / 4)
    assert result.cycles[0] == 1 + 2 + 3


@pytest.mark.parametrize("plain", [True, False])
def test_a_controller_that_catches_errors_gets_its_samples_and_its_fine_answers(plain):
    class Careful(rb.Technique):
        name = "careful"

        def drive_ramp(self, ramp):
            ramp.climb(range(65))
            try:
                ramp.resample()
                ramp.step_to(0.5)
            except Exception:
                pass
            ramp.climb(range(65))

    class Bare(rb.Technique):
        name = "bare"

        def drive_ramp(self, ramp):
            ramp.climb(range(65)), ramp.resample(), ramp.step_to(0.5), ramp.climb(range(65))

    frame = rb.expose(LEVELS / TOP, rb.Sensor(full_well=200, read_noise=9), bits=6)
    careful, bare = (
        by_controller(Careful(), frame, plain=plain),
        by_controller(Bare(), frame, plain=True),
    )
    assert np.array_equal(careful._exact, bare._exact)
    assert careful.events == bare.events
    assert careful.events["samples"] == 2


def test_and_a_column_that_does_gets_fresh_noise():
    def two_samples(column):
        first = column.ramp(0, 1, 64)
        with suppress(Exception):
            column.resample()
        return abs(column.ramp(0, 1, 64) - first)

    frame = rb.expose(np.full((40, 40), 0.5), rb.Sensor(full_well=200, read_noise=9), bits=6)
    result = by_controller(technique_of(two_samples, "multi-ramp"), frame, plain=True)
    assert result.codes.mean() > 1
