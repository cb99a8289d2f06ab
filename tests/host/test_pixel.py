"""What the referee counts for a pixel array, and what its pixels collect."""

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._base.errors import TechniqueError
from readoutbench._referee.convert import by_controller
from support import technique_of

SENSOR = rb.Sensor(full_well=4096, exposure=1, read_noise=3, doublings=4, exposure_clocks=1000)
LEVELS = np.arange(256, dtype=np.uint8).reshape(16, 16)


def array(controller, **members):
    kind = type(technique_of(controller, "pixel-parallel", "drive_pixel"))
    return type("Array", (kind,), {"__module__": __name__, **members})()


def plainly(controller, frame, **members):
    return by_controller(array(controller, **members), frame, plain=True)


def flat(level, **more):
    return rb.expose(np.full((48, 64), level / 4096), SENSOR.model_copy(update=more), bits=12)


def reads(pixel):
    pixel.read_out(pixel.ramp(0, 1, pixel.full_scale - 1), pixel.bits)


def one_exposure(pixel):
    pixel.integrate(1)
    reads(pixel)


def test_one_exposure_has_the_noise_that_a_column_meets():
    frame = flat(900, prnu=0.02, dsnu=4, black_level=9)
    result = rb.convert(frame, array(one_exposure))
    assert np.mean(result.codes == frame.codes) > 0.999  # but for single precision
    assert result.cycles.sum() == pytest.approx(1000 + 4095)
    assert (result.hardware["memory_bits"], result._bits_read) == (12, 12)


@pytest.mark.parametrize("times", [[0.25], [0.5, 0.5], [0.3, 2.2], [3]])
def test_any_exposure_has_its_shot_noise(times):
    def controller(pixel):
        for time in times:
            pixel.integrate(time)
        reads(pixel)

    codes, charge = plainly(controller, flat(1000)).codes, 1000 * sum(times)
    assert codes.mean() == pytest.approx(charge - 0.5, abs=3)
    assert codes.var() == pytest.approx(charge + 3**2, rel=0.08)


def test_a_reset_in_the_middle_empties_the_pixel_and_has_its_own_noise():
    def controller(pixel):
        pixel.integrate(0.9)
        pixel.reset()
        pixel.integrate(0.1)
        reads(pixel)

    codes = plainly(controller, flat(2000, reset_noise=20)).codes
    assert codes.mean() == pytest.approx(199.5, abs=1.5)
    assert codes.var() == pytest.approx(200 + 20**2 + 3**2, rel=0.08)


def test_the_time_to_a_threshold_is_that_of_so_many_poisson_arrivals():
    def controller(pixel):
        pixel.read_out(pixel.watch(900, 4, 4000), 12)

    result = plainly(controller, flat(450, read_noise=0))
    assert result.codes.mean() == pytest.approx(2000, abs=6)
    assert result.codes.std() == pytest.approx(2000 / 30, rel=0.06)
    assert result.cycles.sum() == pytest.approx(4000)


def test_each_self_reset_loses_the_light_of_its_dead_time():
    def controller(pixel):
        pixel.read_out(pixel.self_reset(10, 1, 500), 9)

    chip = rb.Chip(bits=12, sensor=SENSOR, circuit=rb.Circuit(latency=1))
    # 2 codes arrive in a clock, so a cycle is 5 clocks of light and 2 dead ones.
    assert plainly(controller, rb.Frame(np.array([[2000.0]]), chip)).codes == (1000 + 2) // 7


@pytest.mark.parametrize("pixels", [LEVELS, LEVELS[:1]], ids=["all levels", "only dark ones"])
def test_every_pixel_waits_through_every_branch_whatever_the_scene(pixels):
    def controller(pixel):
        pixel.integrate(1)
        if pixel.ramp(0, 128, 1):
            pixel.read_out(128 + pixel.ramp(128, 1, 127), 8)
        else:
            pixel.read_out(pixel.ramp(0, 1, 127), 8)

    result = rb.convert(pixels, array(controller), fallback_cost=2)
    assert np.array_equal(result.codes, pixels)
    assert result.cycles.sum() == pytest.approx(1 + 127 + (2 + 127))
    assert result._bits_read == 8


def test_pixels_that_share_a_comparator_take_turns():
    frame = rb.Frame(LEVELS, rb.Chip(bits=8))
    assert plainly(one_exposure, frame, comparators=1 / 4).cycles.sum() == 4 * 255


@pytest.mark.parametrize("rule", ["window", "decision"])
def test_a_ramp_costs_and_errs_as_a_columns_does(rule):
    def ramp(pixel):
        pixel.integrate(1)
        pixel.read_out(pixel.ramp(0, 4, 64), 7)

    def staircase(pixel):
        pixel.integrate(1)
        pixel.read_out(pixel.staircase(np.arange(4, 260, 4)), 7)

    circuit = rb.Circuit(settling=3, settle_to=rule, latency=5, delay_spread=0.5)
    frame = rb.Frame(LEVELS[1:-1], rb.Chip(bits=8, circuit=circuit))
    column = technique_of(lambda column: column.ramp(0, 4, 64), "multi-ramp")
    expected = by_controller(column, frame, plain=True)
    for result in (plainly(each, frame) for each in (ramp, staircase)):
        assert np.array_equal(result.codes, expected.codes)
        assert result.cycles.sum() == pytest.approx(expected.cycles[0])


def too_long(pixel):
    pixel.integrate(9)
    pixel.integrate(9)


def own_ramps(pixel):
    pixel.integrate(1)
    pixel.read_out(pixel.ramp(pixel.ramp(0, 2, 2047), 1, 1), 1)


def too_few_bits(pixel):
    pixel.integrate(1)
    pixel.read_out(pixel.ramp(0, 1, 4095), 4)


def many_flats(self, flat_field, chip):
    return sum(flat_field(100) for _ in range(64))


@pytest.mark.parametrize(
    ("controller", "members", "message"),
    [
        (too_long, {}, "at most pixel.longest_exposure"),
        (own_ramps, {}, "all pixels share one schedule"),
        (too_few_bits, {}, "a whole number that fits"),
        (lambda pixel: pixel.ramp(0, 1, 9), {}, "call pixel.read_out"),
        (lambda pixel: pixel.watch(9, 1, 9), {"comparators": 0.25}, "a comparator in each pixel"),
        (one_exposure, {"calibration_words": many_flats}, "at most 16 flat fields"),
    ],
)
def test_what_no_array_could_do_is_refused(controller, members, message):
    with pytest.raises(TechniqueError, match=message):
        plainly(controller, rb.expose(np.zeros((2, 2)), SENSOR, bits=12), **members)
