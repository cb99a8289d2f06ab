"""What the operations of `Ramp` and `Column` answer and cost. These run as plain Python."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._referee.convert import by_controller, record_ramp
from support import technique_of


def run(controller, levels, division="shared-ramp", bits=8, **overheads):
    frame = rb.Frame(np.atleast_2d(levels), rb.Chip(bits=bits, overheads=rb.Overheads(**overheads)))
    return by_controller(technique_of(controller, division), frame, plain=True)


@given(data=st.data(), bits=st.sampled_from([4, 8, 12]), analog=st.booleans())
def test_a_ramp_answers_as_a_row_of_comparators_and_latches_would(data, bits, analog):
    top, generator = 1 << bits, np.random.default_rng(data.draw(st.integers(0, 99)))
    pixels = generator.integers(4 * top, size=data.draw(st.sampled_from([1, 9, 300]))) / 4
    levels = pixels if analog else np.floor(pixels) + 0.5
    grain = data.draw(st.sampled_from([1, 0.25]))
    reference = st.integers(-2, int(top / grain) + 2).map(lambda steps: steps * grain)
    action = st.sampled_from(["look", "latch", "latch_rest"])
    script = [*data.draw(st.lists(st.tuples(reference, action), max_size=12)), (top, "latch")]

    def controller(ramp):
        expected[:], highest = -1, -np.inf
        for code, (level, then) in enumerate(script):
            highest = max(highest, level)
            assert ramp.step_to(level) == np.sum((expected < 0) & (levels < level))
            if then != "look":
                getattr(ramp, then)(code)
                expected[(expected < 0) & (levels < (level if then == "latch" else highest))] = code
            assert ramp.waiting == np.sum(expected < 0)
        assert ramp.ccm() == rb.row_ccm(expected[None], bits)[0]

    expected = np.empty(len(levels), int)
    result = run(controller, pixels if analog else pixels.astype("u2"), bits=bits, fallback_cost=7)
    assert np.array_equal(result.codes[0], expected)
    assert result.cycles[0] == len(script) + 7 * np.sum(np.diff([at for at, _ in script]) < 0)


@given(
    seed=st.integers(0, 999),
    bits=st.sampled_from([6, 10, 13]),
    start=st.sampled_from([-40, 0, 5, 600]),
    step=st.sampled_from([1, 3, 8, 49, 5000]),
    most=st.sampled_from([-1, 0, 1, 4, 99]),
    pause=st.sampled_from([0, 0, 0, 1.5]),
    looks_first=st.booleans(),
    early_stop=st.booleans(),
)
@settings(max_examples=150)
def test_a_run_of_jumps_equals_its_jumps_one_by_one(
    seed, bits, start, step, most, pause, looks_first, early_stop
):
    top, generator = 1 << bits, np.random.default_rng(seed)
    spread = top * generator.choice([0.002, 0.05, 1], size=(2, 40))
    pixels = generator.normal(top * generator.random(), spread).clip(0, top - 1).astype("u2")

    def one_by_one(ramp, low, step, most, pause, early_stop):
        while low < ramp.full_scale:
            if early_stop and not ramp.waiting:
                return ramp.full_scale
            if ramp.step_to(low + step) > most:
                break
            ramp.latch(low + (step - 1) / 2)
            ramp.idle(pause)
            low += step
        return low

    def with_its_stops(jump_from):
        def controller(ramp):
            if looks_first and ramp.step_to(top // 2) % 2:
                ramp.latch(7)
            low = start - step
            while (low := jump_from(ramp, low + step, step, most, pause, early_stop)) < top:
                stops.append((low, ramp.waiting))
                (ramp.latch if len(stops) % 2 else ramp.latch_rest)(low)
            stops.append((low, ramp.waiting, ramp.step_to(top)))
            ramp.latch(0)

        stops = []
        result = run(controller, pixels, bits=bits, fallback_cost=2)
        return stops, result.codes.tolist(), result.cycles.tolist(), result.events

    assert with_its_stops(rb.Ramp.jump_from) == with_its_stops(one_by_one)


@pytest.mark.parametrize("lost_bits", [0, 1])
def test_a_column_that_looks_above_gets_the_same_from_an_image_as_from_its_levels(lost_bits):
    def controller(column):
        low = column.predict(16)
        code = column.ramp(0, 1, 256) if low < 0 else low + column.ramp(low, 1, 16)
        return code - 9 * lost_bits * (code % 2)

    pixels = np.random.default_rng(0).normal(108, [[0.1]] * 6 + [[9]] * 4, (10, 40)).astype("u1")
    image, levels = (run(controller, each, "column-dac") for each in (pixels, pixels + 0.5))
    assert np.array_equal(image.codes, levels.codes)
    assert np.array_equal(image.cycles, levels.cycles)
    assert len(set(image.cycles)) > 1
    assert image.events == pytest.approx(levels.events)


@given(
    level=st.integers(0, 2550).map(lambda tenths: tenths / 10),
    start=st.sampled_from([-3, 0, 0.1, 100]),
    slope=st.sampled_from([0.1, 0.7, 1, 16]),
    steps=st.integers(1, 300),
)
def test_a_columns_ramp_equals_its_steps_one_by_one(level, start, slope, steps):
    references = start + slope * np.arange(1, steps + 1)
    for ask in lambda c: c.ramp(start, slope, steps), lambda c: c.staircase(references):
        result = run(ask, [level], "multi-ramp", bits=9)
        assert (result.codes[0, 0], result.cycles[0]) == (np.sum(references <= level), steps)


def test_leaving_the_shared_ramp_and_falling_back_are_charged():
    def three_steps(column):
        code = 64 * column.ramp(0, 64, 4)
        code += 8 * column.ramp(code, 8, 8)
        return code + column.ramp(code, 1, 8)

    result = run(three_steps, [3.5, 200.5], "multi-ramp", switch_cost=100, fallback_cost=1000)
    assert (result.codes.tolist(), result.cycles[0]) == ([[3, 200]], 20 + 100 + 1000)
    assert run(three_steps, [3.5], "column-dac", switch_cost=100).cycles[0] == 20 + 100


def test_a_row_waits_for_its_slowest_column():
    def controller(column):
        column.idle(0 if column.below(128) else 5)
        return 0

    pixels = np.repeat(np.array([[1, 2], [3, 200]], np.uint8), 100, axis=1)
    for levels in pixels, pixels + 0.5:
        assert run(controller, levels, "column-dac").cycles.tolist() == [1, 6]


@pytest.mark.parametrize(("flash", "clocks"), [(False, 16 + 4), (True, 16)])
def test_a_timer_splits_the_last_clock(flash, clocks):
    result = run(lambda c: 4 * c.ramp(0, 16, 16) + c.timer(4, 4, flash), [41.0, 47.9], "multi-ramp")
    assert (result.codes.tolist(), result.cycles[0]) == ([[10, 11]], clocks)


def test_a_timer_sees_nothing_beyond_its_ramp():
    result = run(lambda c: c.ramp(0, 1, 1) + c.timer(256, 1, True), [0.5, 7, 90], "multi-ramp")
    assert result.codes.tolist() == [[0, 255, 255]]


@pytest.mark.parametrize(
    ("amplified", "clocks"), [("never", 3), ("too early", 4), ("last", 3 * (1 + 1))]
)
def test_only_an_amplifier_frees_a_stage(amplified, clocks):
    """In a frame of one row, filling a pipeline of two stages doubles the slower one."""

    def controller(column):
        if amplified == "too early":
            column.cycle(0, 0, 1, 0)
        column.below(128), column.below(64)
        if amplified == "last":
            column.cycle(0, 0, 2, 128)
        column.next_stage()
        return column.below(32)

    assert run(controller, [9.5], "column-dac").cycles[0] == clocks


@pytest.mark.parametrize("method", ["drive_ramp", "drive_column", "control"])
def test_a_half_is_rounded_up_in_the_codes_and_scored_as_it_is(method):
    """A step of 4 adds 16/12 to the variance, and a bias of a half another 1/4."""

    def by_ramp(ramp):
        for low in range(0, 256, 4):
            ramp.step_to(low + 4)
            ramp.latch(low + 1.5)

    controller = {
        "drive_ramp": by_ramp,
        "drive_column": lambda column: 4 * column.ramp(0, 4, 64) + 1.5,
        "control": lambda columns: 4 * sum(~columns.below(4 * n) for n in range(1, 65)) + 1.5,
    }[method]
    division = "multi-ramp" if method == "drive_column" else "shared-ramp"
    sensor = rb.Sensor(full_well=1e4, gain=0.1, read_noise=30, black_level=50, exposure=1e-9)
    frame = rb.expose(np.zeros((100, 400)), sensor, bits=8)
    result = by_controller(technique_of(controller, division, method), frame, plain=True)
    assert np.array_equal(result.codes, frame.codes // 4 * 4 + 2)
    for scored, added in (result, 16 / 12), (result.codes, 16 / 12 + 1 / 4):
        loss = rb.score("snr-loss", scored, reference=frame)
        assert loss == pytest.approx(10 * np.log10(1 + added / 3**2), abs=0.03)


def test_cycles_that_add_the_sample_make_a_sigma_delta_converter():
    def first_order(column):
        column.cycle(0, 0, gain=0, dac=0, sample=1)
        return sum(column.cycle(0, 0, gain=1, dac=128, sample=1) > 0 for _ in range(256))

    levels = np.array([10.0, 77.0, 128.0, 240.0])
    assert np.abs(run(first_order, levels, "column-dac").codes - levels).max() <= 1


@pytest.mark.parametrize(
    ("division", "controller", "message"),
    [
        ("shared-ramp", lambda r: None, "made no comparison"),
        ("shared-ramp", lambda r: (r.step_to(100), r.latch(0)), "left columns without a code"),
        ("shared-ramp", lambda r: r.step_to(np.nan), "finite reference"),
        ("shared-ramp", lambda r: r.step_to(np.inf), "finite reference"),
        ("shared-ramp", lambda r: (r.step_to(256), r.latch(0.25)), "whole code"),
        ("shared-ramp", lambda r: r.jump_from(0, 0, 4), "whole step of 1 or more"),
        ("shared-ramp", lambda r: r.jump_from(0.5, 8, 4), "whole code"),
        ("shared-ramp", lambda r: r.idle(-1), "0 clocks or more"),
        ("multi-ramp", lambda c: c.below(128), 'set division = "column-dac"'),
        ("multi-ramp", lambda c: c.cycle(0, 0, 2, 128), 'set division = "column-dac"'),
        ("multi-ramp", lambda c: [c.ramp(0, 1, 1) for _ in range(4)], "more than 3 ramps"),
        ("multi-ramp", lambda c: c.next_stage(), "column-dac"),
        ("multi-ramp", lambda c: c.timer(4, 1), "only once, straight after ramp"),
        ("multi-ramp", lambda c: (c.ramp(0, 8, 32), c.timer(2, 4), c.timer(2, 1)), "once"),
        ("multi-ramp", lambda c: c.ramp(256, -1, 256), "slope above 0"),
        ("multi-ramp", lambda c: c.staircase(np.array([8, 128, 64])), "references that rise"),
        ("multi-ramp", lambda c: c.staircase(np.array([8, np.nan, 64])), "references that rise"),
        ("multi-ramp", lambda c: c.ramp(0, 1, 0.5), "whole steps"),
        ("multi-ramp", lambda c: c.ramp(0, 1, 256) / 4, "whole code"),
        ("column-dac", lambda c: [c.next_stage() for _ in range(3)], "at most 3 stages"),
        ("column-dac", lambda c: (c.below(1) and None) or None, "must return a whole code"),
        ("column-dac", lambda c: 0, "made no comparison"),
    ],
)
def test_what_breaks_the_rules_is_refused(division, controller, message):
    with pytest.raises(rb.UserError, match=message):
        run(controller, np.array([3, 200], np.uint8), division)


def record(name, **settings):
    frame = rb.Frame(np.array([[0, 0], [5, 5]], dtype=np.uint8), rb.Chip(bits=4))
    [line] = record_ramp(registry().techniques[name](**settings), frame, 1)
    return [each.tolist() for each in line]


def test_the_record_of_a_failed_look():
    assert record("sslar", step=4, threshold=1) == [[1, 2, 5, 6, 7, 8, 9], [4, 8, 5, 6, 7, 12, 16]]


def test_the_record_of_a_column():
    assert record("ss-sar", ramp_bits=2) == [[1, 2, 3, 4, 5, 6], [4, 8, 12, 16, 6, 5]]
