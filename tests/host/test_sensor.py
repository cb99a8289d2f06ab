import math

import numpy as np
import pytest
import scipy.ndimage

import readoutbench as rb

SENSOR = rb.Sensor(
    full_well=10000, gain=0.35, black_level=100, read_noise=6, dsnu=9, prnu=0.015, dark_current=4
)


@pytest.fixture(scope="module")
def die():
    return rb.expose(np.zeros((256, 256)), SENSOR, bits=12, seed=3)


def metric(name, frame, spec):
    def convert(exposure):
        return rb.convert(exposure, spec).codes

    trial = rb.Trial(codes=convert(frame), bits=frame.chip.bits, frame=frame, convert=convert)
    return rb.find_metric(name).compute(trial)


def test_photon_transfer_recovers_what_was_put_in(die):
    """Measure as EMVA 1288 does, from the codes of an ideal converter alone."""

    def pair(level):
        a, b = (rb.convert(die.retake(level, take), "sar").codes.astype(float) for take in (0, 1))
        temporal = np.var(a - b) / 2
        return (a + b).mean() / 2, temporal, np.var((a + b) / 2) - temporal / 2

    means, temporal, fixed = np.transpose([pair(level) for level in np.linspace(0, 2400, 9)])
    gain = np.polyfit(means, temporal, 1)[0]
    dark = means[0] + 0.5 - 100
    assert gain == pytest.approx(0.35, rel=0.02)
    assert dark / gain == pytest.approx(4, rel=0.05)
    assert math.sqrt(temporal[0] - 1 / 12 - gain * dark) / gain == pytest.approx(6, rel=0.03)
    assert math.sqrt(fixed[0]) / gain == pytest.approx(9, rel=0.03)
    assert math.sqrt(fixed[6] - fixed[0]) / (means[6] - means[0]) == pytest.approx(0.015, rel=0.03)


def test_the_well_saturates(die):
    assert die.retake(9000).levels.mean() == pytest.approx(100 + 3500, abs=1)


def test_column_offsets_stand_in_columns():
    sensor = rb.Sensor(full_well=1000, gain=1, black_level=100, column_offsets=5)
    levels = rb.expose(np.zeros((4, 4000)), sensor, bits=12).levels
    assert (levels == levels[0]).all()
    assert levels.std() == pytest.approx(5, rel=0.05)


def test_cds_removes_the_reset_level_and_its_noise():
    sensor = rb.Sensor(full_well=1000, gain=1, reset_level=200, reset_offsets=12, reset_noise=5)
    frame = rb.expose(np.zeros((100, 100)), sensor, bits=12)
    assert frame.reset.std() == pytest.approx(13, rel=0.03)
    assert (frame.reset - frame.retake(0).reset).std() == pytest.approx(5 * 2**0.5, rel=0.03)
    assert np.abs(frame.sample() - frame.reset).max() < 1e-3


def test_later_samples_continue_the_same_integration():
    frame = rb.expose(
        np.full((200, 200), 0.1), rb.Sensor(full_well=1000, gain=1, exposure=1), bits=12
    )
    added = frame.sample(2) - frame.sample(1)
    assert (added.mean(), added.var()) == pytest.approx((200, 200), rel=0.03)


def test_the_seed_fixes_the_noise():
    first, again, other = (
        rb.expose(np.ones((8, 8)), "sensor-12", seed=s).levels for s in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_snr_loss_is_that_of_uniform_quantisation_noise():
    sensor = rb.Sensor(full_well=4000, gain=1, exposure=1)
    frame = rb.expose(
        np.full((300, 300), 0.4), sensor.model_copy(update={"read_noise": 3}), bits=12
    )
    expected = 10 * math.log10(1 + 21**2 / 12 / (1600 + 9))
    assert metric("snr-loss", frame, "ssr:step=21") == pytest.approx(expected, rel=0.03)


def test_at_the_same_speed_ar_loses_far_less_snr_than_the_coarse_ramp():
    camera = rb.load_dataset("photos/camera")[0].load().pixels
    frame = rb.expose((camera / 255) ** 2.2, "sensor-12")
    ar, coarse = "ar:snm=0.6,reconstruct=middle", "ssr:step=16"
    assert rb.convert(frame, ar).speedup >= rb.convert(frame, coarse).speedup
    assert metric("snr-loss", frame, ar) < metric("snr-loss", frame, coarse) / 5


def test_fpn_is_the_fixed_part_alone(die):
    assert metric("dark-fpn", die, "sar") == pytest.approx(9 * 0.35, rel=0.02)
    light = math.hypot(9 * 0.35, 0.015 * (3200 - 100))
    assert metric("light-fpn", die, "sar") == pytest.approx(light, rel=0.02)


def test_a_converter_too_coarse_to_see_a_pattern_does_not_win():
    with pytest.raises(rb.NoValue, match="does not follow"):
        metric("light-fpn", rb.expose(np.zeros((64, 64)), "pixel-9"), "ssr:step=128")


@pytest.mark.parametrize("hiding", ["by a blur", "in a wide window"])
def test_nor_does_one_that_follows_the_field_but_hides_the_pattern(hiding):
    class Hides(rb.Technique):
        name, division = "hides", "pixel-parallel"

        def fast(self, frame):
            if hiding == "by a blur":
                return scipy.ndimage.uniform_filter(frame.codes, 7), 512
            return np.where(frame.levels < 384, 300, 405), 2  # its edge is 3% below the field

    with pytest.raises(rb.NoValue, match="does not follow"):
        metric("light-fpn", rb.expose(np.zeros((64, 64)), "pixel-9"), Hides)


def test_dynamic_range():
    frame = rb.expose(np.zeros((128, 256)), "hdr")
    one_exposure = 20 * math.log10(488000 / 480)
    # Steps are 1.5 dB, and clipping at zero hides a little of the noise.
    assert metric("dr", frame, "sar") == pytest.approx(one_exposure, abs=3.1)
    assert metric("dr", frame, "ssr:step=4096") < 35
    assert metric("dr", frame, "floating-point:bits_per_sample=3") > 96


def test_a_retake_of_the_top_rows_is_the_top_of_a_whole_one(die):
    top, whole = die.retake(900, 2, rows=7), die.retake(900, 2)
    assert np.array_equal(top.levels, whole.levels[:7])
    assert np.array_equal(top.noise_free, whole.noise_free[:7])
    assert top.calibration is die.retake(0, rows=7).calibration is not die.calibration
    assert die.retake(0, rows=999).shape == die.shape
    with pytest.raises(rb.UserError, match="rows cannot be 0"):
        die.retake(0, rows=0)


def test_a_large_frame_is_tested_on_its_top_rows(die, monkeypatch):
    monkeypatch.setattr("readoutbench_metrics.sensor._MOST_TEST_PIXELS", 128 * 256)
    shapes = set()

    def convert(exposure):
        shapes.add(exposure.shape)
        return exposure.codes

    trial = rb.Trial(codes=die.codes, bits=12, frame=die, convert=convert)
    dark, light, _ = (rb.find_metric(name).compute(trial) for name in ("dark-fpn", "fpn", "dr"))
    assert shapes == {(128, 256)}
    assert dark == pytest.approx(9 * 0.35, rel=0.03)
    assert light == pytest.approx(math.hypot(0.015 * 3100, 9 * 0.35), rel=0.03)


def test_what_a_large_frame_forgets_comes_back_the_same(monkeypatch):
    def arrays():
        frame = rb.expose(np.full((8, 16), 0.3), SENSOR, bits=12)
        return [frame.noise, frame.before_read_noise, frame.retake(500).levels]

    kept = arrays()
    monkeypatch.setattr("readoutbench._sensor.exposure._LARGEST_KEPT_WHOLE", 1)
    assert np.array_equal(arrays(), kept)
