"""Fresh samples, and the converters and metrics that they are for."""

import math

import numpy as np
import pytest

import readoutbench as rb

SENSOR = rb.Sensor(full_well=1000, read_noise=8, black_level=64)


@pytest.fixture(scope="module")
def dark():
    return rb.expose(np.zeros((60, 400)), SENSOR, bits=10)


def scores(frame, technique, **settings):
    codes = rb.convert(frame, technique, **settings).codes
    return [rb.score(name, codes, reference=frame) for name in ("read-noise", "snr-loss")]


@pytest.mark.parametrize("samples", [1, 4, 16])
def test_read_noise_falls_by_the_root_of_the_samples(dark, samples):
    noise, loss = scores(dark, "cms", samples=samples)
    assert noise == pytest.approx(8 / math.sqrt(samples), rel=0.025)
    rounding = (1 + (samples > 1) / samples) / 12 / (8 * dark.chip.gain) ** 2
    assert loss == pytest.approx(10 * math.log10(1 / samples + rounding), abs=0.15)


def test_shot_noise_does_not_average_out():
    bright = rb.expose(np.full((30, 400), 0.5), SENSOR, bits=10)
    loss = rb.score("snr-loss", rb.convert(bright, "cms", samples=4).codes, reference=bright)
    assert loss == pytest.approx(10 * math.log10((450 + 16) / (450 + 64)), abs=0.06)
    with pytest.raises(rb.NoValue, match="less shot noise than read noise"):
        rb.score("read-noise", bright.codes, reference=bright)


def test_the_conditional_form_averages_the_dark_and_reads_the_rest_once():
    frame = rb.expose(np.tile([0, 0.5], (30, 200)), SENSOR, bits=10)
    result = rb.convert(frame, "cms", samples=4, dark_end=128)
    assert result.cycles[0] == 3 * (128 + 2) + 1024
    assert rb.score("read-noise", result.codes, reference=frame) == pytest.approx(4, rel=0.04)
    assert (result.codes - frame.before_read_noise)[:, 1::2].std() == pytest.approx(
        8 * 0.96, rel=0.04
    )


def test_every_kind_of_controller_can_take_fresh_samples():
    class ByControl(rb.Technique):
        name = "by-control"

        def control(self, columns):
            total = 0
            for sample in range(4):
                if sample:
                    columns.resample()
                total += sum(~columns.below(edge) for edge in range(1, 257))
            return (total + 2) // 4

    class ByColumn(rb.Technique):
        name = "by-column"
        division = "column-dac"

        def drive_column(self, column):
            total = column.ramp(0, 1, 256)
            for _ in range(3):
                column.resample()
                total += column.ramp(0, 1, 256)
            return (total + 2) // 4

    frame = rb.expose(np.zeros((8, 900)), SENSOR.model_copy(update={"gain": 1}), bits=8)
    ours, theirs = (rb.convert(frame, each) for each in ("cms", ByControl))
    assert np.array_equal(ours.codes, theirs.codes)
    assert ours.events == pytest.approx(theirs.events)
    assert scores(frame, ByColumn)[0] == pytest.approx(4, rel=0.04)


def test_a_converter_cannot_win_by_standing_still():
    dim = rb.expose(np.tile(np.linspace(0, 0.07, 400), (30, 1)), SENSOR, bits=10)
    noise, loss = scores(dim, "ssr", step=190)
    assert noise > 8
    assert loss > 0


def test_the_ideal_converter_loses_nothing_even_where_it_saturates():
    frame = rb.expose(np.tile([0.3, 5], (30, 200)), SENSOR, bits=12)
    assert rb.score("snr-loss", frame.codes, reference=frame) == pytest.approx(0, abs=0.002)


def test_sigma_delta_is_of_second_order_and_averages_its_samples(dark):
    levels = np.random.default_rng(0).uniform(0, 65535, (4, 2000))
    errors = [
        (rb.convert(levels, "sigma-delta", bits=16, cycles=cycles).codes + 0.5 - levels).std()
        for cycles in (32, 128)
    ]
    assert errors[0] / errors[1] == pytest.approx(16, rel=0.2)
    assert rb.convert(levels / 16, "sigma-delta", bits=12).cycles[0] == 91
    # Its weights fall in a straight line, which leaves 4/3 of the variance of a plain mean.
    noisy = rb.expose(
        np.zeros((20, 400)), rb.Sensor(full_well=4000, read_noise=40, black_level=400), bits=12
    )
    assert scores(noisy, "sigma-delta", cycles=256)[0] == pytest.approx(
        40 * math.sqrt(4 / 3 / 256), rel=0.06
    )


def test_predictive_sar_saves_decisions_and_no_time():
    camera = rb.load_dataset("photos/camera")[0].load().pixels
    result = rb.convert(camera, "predictive-sar", upper_bits=4)
    hits = camera >> 4 == np.vstack([0 * camera[:1], camera[:-1]]) >> 4
    assert np.array_equal(result.codes, camera)
    assert result.events["dac_decisions"] == pytest.approx(10 - 4 * hits.mean())
    assert result.events["dac_decisions"] < 8
    assert np.array_equal(result.cycles, 10 - 4 * hits.all(axis=1))
