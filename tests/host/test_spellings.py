"""Seeded properties: how a circuit is spelt, or simulated, does not show in what it is charged."""

import itertools
from functools import partial

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._plugins.sweeps import declared_sweep
from readoutbench._referee.column_pass import column_loop
from readoutbench._referee.column_steps import NoTable
from readoutbench._referee.column_tables import by_recall, by_table
from readoutbench._referee.controller import Controller
from readoutbench._referee.convert import by_controller, convert_frame, convert_in_a_sweep
from readoutbench._referee.drive_column import by_pixel
from readoutbench._referee.technique import controller_of
from support import technique_of

BITS, TOP, MIDDLE = 6, 64, 32
CIRCUITS = st.builds(
    rb.Circuit,
    slew=st.sampled_from([None, 3]),
    settling=st.sampled_from([0, 1.44, 6]),
    settle_to=st.sampled_from(["window", "code", "decision"]),
    latency=st.sampled_from([0, 0, 4]),
)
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
    """A binary search that splits what is left at this share of it."""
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
    lead_in=st.lists(st.floats(0, 1), min_size=1, max_size=4).map(sorted),
    settling=st.sampled_from([1.44, 6]),
)
def test_nor_does_a_staircase_by_a_lead_in(references, lead_in, settling):
    circuit = rb.Circuit(settling=settling, settle_to="decision", latency=4)
    frame = rb.Frame(np.zeros((1, 1), np.uint8), rb.Chip(bits=BITS, circuit=circuit))

    def clocks(references):
        technique = technique_of(lambda c: c.staircase(np.array(references)), "multi-ramp")
        return by_controller(technique, frame, plain=True).cycles[0]

    assert clocks([each / 16 for each in lead_in] + references) > clocks(references)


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


def both_ways(technique, frame, plain):
    controller = Controller(technique, frame, column_loop)
    ways = (partial(way, technique, frame) for way in (by_table, by_pixel))
    return [controller.run(way, plain=plain) for way in ways]


def assert_alike(table, pixels):
    assert np.array_equal(table._exact, pixels._exact)
    assert np.array_equal(table.codes, pixels.codes)
    assert np.array_equal(table.cycles, pixels.cycles)
    assert table.events == pytest.approx(pixels.events)
    assert (table._uses, table._breach) == (pixels._uses, pixels._breach)
    assert np.array_equal(table._last_references, pixels._last_references)


LEVEL = st.sampled_from([0, 0.1, 7, 20.5, 100 / 3, 50])
OPERATIONS = st.one_of(
    st.tuples(st.sampled_from(["below", "staircase"]), LEVEL),
    st.tuples(st.sampled_from(["ramp", "timed", "flash"]), st.sampled_from([0.7, 3, 16])),
    st.tuples(st.sampled_from(["cycle", "summed"]), st.sampled_from([-2, -0.3, 0, 1, 1.97])),
    st.tuples(st.sampled_from(["resample", "idle", "predict"]), st.sampled_from([4, 24])),
)


def follow(script, column):
    """Each operation depends on the answers so far, and so does the code."""
    code = int(column.below(30))
    for name, number in script:
        if name == "below":
            code += 3 * column.below(number + code)
        elif name == "staircase":
            code += column.staircase(number + np.array([0, 0.3, 0.3, 9, 30]) + code)
        elif name in ("ramp", "timed", "flash"):
            code += column.ramp(code, number, 5)
            code += 0 if name == "ramp" else column.timer(4, number / 3, name == "flash")
        elif name in ("cycle", "summed"):
            summed = name == "summed"
            code += 1 + column.cycle(
                code - 9, 5, number, 11, sample=0.5 * summed, feed=0.7 * summed
            )
        elif name == "predict":
            column.idle(column.predict(number) < 0)
        else:
            column.resample() if name == "resample" else column.idle(code % 3)
    return code / 2


@given(
    script=st.lists(OPERATIONS, max_size=5),
    circuit=CIRCUITS,
    given_as=st.sampled_from(["codes", "analog", "on the edges"]),
)
@settings(max_examples=80)
def test_a_table_gives_what_the_pixels_give(script, circuit, given_as):
    levels = np.random.default_rng(0).uniform(0, TOP, (40, 12)).astype(np.float32)
    on_edges = np.nextafter(levels.round(), np.resize([np.float32(0), 99, 99], levels.shape))
    on_edges = np.where(np.arange(12) % 3 == 2, levels.round(), on_edges).astype(np.float32)
    pixels = {"codes": levels.astype(np.uint8), "analog": levels, "on the edges": on_edges}
    frame = rb.Frame(pixels[given_as], rb.Chip(bits=BITS, circuit=circuit))
    try:
        converted = both_ways(technique_of(partial(follow, script), "column-dac"), frame, True)
    except NoTable:
        assume(False)
    assert_alike(*converted)


@pytest.mark.parametrize(
    "name",
    [name for name, kind in registry().techniques.items() if controller_of(kind) == "drive_column"],
)
def test_so_it_does_for_every_built_in_behind_a_sensor(name):
    light = np.random.default_rng(0).random((1, 400)) ** 2 + np.zeros((60, 1))
    frame = rb.expose(light, rb.Sensor(full_well=900, black_level=3), bits=8)
    frame.chip = rb.Chip(bits=8, sensor=frame.chip.sensor, circuit=rb.Circuit(settling=1.44))
    kind = registry().techniques[name]
    for each in declared_sweep(kind, frame.chip)[:12:4]:
        assert_alike(*both_ways(kind(**each), frame, plain=False))


@pytest.mark.parametrize("name", ["mrss", "time-stretched", "sar-ss"])
def test_and_for_columns_that_differ_in_delay(name):
    levels = np.random.default_rng(0).uniform(0, TOP, (600, 32)).astype(np.float32)
    circuit = rb.Circuit(settling=20, settle_to="decision", delay_spread=0.7)
    frame = rb.Frame(levels, rb.Chip(bits=BITS, circuit=circuit))
    assert_alike(*both_ways(registry().techniques[name](), frame, False))


def scenes_of_a_run(chip, analog, *heights):
    kept = {}
    for height in heights:
        levels = np.random.default_rng(height).uniform(0, TOP, (height, 32)).astype(np.float32)
        frame = rb.Frame(levels if analog else levels.astype(np.uint8), chip)
        frame._of_the_run = kept
        yield frame


@pytest.mark.parametrize(("analog", "spread"), [(False, 0), (True, 0), (True, 0.7)])
@pytest.mark.parametrize(
    ("name", "recalled"),
    [("mrss", 2), ("sar-ss", 2), ("cyclic-cyclic", 1), ("predictive-sar", 2), ("sslar", 0)],
)
def test_a_runs_later_scenes_convert_as_they_would_alone(name, recalled, analog, spread):
    """A pipeline's clocks depend on the height, and a prediction's on the row above."""
    circuit = rb.Circuit(settling=20, settle_to="decision", delay_spread=spread)
    technique, found = registry().techniques[name](), 0
    for frame in scenes_of_a_run(rb.Chip(bits=BITS, circuit=circuit), analog, 600, 600, 9):
        found += by_recall(technique, frame) is not None
        swept = convert_in_a_sweep(technique, frame)
        alone = convert_frame(technique, rb.Frame(frame._pixels, frame.chip))
        assert np.array_equal(swept.codes, alone.codes)
        assert np.array_equal(swept.cycles, alone.cycles)
        assert swept.events == pytest.approx(alone.events)
    assert found == recalled


@pytest.mark.parametrize("analog", [False, True])
@pytest.mark.parametrize("upper_bits", [1, 3, 5])
def test_a_prediction_is_recalled_for_rows_that_the_first_scene_lacks(analog, upper_bits):
    technique = registry().techniques["predictive-sar"](upper_bits=upper_bits)
    first, later = scenes_of_a_run(rb.Chip(bits=BITS), analog, 600, 601)
    first._pixels[:] = 0
    later._pixels[1::2] = later._pixels[:-1:2]  # every other row holds all its predictions
    later._pixels[1::4, -1] = (later._pixels[1::4, -1] + TOP // 2) % TOP  # or all but its last
    convert_in_a_sweep(technique, first)
    _, clocks = by_recall(technique, later)
    _, by_pixels = both_ways(technique, rb.Frame(later._pixels, later.chip), False)
    assert np.array_equal(clocks, by_pixels.cycles)
    assert clocks[3::4].max() < clocks[1::4].min()


def test_a_rule_that_only_a_later_scene_breaks_is_seen():
    def too_fine_when_bright(column):
        coarse = 16 * column.ramp(0, 16, 4)
        return coarse + (column.timer(16, 1, True) if coarse == 48 else 0)

    technique = technique_of(too_fine_when_bright, "multi-ramp")
    dark, bright = scenes_of_a_run(rb.Chip(bits=BITS), False, 9, 9)
    dark._pixels //= 2
    breaches = [convert_in_a_sweep(technique, frame)._breach for frame in (dark, bright)]
    assert breaches[0] is None
    assert "flash_phases" in breaches[1]


def test_a_frame_too_narrow_for_all_delays_has_its_own_table():
    chip = rb.Chip(bits=BITS, circuit=rb.Circuit(delay_spread=0.7))
    [wide], technique = scenes_of_a_run(chip, True, 600), registry().techniques["mrss"]()
    narrow = rb.Frame(wide.levels.reshape(-1, 8), chip)
    narrow._of_the_run = wide._of_the_run
    for frame in wide, narrow:
        convert_in_a_sweep(technique, frame)
    assert (bool(by_recall(technique, wide)), by_recall(technique, narrow)) == (True, None)
