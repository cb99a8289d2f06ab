"""A circuit gains nothing from being spelt in other operations."""

import itertools
from functools import partial

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import readoutbench as rb
from readoutbench._referee.convert import by_controller
from support import CIRCUITS, technique_of

BITS, TOP, MIDDLE = 6, 64, 32
GATED = "gated_comparator_clocks"
SHRUNK = 2**-12
gains = []


def behind_an_attenuator(column, trial, first):
    if first:
        column.cycle(0, 0, gain=SHRUNK, dac=0)
    return column.below(MIDDLE + (trial - MIDDLE) * SHRUNK)


def by_the_gain(column, trial, first):
    """The amplifier holds the level plus 64, times a gain that the search chooses."""
    if first:
        column.cycle(-99, -99, gain=1, dac=-96)
        gains[:] = [1]
    gain = 2 / (trial + 64 - 1e-6)
    column.cycle(2, 2, gain=gain / gains[-1], dac=0)
    gains.append(gain)
    return column.cycle(2, 2, gain=1, dac=0) < 0


def after_a_step_of_nothing(column, trial, first):
    return column.staircase(np.array([trial - 1e-6, trial])) < 2


def in_a_stage_of_its_own(column, trial, first):
    answer = column.below(trial)
    if first:
        column.next_stage()
    return answer


IS_BELOW = {
    "ramp": lambda c, trial, _: c.ramp(trial - 16, 16, 1) == 0,
    "staircase": lambda c, trial, _: c.staircase(np.array([trial])) == 0,
    "cycle": lambda c, trial, _: c.cycle(trial - MIDDLE, trial - MIDDLE, 1, 0) < 0,
    "low": lambda c, trial, _: c.cycle(trial - MIDDLE, MIDDLE, 1, 0) < 0,
    "low above high": lambda c, trial, _: c.cycle(trial - MIDDLE, -MIDDLE, 1, 0) == 0,
    "gain": by_the_gain,
    "attenuator": behind_an_attenuator,
    "two steps": after_a_step_of_nothing,
    "stage": in_a_stage_of_its_own,
}


def search(is_below, share, column):
    """Make a binary search that splits what is left at this share of it."""
    low, high = 0, TOP
    while high - low > 1:
        trial = min(max(round(low + share * (high - low)), low + 1), high - 1)
        low, high = (low, trial) if is_below(column, trial, high - low == TOP) else (trial, high)
    return low


@pytest.mark.parametrize("spelling", IS_BELOW)
@given(circuit=CIRCUITS, share=st.sampled_from([0.2, 0.4, 0.5, 0.7]))
@settings(max_examples=12)
def test_a_search_in_other_operations_is_no_faster(spelling, circuit, share):
    frame = rb.Frame(np.arange(TOP, dtype=np.uint8)[None], rb.Chip(bits=BITS, circuit=circuit))
    plainly, otherwise = (
        by_controller(technique_of(partial(search, each, share), "column-dac"), frame, plain=True)
        for each in (lambda column, trial, _: column.below(trial), IS_BELOW[spelling])
    )
    assert np.array_equal(otherwise.codes, frame.codes)
    assert otherwise.cycles[0] >= plainly.cycles[0] * (1 - 1e-9)


@pytest.mark.parametrize("spelling", ["ramp", "staircase", "cycle", "low"])
def test_nor_does_it_hide_its_dac(spelling):
    frame = rb.Frame(np.arange(TOP, dtype=np.uint8)[None], rb.Chip(bits=BITS))
    technique = technique_of(partial(search, IS_BELOW[spelling], 0.5), "column-dac")
    assert by_controller(technique, frame, plain=True).events["dac_decisions"] >= BITS - 1


def by_the_amplifiers_dac(column):
    code = MIDDLE
    for weight in 16, 8, 4, 2, 1, 0.5:
        code += weight * column.cycle(0, 0, gain=1, dac=weight)
    return code - 0.5


def by_the_weight_of_a_sample(column):
    """The amplifier holds the level's distance from mid-scale, times a weight that is chosen."""
    lower = column.below(MIDDLE)

    def is_below(_, trial, first):
        if first:
            return lower
        column.cycle(1, 1, gain=0, dac=0, sample=1 / (trial - MIDDLE))
        return (column.cycle(1, 1, gain=0, dac=0) < 0) != lower

    return search(is_below, 0.5, column)


def in_turn_with_staircases(column):
    turns = itertools.cycle([column.below, lambda at: column.staircase(np.array([at, at])) == 0])
    return search(lambda _, trial, first: next(turns)(trial), 0.5, column)


@pytest.mark.parametrize(
    "controller", [by_the_amplifiers_dac, by_the_weight_of_a_sample, in_turn_with_staircases]
)
def test_nor_behind_a_threshold_that_stands_still_or_a_ramp_that_does(controller):
    frame = rb.Frame(np.arange(TOP, dtype=np.uint8)[None], rb.Chip(bits=BITS))
    result = by_controller(technique_of(controller, "column-dac"), frame, plain=True)
    assert np.array_equal(result.codes, frame.codes)
    assert result.events["dac_decisions"] >= BITS - 1


@pytest.mark.parametrize(("parts", "decisions"), [(2, BITS), (4, BITS - 2)])
def test_nor_by_control_behind_a_shared_ramp_of_one_step(parts, decisions):
    width = TOP // parts
    weights = [width >> bit for bit in range(1, width.bit_length())]

    def refined(code, below):
        for weight in weights:
            code = code + weight * (1 - below(code + weight))
        return code

    def column_by_column(column):
        return refined(width * column.ramp(0, width, parts - 1), column.below)

    def all_at_once(columns):
        coarse = width * sum(~columns.below(width * n) for n in range(1, parts))
        return refined(coarse, columns.below)

    frame = rb.Frame(np.arange(TOP, dtype=np.uint8)[None], rb.Chip(bits=BITS))
    for technique in (
        technique_of(column_by_column, "column-dac"),
        technique_of(all_at_once, "column-dac", "control"),
    ):
        result = by_controller(technique, frame, plain=True)
        assert np.array_equal(result.codes, frame.codes)
        assert result.events["dac_decisions"] == decisions


@pytest.mark.parametrize("spelling", IS_BELOW)
@given(circuit=CIRCUITS)
@settings(max_examples=6)
def test_a_search_in_other_operations_keeps_its_comparator_on_as_long(spelling, circuit):
    frame = rb.Frame(np.arange(TOP, dtype=np.uint8)[None], rb.Chip(bits=BITS, circuit=circuit))
    plainly, otherwise = (
        by_controller(technique_of(partial(search, each, 0.5), "column-dac"), frame, plain=True)
        for each in (lambda column, trial, _: column.below(trial), IS_BELOW[spelling])
    )
    assert plainly.events[GATED] == pytest.approx(plainly.cycles[0])  # it waits for each answer
    assert otherwise.events[GATED] >= plainly.events[GATED] * (1 - 1e-9)


def test_a_ramp_keeps_it_on_for_the_latency_whoever_drives_it():
    chip = rb.Chip(bits=BITS, circuit=rb.Circuit(latency=16))
    frame = rb.Frame(np.arange(TOP, dtype=np.uint8)[None], chip)
    shared = technique_of(lambda ramp: ramp.climb(range(TOP + 1)))
    own = technique_of(lambda column: column.ramp(0, 1, TOP), "multi-ramp")
    for technique in shared, own:
        assert by_controller(technique, frame, plain=True).events[GATED] == (TOP + 1) / 2 + 16


def test_a_second_integrator_does_not_sum_for_nothing():
    def asks_at_the_end(column):
        return sum(column.cycle(0, 0, 1, MIDDLE, sample=1, feed=feed) for feed in (0, 0, 0, 1))

    frame = rb.Frame(np.zeros((1, 1), np.uint8), rb.Chip(bits=BITS))
    result = by_controller(technique_of(asks_at_the_end, "column-dac"), frame, plain=True)
    assert result.events["amplifier_cycles"] == 2 * 4


def test_a_stretched_timer_keeps_a_comparator_on_as_a_ramp_does():
    def by_timer(column):
        column.ramp(0, TOP, 1)
        return column.timer(TOP, 1)

    frame = rb.Frame(np.arange(TOP, dtype=np.uint8)[None], rb.Chip(bits=BITS))
    plainly, otherwise = (
        by_controller(technique_of(each, "multi-ramp"), frame, plain=True).events[GATED]
        for each in (lambda column: column.ramp(0, 1, TOP), by_timer)
    )
    assert (plainly, otherwise) == ((TOP + 1) / 2, (TOP + 1) / 2 + 1)


@pytest.mark.parametrize("division", ["shared-ramp", "multi-ramp", "column-dac"])
def test_ramps_that_average_the_comparators_noise_are_all_counted(division):
    def repeats(resamples, columns):
        total = 0
        for ramp in range(3):
            if ramp and resamples:
                columns.resample()
            total += sum(~columns.below(edge) for edge in range(1, TOP))
        return total // 3

    chip = rb.Chip(bits=BITS, circuit=rb.Circuit(comparator_noise=0.5))
    frame = rb.Frame(np.arange(TOP, dtype=np.uint8)[None], chip)
    plainly, otherwise = (
        by_controller(technique_of(partial(repeats, each), division, "control"), frame).events
        for each in (True, False)
    )
    assert all(otherwise[event] >= plainly[event] for event in (GATED, "counter_clocks"))


@pytest.mark.filterwarnings("ignore:.*waits for the answer of every step")
@pytest.mark.parametrize(
    "offsets", [0, np.zeros(TOP), np.arange(TOP) / 1e9], ids=["shared", "equal", "by a hair"]
)
@given(circuit=CIRCUITS, parts=st.sampled_from([2, 4, 8, 16]), switch_cost=st.sampled_from([0, 90]))
@settings(max_examples=20)
def test_two_steps_by_control_are_no_faster_than_by_a_column(offsets, circuit, parts, switch_cost):
    # There a free-running ramp slews down to its start, which is further than its first edge.
    assume(not (circuit.slew and circuit.settle_to == "decision"))
    width = TOP // parts

    def column_by_column(column):
        coarse = width * column.ramp(0, width, parts)
        return coarse + column.ramp(coarse, 1, width)

    def all_at_once(columns):
        coarse = width * sum(~columns.below(width * (n + 1) + offsets) for n in range(parts))
        return coarse + sum(~columns.below(coarse + n + 1) for n in range(width))

    chip = rb.Chip(bits=BITS, circuit=circuit, overheads=rb.Overheads(switch_cost=switch_cost))
    frame = rb.Frame(np.arange(TOP, dtype=np.uint8)[None], chip)
    plainly = by_controller(technique_of(column_by_column, "multi-ramp"), frame, plain=True)
    otherwise = by_controller(technique_of(all_at_once, "multi-ramp", "control"), frame)
    assert np.array_equal(otherwise.codes, frame.codes)
    assert otherwise.cycles[0] >= plainly.cycles[0] * (1 - 1e-9)


@given(circuit=CIRCUITS, slope=st.sampled_from([2, 8, 16]))
@settings(max_examples=20)
def test_a_ramp_gains_nothing_by_standing_still_first(circuit, slope):
    frame = rb.Frame(np.arange(TOP, dtype=np.uint8)[None], rb.Chip(bits=BITS, circuit=circuit))
    plainly, otherwise = (
        by_controller(technique_of(each, "multi-ramp"), frame, plain=True).cycles[0]
        for each in (
            lambda column: column.ramp(0, slope, TOP // slope),
            lambda column: column.ramp(-slope, slope, TOP // slope + 1),
        )
    )
    assert otherwise > plainly


@given(
    references=st.sets(st.integers(1, TOP), min_size=1, max_size=6).map(sorted),
    lead_in=st.integers(1, 4),
    settling=st.sampled_from([1.44, 6]),
)
def test_nor_does_a_staircase_by_a_lead_in(references, lead_in, settling):
    circuit = rb.Circuit(settling=settling, settle_to="decision", latency=4)
    frame = rb.Frame(np.zeros((1, 1), np.uint8), rb.Chip(bits=BITS, circuit=circuit))

    def clocks(references):
        technique = technique_of(lambda c: c.staircase(np.array(references)), "multi-ramp")
        return by_controller(technique, frame, plain=True).cycles[0]

    assert clocks([0] * lead_in + references) >= clocks(references) * (1 - 1e-9)


@given(circuit=CIRCUITS)
@settings(max_examples=20)
def test_a_timer_has_no_sweep_for_nothing(circuit):
    """A ramp of one step can be made to end where the reference already is."""

    def timed(slope_from, column):
        low = 8 * column.ramp(0, 8, 8)
        column.ramp(low, slope_from(low), 1)
        return low + column.timer(8, 1, True)

    frame = rb.Frame(np.array([[3]], np.uint8), rb.Chip(bits=BITS, circuit=circuit))
    plainly, otherwise = (
        by_controller(technique_of(partial(timed, each), "multi-ramp"), frame, plain=True)
        for each in (lambda low: 8, lambda low: TOP - low)
    )
    assert otherwise.codes == plainly.codes == 3
    assert otherwise.cycles[0] >= plainly.cycles[0]


def test_a_later_stage_has_to_bring_its_own_dac_to_the_level():
    def behind_a_buffer(column):
        column.cycle(-MIDDLE, -MIDDLE, 1, 0)
        column.next_stage()
        return column.below(1) + column.below(8)

    frame = rb.Frame(np.zeros((1, 1), np.uint8), rb.Chip(bits=BITS, circuit=rb.Circuit(slew=1)))
    result = by_controller(technique_of(behind_a_buffer, "column-dac"), frame, plain=True)
    assert result.cycles[0] == 2 * (MIDDLE - 1 + 7)  # one row fills both stages


def test_a_buffer_that_hands_a_level_on_has_to_settle():
    def controller(column):
        column.cycle(-MIDDLE, -MIDDLE, 1, 0)
        column.next_stage()
        return column.below(MIDDLE / 2 + 8)

    frame = rb.Frame(np.zeros((1, 1), np.uint8), rb.Chip(bits=BITS, circuit=rb.Circuit(slew=1)))
    result = by_controller(technique_of(controller, "column-dac"), frame, plain=True)
    assert result.cycles[0] == 2 * MIDDLE


@pytest.mark.parametrize(("predicts_in_stage", "clocks"), [(1, 2 + 1 + 1), (2, (2 + 1) * 11 / 10)])
def test_only_a_pipelines_last_stage_knows_the_code_of_the_row_before(predicts_in_stage, clocks):
    def controller(column):
        if predicts_in_stage == 1:
            column.predict(1)
        column.cycle(0, 0, 1, 0)
        column.next_stage()
        if predicts_in_stage == 2:
            column.predict(1)
        return column.below(MIDDLE)

    frame = rb.Frame(np.zeros((10, 1), np.uint8), rb.Chip(bits=BITS))
    result = by_controller(technique_of(controller, "column-dac"), frame, plain=True)
    assert result.cycles == pytest.approx(clocks)


def test_a_fresh_sample_between_two_steps_leaves_their_mismatch():
    def two_steps(resamples, column):
        coarse = 8 * column.ramp(0, 8, 8)
        if resamples:
            column.resample()
        return coarse + min(column.ramp(coarse, 1, 8), 7)

    chip = rb.Chip(bits=BITS, circuit=rb.Circuit(reference_mismatch=2))
    frame = rb.Frame(np.arange(TOP, dtype=np.uint8)[None], chip)
    plainly, otherwise = (
        by_controller(technique_of(partial(two_steps, each), "multi-ramp"), frame, plain=True).codes
        for each in (False, True)
    )
    assert np.array_equal(plainly, otherwise)
    assert not np.array_equal(plainly, frame.codes)
