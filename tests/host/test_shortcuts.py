"""With the shortcuts switched off, no figure changes."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._plugins.sweeps import declared_sweep
from readoutbench._referee import shortcuts
from readoutbench._referee.convert import by_controller
from readoutbench._referee.drivers import column as column_driver
from readoutbench._referee.shortcuts import tables
from readoutbench._referee.technique import has_controller
from support import CIRCUITS, technique_of

BITS, TOP = 6, 64
SLOW = {"settling": 20, "settle_to": "decision"}


def assert_alike(technique, frame, plain=False):
    quick = by_controller(technique, frame, plain=plain)
    with shortcuts.switched_off():
        slow = by_controller(technique, frame, plain=plain)
    assert np.array_equal(quick._exact, slow._exact)
    assert np.array_equal(quick.codes, slow.codes)
    assert np.array_equal(quick.cycles, slow.cycles)
    assert quick.events == pytest.approx(slow.events)
    assert (quick._spent.uses, quick._breach) == (slow._spent.uses, slow._breach)
    return quick


def calls_of(monkeypatch, module, name):
    calls, original = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(1) or original(*given))
    return calls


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
@settings(max_examples=50)
def test_a_table_gives_what_the_pixels_give(script, circuit, given_as):
    levels = np.random.default_rng(0).uniform(0, TOP, (60, 24)).astype(np.float32)
    on_edges = np.nextafter(levels.round(), np.resize([np.float32(0), 99, 99], levels.shape))
    on_edges = np.where(np.arange(24) % 3 == 2, levels.round(), on_edges).astype(np.float32)
    pixels = {"codes": levels.astype(np.uint8), "analog": levels, "on the edges": on_edges}
    frame = rb.Frame(pixels[given_as], rb.Chip(bits=BITS, circuit=circuit))
    assert_alike(technique_of(partial(follow, script), "column-dac"), frame, plain=True)


def wander(script, ramp):
    """Each order depends on the answers so far."""
    low = 0
    for name, step, most in script:
        if name == "climb":
            ramp.climb(range(low, low + 40 * step, step), None, most == 0)
        elif name == "jump":
            low = ramp.jump_from(low, step, most) % 512
            ramp.latch(low)
        elif name == "look":
            low = ramp.step_to(low + 37.25 * step) + ramp.waiting
        else:
            ramp.latch_rest(step) if most else ramp.resample()
    ramp.climb(range(0, ramp.full_scale + 8, 8))


@given(
    script=st.lists(
        st.tuples(
            st.sampled_from(["climb", "jump", "look", "other"]),
            st.sampled_from([1, 3, 16]),
            st.sampled_from([0, 2]),
        ),
        max_size=5,
    ),
    circuit=st.just(rb.Circuit()) | CIRCUITS,
    bits=st.sampled_from([8, 10]),
    analog=st.booleans(),
)
@settings(max_examples=80)
def test_histograms_give_what_sorted_rows_give(script, circuit, bits, analog):
    light = np.random.default_rng(0).random((3, 30))
    frame = rb.expose(light, rb.Sensor(full_well=900, read_noise=5), bits=bits)
    frame.chip = replace(frame.chip, circuit=circuit)
    frame = frame if analog else rb.Frame(frame.codes, frame.chip)
    assert_alike(technique_of(partial(wander, script)), frame, plain=True)


OF_COLUMNS = [
    name
    for name, kind in registry().techniques.items()
    if has_controller(kind) and kind.division != "pixel-parallel"  # pixels have no shortcuts
]


@pytest.mark.parametrize("name", OF_COLUMNS)
@pytest.mark.parametrize("circuit", [{}, {"settling": 1.44}, SLOW | {"delay_spread": 0.7}])
def test_every_built_in_behind_a_sensor(name, circuit):
    light = np.random.default_rng(0).random((1, 100)) ** 2 + np.zeros((200, 1))
    frame = rb.expose(light, rb.Sensor(full_well=900, black_level=3), bits=9)
    frame.chip = replace(frame.chip, circuit=rb.Circuit(**circuit))
    kind = registry().techniques[name]
    for each in declared_sweep(kind, frame.chip)[1:12:5]:
        assert_alike(kind(**each), frame)


def scenes_of_a_run(chip, analog, *heights):
    kept = {}
    for height in heights:
        levels = np.random.default_rng(height).uniform(0, TOP, (height, 32)).astype(np.float32)
        frame = rb.Frame(levels if analog else levels.astype(np.uint8), chip)
        frame._of_the_run = kept
        yield frame


@pytest.mark.parametrize(("analog", "spread"), [(False, 0), (False, 1), (True, 0), (True, 0.7)])
@pytest.mark.parametrize(
    ("name", "made"), [("mrss", 1), ("sar-ss", 1), ("cyclic-cyclic", 2), ("predictive-sar", 1)]
)
def test_one_table_serves_a_runs_scenes(monkeypatch, name, made, analog, spread):
    """A pipeline's clocks depend on the height, and a prediction's on the row above."""
    tables_made = calls_of(monkeypatch, tables, "_make_table")
    by_pixel = calls_of(monkeypatch, column_driver, "_by_pixel")
    chip = rb.Chip(bits=BITS, circuit=rb.Circuit(**SLOW, delay_spread=spread))
    for frame in scenes_of_a_run(chip, analog, 600, 600, 99):
        assert_alike(registry().techniques[name](), frame)
    assert (len(tables_made), len(by_pixel)) == (made, 3)


@pytest.mark.parametrize("analog", [False, True])
@pytest.mark.parametrize("upper_bits", [1, 3, 5])
def test_a_table_holds_predictions_that_the_first_scene_lacks(analog, upper_bits):
    technique = registry().techniques["predictive-sar"](upper_bits=upper_bits)
    first, later = scenes_of_a_run(rb.Chip(bits=BITS), analog, 600, 601)
    first._pixels[:] = 0
    later._pixels[1::2] = later._pixels[:-1:2]  # every other row holds all its predictions
    later._pixels[1::4, -1] = (later._pixels[1::4, -1] + TOP // 2) % TOP  # or all but its last
    by_controller(technique, first)
    clocks = assert_alike(technique, later).cycles
    assert clocks[3::4].max() < clocks[1::4].min()


def test_a_rule_that_only_a_later_scene_breaks_is_seen():
    def too_fine_when_bright(column):
        coarse = 16 * column.ramp(0, 16, 4)
        return coarse + (column.timer(16, 1, True) if coarse == 48 else 0)

    technique = technique_of(too_fine_when_bright, "multi-ramp")
    dark, bright = scenes_of_a_run(rb.Chip(bits=BITS), False, 9, 9)
    dark._pixels //= 2
    breaches = [by_controller(technique, frame)._breach for frame in (dark, bright)]
    assert breaches[0] is None
    assert "flash_phases" in breaches[1]


def test_a_frame_too_narrow_for_all_delays_has_its_own_table():
    chip = rb.Chip(bits=BITS, circuit=rb.Circuit(delay_spread=0.7))
    [wide], technique = scenes_of_a_run(chip, True, 600), registry().techniques["mrss"]()
    narrow = rb.Frame(wide.levels.reshape(-1, 8), chip)
    narrow._of_the_run = wide._of_the_run
    for frame in narrow, wide:
        assert_alike(technique, frame)
