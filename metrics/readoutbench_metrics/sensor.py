"""Metrics that need a simulated sensor."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

import readoutbench as rb

_TAKES = 4
# Enough to know a pattern to a thousandth. Nine test fields of a camera's size take gigabytes.
_MOST_TEST_PIXELS = 1 << 20
_LIGHT_FIELD = 400 / 512  # where the pixel CDS paper measures light FPN
_WEDGE_OCTAVES = 20
_WEDGE_STEPS = 4 * _WEDGE_OCTAVES + 1
_FEWEST_PIXELS_A_STEP = 64
_SATURATED_SHORTFALL = 0.1
_FEWEST_DARK_PIXELS = 64


def snr_loss(trial: rb.Trial) -> float:
    frame = _frame(trial)
    if "snr-loss" not in trial.shared:
        if frame.noise.min() <= 0:
            raise rb.NoValue(
                "some pixels have no noise to compare with; give the sensor read_noise"
            )
        weight, signal = 1 / frame.noise, frame.noise_free
        # A saturated pixel shows none of its noise, so that is counted for it on both sides.
        chip, sensor = frame.chip, frame.chip.sensor
        assert sensor
        full = np.float32(math.hypot(math.sqrt(sensor.full_well), sensor.read_noise) * chip.gain)
        hidden = np.mean((frame.noise >= full * (1 - 1e-6)) | (signal >= chip.full_scale - 0.01))
        noise = (frame.levels - signal) * weight
        own = float(np.mean(np.square(noise, out=noise), dtype=np.float64))
        trial.shared["snr-loss"] = weight, own, hidden
    weight, own, hidden = trial.shared["snr-loss"]
    error = _squared_error(trial, frame.noise_free, weight) / weight.size
    return 10 * math.log10((error + hidden) / (own + hidden))


def read_noise(trial: rb.Trial) -> float:
    """Return the dark pixels' rms error, in electrons.

    It is taken against the collected charge, so that a constant output cannot win.
    """
    frame = _frame(trial)
    if "read-noise" not in trial.shared:
        assert frame.chip.sensor
        read = frame.chip.sensor.read_noise * frame.chip.gain
        is_dark = frame.noise <= math.sqrt(2) * read
        trial.shared["read-noise"] = is_dark.astype(np.float32), np.count_nonzero(is_dark)
    weight, dark_pixels = trial.shared["read-noise"]
    if dark_pixels < _FEWEST_DARK_PIXELS:
        raise rb.NoValue(
            f"it needs {_FEWEST_DARK_PIXELS} pixels with less shot noise than read noise"
        )
    error = _squared_error(trial, frame.before_read_noise, weight) / dark_pixels
    return math.sqrt(error) / frame.chip.gain


def _squared_error(trial: rb.Trial, signal: rb.Array, weight: rb.Array) -> float:
    """Sum the squared errors from each value to its samples' mean, and from there to the signal.

    For an unbiased reading that is the error against the signal. But a converter that denoises, by
    moving values towards where pixels usually lie, cannot get below the samples' own noise.
    """
    from readoutbench_metrics.kernels.error import weighted_errors

    values = trial.codes if trial.values is None else trial.values
    sampled = signal if trial.sampled is None else trial.sampled
    return weighted_errors(values, sampled, signal, weight)


def dark_fpn(trial: rb.Trial) -> float:
    return _fixed_pattern(_flat_fields(trial, 0))


def light_fpn(trial: rb.Trial) -> float:
    chip = _frame(trial).chip
    level = _LIGHT_FIELD * chip.full_scale - chip.black_level
    fields = _flat_fields(trial, level)
    # A converter that is too coarse to see a pattern, or blurs it, would seem to have none.
    if not 0.75 <= _response_to_a_pattern(trial, level, fields.mean(axis=0)) <= 1.25:
        raise rb.NoValue("the converter does not follow a pattern of ±1% in a flat field")
    return _fixed_pattern(fields)


def dynamic_range(trial: rb.Trial) -> float:
    frame = _frame(trial)
    chip, rows = frame.chip, _test_rows(frame)
    pixels = rows * frame.shape[1]
    if pixels < _FEWEST_PIXELS_A_STEP * _WEDGE_STEPS:
        raise rb.NoValue(f"the wedge needs {_FEWEST_PIXELS_A_STEP * _WEDGE_STEPS} pixels")
    octaves = np.linspace(0, -_WEDGE_OCTAVES, _WEDGE_STEPS)
    signals = (chip.full_scale - chip.black_level) * 2**octaves
    step = np.arange(pixels) % _WEDGE_STEPS
    if "wedge" not in trial.shared:
        trial.shared["wedge"] = frame.retake(signals[step].reshape(rows, -1), rows=rows)
    read = _converter(trial)(trial.shared["wedge"]).ravel() + 0.5 - chip.black_level

    def by_step(values: rb.Array) -> rb.Array:
        return np.bincount(step, values) / np.bincount(step)

    unsaturated = by_step(read) >= (1 - _SATURATED_SHORTFALL) * signals
    # Reading nothing at all has an error just below the signal, so each step must also be told
    # from the one an octave darker.
    rising = np.append(by_step(read)[:-4] - by_step(read)[4:] > signals[:-4] / 8, [False] * 4)
    # Compressing the dark end shrinks its noise too, so the noise is referred back to the input.
    octave = np.pad(by_step(read), 4, "edge"), np.pad(signals, 4, "edge")
    slope = np.divide(*(each[:-8] - each[8:] for each in octave))
    noise = np.sqrt(by_step((read - by_step(read)[step]) ** 2))
    error = np.sqrt(by_step((read - signals[step]) ** 2))
    visible = (error <= signals) & (noise <= slope * signals) & rising
    top = int(np.argmax(unsaturated & visible))
    if not (unsaturated & visible)[top]:
        raise rb.NoValue("no level of the wedge is read with an SNR of 1")
    bottom = top + int(np.argmin(visible[top:])) - 1
    return 20 * math.log10(signals[top] / signals[bottom])


def _frame(trial: rb.Trial) -> rb.Frame:
    assert trial.frame is not None  # the host sets it for metrics that need a sensor
    return trial.frame


def _converter(trial: rb.Trial) -> Callable[[rb.Frame], rb.Array]:
    if trial.convert is None:
        raise rb.NoValue("it tries the converter on further exposures, which only a run can do")
    return trial.values_of or trial.convert


def _test_rows(frame: rb.Frame) -> int:
    """Return how many rows to test. Rows stay whole: columns differ, and share one ramp."""
    height, width = frame.shape
    return min(height, math.ceil(_MOST_TEST_PIXELS / width))


def _response_to_a_pattern(trial: rb.Trial, level: float, flat: rb.Array) -> float:
    """Return the share of a small random pattern of light that shows in the converter's output."""
    frame = _frame(trial)
    height = frame.chip.full_scale / 100
    if "pattern" not in trial.shared:
        signs = np.where(np.random.default_rng(0).random(flat.shape) < 0.5, -1, 1).astype(np.int8)
        trial.shared["pattern"] = signs, frame.retake(level + height * signs, rows=len(flat))
    signs, field = trial.shared["pattern"]
    return float(np.mean((_converter(trial)(field) - flat) * signs, dtype=np.float64)) / height


def _flat_fields(trial: rb.Trial, level: float) -> rb.Array:
    key = "flat fields", level
    if key not in trial.shared:
        frame = _frame(trial)
        rows = _test_rows(frame)
        trial.shared[key] = [frame.retake(level, take, rows=rows) for take in range(_TAKES)]
    return np.stack([_converter(trial)(field) for field in trial.shared[key]]).astype(np.float32)


def _fixed_pattern(fields: rb.Array) -> float:
    """Return the mean frame's rms pattern, without the temporal noise left in it (EMVA 1288)."""
    spatial = fields.mean(axis=0).var(dtype=np.float64)
    temporal = fields.var(axis=0, ddof=1).mean(dtype=np.float64)
    return math.sqrt(max(spatial - temporal / len(fields), 0))


_sensor_metric = partial(
    rb.Metric, needs="sensor", better="lower", range=(0, math.inf), version="2"
)

# Removing a pattern or leaving an offset counts as a large SNR loss, so FPN tiers use PSNR.
METRICS = [
    _sensor_metric(
        name="snr-loss",
        compute=snr_loss,
        summary="The SNR that conversion loses; a value below 0 means that the SNR improves",
        unit="dB",
        aliases=("snr",),
        range=(-math.inf, math.inf),
        version="3",
    ),
    _sensor_metric(
        name="read-noise",
        compute=read_noise,
        summary="The noise of reading and converting dark pixels",
        unit="e−",
        picture="snr-1",
    ),
    _sensor_metric(
        name="dark-fpn",
        compute=dark_fpn,
        summary="Fixed-pattern noise in the dark",
        unit="LSB",
        picture="psnr-18",
        averages=False,
    ),
    _sensor_metric(
        name="light-fpn",
        compute=light_fpn,
        summary="Fixed-pattern noise at 78% of full scale",
        unit="LSB",
        aliases=("fpn",),
        version="3",
        picture="psnr-18",
        averages=False,
    ),
    _sensor_metric(
        name="dynamic-range",
        compute=dynamic_range,
        summary="The range of light from saturation down to an SNR of 1",
        unit="dB",
        aliases=("dr",),
        better="higher",
        picture="snr-3",
        averages=False,
    ),
]
