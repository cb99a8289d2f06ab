"""Slew, settling, comparator noise and mismatch, for every kind of controller."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._referee.convert import by_controller

EVERY_CODE = np.random.default_rng(0).permutation(256).astype(np.uint8).reshape(2, -1)


def by_script(kind, references, **circuit):
    """Return a row that is asked about these references, in plain Python."""

    def drive_ramp(self, ramp):
        for reference in references:
            ramp.step_to(reference)
        ramp.latch_rest(0)

    def control(self, columns):
        return 0 * sum(columns.below(reference) for reference in references)

    def drive_column(self, column):
        return column.staircase(np.array(references, float))

    division = "multi-ramp" if kind == "drive_column" else "shared-ramp"
    members = {"__module__": __name__, "name": "t", "division": division, kind: locals()[kind]}
    free_fall = rb.Overheads(fallback_cost=0)
    chip = rb.Chip(bits=8, overheads=free_fall, circuit=rb.Circuit(**circuit))
    frame = rb.Frame(np.zeros((1, 3), np.uint8), chip)
    return by_controller(type("T", (rb.Technique,), members)(), frame, plain=True)


@pytest.mark.parametrize(
    ("circuit", "speedup", "clocks"),
    [
        ({}, 4, 64),
        ({"slew": 2}, 2, 128),
        ({"slew": 0.5}, 1, 512),
        ({"settling": 2}, 4, 64 * 2 * math.log(2)),
        ({"settling": 2, "settle_to": "code"}, 4 / 3, 64 * 2 * math.log(8)),
        ({"settling": 1.44}, 4, 64),
    ],
)
def test_the_closed_forms_of_a_coarse_ramp(circuit, speedup, clocks):
    result = rb.convert(EVERY_CODE, "ssr", step=4, circuit=circuit)
    assert result.speedup == pytest.approx(speedup)
    assert result.cycles == pytest.approx(clocks)
    assert rb.convert(EVERY_CODE, "ssr", circuit=circuit).speedup == pytest.approx(1)


def simulated(references, tau, settle_to, slices=2000):
    """Simulate a first-order lag in small steps, until it is half a grain from each target."""
    moves, clocks = np.abs(np.diff([0, *references])), 0
    for move, following in zip(moves, [*moves[1:], moves[-1]], strict=True):
        grain, error, ticks = 1 if settle_to == "code" else min(move, following), move, 0
        while error > grain / 2 or ticks < slices:
            error, ticks = error - error / tau / slices, ticks + 1
        clocks += ticks / slices
    return clocks


@pytest.mark.parametrize("kind", ["drive_ramp", "control", "drive_column"])
@pytest.mark.parametrize("settle_to", ["window", "code"])
@pytest.mark.parametrize("tau", [0.5, 1.44, 3])
def test_settling_against_a_simulated_lag(kind, settle_to, tau):
    references = [8, 16, 80, 81, 82, 200, 204, 256]
    if kind != "drive_column":
        references[2:2] = [9, 10]  # a fall-back
    result = by_script(kind, references, settling=tau, settle_to=settle_to)
    expected = simulated(references, tau, settle_to)
    assert result.cycles[0] == pytest.approx(expected, rel=2e-3)


def test_a_columns_own_dac_settles_to_a_code():
    moves = [128, 64, 32, 16, 8, 4, 2, 1]
    for circuit, clocks in [
        ({"settling": 2}, sum(2 * math.log(2 * move) for move in moves)),
        ({"slew": 16}, 8 + 4 + 2 + 5),
    ]:
        assert rb.convert(EVERY_CODE, "sar", circuit=circuit).cycles == pytest.approx(clocks)


def test_an_amplifiers_dac_is_no_way_round_it():
    slow = rb.convert(EVERY_CODE, "cyclic-cyclic", circuit={"slew": 16})
    assert slow.cycles.mean() > 5 * rb.convert(EVERY_CODE, "cyclic-cyclic").cycles.mean()


class SslarByControl(rb.Technique):
    name = "sslar-by-control"

    def control(self, columns):
        codes = np.full(columns.width, -1)
        for low in range(0, 256, 8):
            inside = columns.below(low + 8) & (codes < 0)
            if inside.sum() > 4:
                fine = sum(~columns.below(edge) for edge in range(low + 1, low + 8))
                codes[inside] = low + fine[inside]
            else:
                codes[inside] = low + 4
        return codes


class TwoStepByControl(rb.Technique):
    name = "two-step-by-control"
    division = "multi-ramp"

    def control(self, columns):
        start = 16 * np.minimum(sum(~columns.below(edge) for edge in range(16, 257, 16)), 15)
        return start + np.minimum(sum(~columns.below(start + k) for k in range(1, 17)), 15)


class SarByControl(rb.Technique):
    name = "sar-by-control"
    division = "column-dac"

    def control(self, columns):
        codes = np.zeros(columns.width, int)
        for weight in 128, 64, 32, 16, 8, 4, 2, 1:
            codes += weight * ~columns.below(codes + weight)
        return codes


TWINS = {"sslar": SslarByControl, "two-step:overlap=false": TwoStepByControl, "sar": SarByControl}


@pytest.mark.parametrize("spec", TWINS)
@given(
    slew=st.sampled_from([None, 0.7, 8]),
    settling=st.sampled_from([0, 1.44, 4]),
    settle_to=st.sampled_from(["window", "code"]),
    reference_mismatch=st.sampled_from([0, 2]),
)
def test_control_meets_the_same_circuit(spec, **circuit):
    ours, theirs = (rb.convert(EVERY_CODE, each, circuit=circuit) for each in (spec, TWINS[spec]))
    assert np.array_equal(ours.codes, theirs.codes)
    # Under `control`, every question waits for its own slowest column, and not only the row's end.
    assert np.all(ours.cycles <= theirs.cycles + 1e-9)
    assert ours.cycles == pytest.approx(theirs.cycles, rel=0.01 if "two-step" in spec else 1e-9)
    assert ours.events["reference_travel"] == pytest.approx(theirs.events["reference_travel"])
    if spec == "sslar":
        assert ours.events == pytest.approx(theirs.events)


@pytest.mark.parametrize("technique", ["ssr", "time-stretched", SslarByControl])
def test_comparator_noise_is_drawn_once_a_ramp(technique):
    levels = np.random.default_rng(0).uniform(100, 110, (20, 500))
    first, again = (
        rb.convert(levels, technique, bits=8, circuit={"comparator_noise": 2}) for _ in "ab"
    )
    error = first.codes + 0.5 - levels
    assert error.std() == pytest.approx(math.sqrt(4 + 1 / 12), rel=0.04)
    assert abs(error.mean()) < 0.1
    assert abs(np.corrcoef(error[1:].ravel(), error[:-1].ravel())[0, 1]) < 0.04
    assert np.array_equal(first.codes, again.codes)


@pytest.mark.parametrize("technique", ["sar", SarByControl])
def test_and_anew_for_each_decision_of_a_dac(technique):
    """The expected figures come from a binary search that is simulated here."""
    levels, generator = np.full((20, 500), 100.3), np.random.default_rng(1)
    expected = np.zeros(levels.shape)
    for weight in 128, 64, 32, 16, 8, 4, 2, 1:
        expected += weight * (generator.normal(levels, 2) >= expected + weight)
    codes = rb.convert(levels, technique, bits=8, circuit={"comparator_noise": 2}).codes
    assert codes.std() == pytest.approx(expected.std(), rel=0.04)
    assert expected.std() < 1.8


def test_repeated_ramps_of_control_average_it():
    class Sixteen(rb.Technique):
        name = "sixteen"

        def control(self, columns):
            return (sum(~columns.below(edge) for _ in range(16) for edge in range(1, 64)) + 8) // 16

    codes = rb.convert(
        np.full((4, 500), 30.5), Sixteen, bits=6, circuit={"comparator_noise": 4}
    ).codes
    assert codes.std() == pytest.approx(math.sqrt(1 + 1 / 12), rel=0.08)


@pytest.mark.parametrize(
    ("without", "with_overlap"),
    [("two-step:overlap=false", "two-step:overlap=true"), ("mrss", "mrss:overlap=8")],
)
def test_a_mismatch_calls_for_overlap(without, with_overlap):
    pixels, circuit = np.tile(EVERY_CODE, (2, 8)), {"reference_mismatch": 1.5}
    wrong = rb.convert(pixels, without, circuit=circuit).codes != pixels
    assert wrong.any()
    assert np.array_equal(wrong[:2], wrong[2:])  # it is fixed for the die
    for spec in with_overlap, "ssr", "sar", "time-stretched":
        assert np.array_equal(rb.convert(pixels, spec, circuit=circuit).codes, pixels)


@pytest.mark.parametrize("name", ["cms", "mrms", "ss-sar", "predictive-sar", "sigma-delta"])
def test_plain_python_draws_and_counts_the_same(name):
    circuit = rb.Circuit(slew=9, settling=2, comparator_noise=1, reference_mismatch=1)
    frame = rb.expose(EVERY_CODE / 256, rb.Sensor(full_well=900, read_noise=9), bits=8)
    frame.chip = rb.Chip(bits=8, sensor=frame.chip.sensor, circuit=circuit)
    compiled, plain = (by_controller(registry().techniques[name](), frame, plain=p) for p in (0, 1))
    assert np.array_equal(compiled.codes, plain.codes)
    assert compiled.cycles == pytest.approx(plain.cycles)
    assert compiled.events == pytest.approx(plain.events)


def test_a_fast_path_gives_way_to_its_controller_and_declared_clocks_to_nothing():
    class Both(SarByControl):
        def fast(self, frame):
            return frame.codes, 8

    assert rb.convert(EVERY_CODE, Both, circuit={"slew": 16}).cycles[0] == 19
    assert rb.convert(EVERY_CODE, Both).events["dac_decisions"] == 8
    with pytest.raises(rb.UserError, match="it reports its own clock count"):
        rb.convert(EVERY_CODE, "look-ahead-limit", circuit={"slew": 16})


def test_a_techniques_own_setting_keeps_a_name_of_the_circuits():
    class Own(SarByControl):
        slew: int = 1

    assert rb.convert(EVERY_CODE, Own, slew=2).cycles[0] == 8
    assert rb.convert(EVERY_CODE, "ssr:step=4,slew=2").speedup == 2


@pytest.mark.parametrize(
    ("circuit", "message"),
    [({"slw": 1}, "did you mean 'slew'"), ({"slew": 0}, "above 0"), (8, "pass a dictionary")],
)
def test_a_bad_circuit_is_named(circuit, message):
    with pytest.raises(rb.UserError, match=message):
        rb.convert(EVERY_CODE, "ssr", circuit=circuit)
