"""A sensor's data sheet by the photon-transfer method of EMVA 1288."""

import math
from dataclasses import dataclass, field

import numpy as np

from readoutbench._analysis.measured.stacks import Series, Stack
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError

_LINEAR_SHARE = 0.7  # of saturation: the standard's range for the gain
_LEAST_DARK_VARIANCE = 0.24  # below it, says the standard, quantisation hides the noise
_QUANTISATION = 1 / 12
_SIGNIFICANT = 3  # standard errors
_COARSE_STEP = 0.05
_MOST_NONLINEARITY = 0.1
_MOSAIC = 0.025  # rms, of the signal: two colours that are 5% apart
_CLIPPED = 0.005


@dataclass
class SensorFit:
    bits: int
    signal: Array
    """Each flat's mean above its dark's, rising."""
    variance: Array
    """Each flat's temporal variance above its dark's."""
    fitted: Array
    """Marks the flats that the gain was fitted to."""
    sensor: dict[str, float] = field(default_factory=dict)
    """Keys of a suite's `[sensor]` table."""
    others: dict[str, float] = field(default_factory=dict)
    not_measured: dict[str, str] = field(default_factory=dict)
    """For each key that could not be measured, the reason."""
    notes: list[str] = field(default_factory=list)


def fit_sensor(series: Series) -> SensorFit:
    flats = sorted(series.flats, key=lambda pair: pair[0].mean - pair[1].mean)
    if not flats:
        raise UserError("there are only dark frames; add pairs of flat frames up to saturation")
    signal = np.array([flat.mean - dark.mean for flat, dark in flats])
    variance = np.array([flat.temporal - dark.temporal for flat, dark in flats])
    peak = int(variance.argmax())
    saturates = _falls_after(peak, flats)
    fitted = signal <= (_LINEAR_SHARE * signal[peak] if saturates else signal[-1])
    fitted &= signal > 0
    linear = [pair for pair, is_fitted in zip(flats, fitted, strict=True) if is_fitted]
    _check_frames(linear)
    gain = float(signal[fitted] @ variance[fitted] / (signal[fitted] @ signal[fitted]))
    if gain <= 0:
        raise UserError("the noise does not rise with the light; use raw frames, not denoised ones")

    fit = SensorFit(flats[0][0].bits, signal, variance, fitted, notes=list(series.notes))
    fit.sensor["gain"] = gain
    _check_line(fit)
    _dark_level_and_noise(fit, series.darks)
    _full_well(fit, peak if saturates else None)
    _dark_patterns(fit, max(series.darks, key=lambda dark: len(dark.names)))
    half = signal[peak] / 2 if saturates else signal[-1]
    _prnu(fit, *min(linear, key=lambda p: (-len(p[0].names), abs(p[0].mean - p[1].mean - half))))
    fit.not_measured["reset_level, reset_offsets, reset_noise"] = "CDS removes them from frames"
    return fit


def _falls_after(peak: int, flats: list[tuple[Stack, Stack]]) -> bool:
    """Tell whether the variance falls after its peak by more than chance.

    Two flats with nearly the same light may come in either order.
    """
    top, last = flats[peak][0], flats[-1][0]
    error = math.sqrt(4 / math.prod(top.shape))
    return last.temporal < top.temporal * (1 - _SIGNIFICANT * error)


def _check_frames(linear: list[tuple[Stack, Stack]]) -> None:
    if len(linear) < 2:
        raise UserError(
            "the gain needs flat pairs at two levels or more between dark and 70% of saturation, "
            f"and there is {'one' if linear else 'none'}; add pairs with less light"
        )
    for flat, _ in linear:
        if flat.temporal < 1e-6:
            raise UserError(f"{' and '.join(flat.names[:2])} are copies; take two exposures")
    flat, dark = linear[-1]
    period, variance = _repeating(flat, dark)
    if variance > (_MOSAIC * (flat.mean - dark.mean)) ** 2:
        raise UserError(
            f"{flat.names[0]} shows a colour mosaic that repeats every {period} pixels, and its "
            "colours saturate at different levels of light; save one colour of every frame, such "
            f"as img(1:{period}:end, 1:{period}:end)"
        )


def _repeating(flat: Stack, dark: Stack) -> tuple[int, float]:
    """Return the period of the signal's repeating pattern, and its variance beyond chance."""
    variances = {}
    for period, tile in flat.tiles.items():
        variance = float((tile - dark.tiles[period]).var())
        chance = (flat.spatial + dark.spatial) * period**2 / math.prod(flat.shape)
        variances[period] = variance if variance > _SIGNIFICANT * chance else 0.0
    # Every multiple of the period shows the pattern too.
    return next(each for each in variances.items() if each[1] >= 0.9 * max(variances.values()))


def _check_line(fit: SensorFit) -> None:
    line = fit.sensor["gain"] * fit.signal[fit.fitted]
    stray = float(np.abs(fit.variance[fit.fitted] - line).max() / line.max())
    if stray > _MOST_NONLINEARITY:
        fit.notes.append(
            f"the variance strays from a straight line by {stray:.0%} of its range, so the gain "
            "is doubtful; see the plot, and switch off gamma, denoising and automatic gain"
        )


def _dark_level_and_noise(fit: SensorFit, darks: list[Stack]) -> None:
    gain = fit.sensor["gain"]
    times = [dark.exposure for dark in darks if dark.exposure is not None]
    if len(set(times)) > 2:  # the standard takes both at an exposure of zero
        slope, black = np.polyfit(times, [dark.mean for dark in darks], 1)
        variance = np.polyfit(times, [dark.temporal for dark in darks], 1)[1]
        if slope > 0:
            fit.others["dark_electrons_a_second"] = float(slope / gain)
            why = f"it is {slope / gain:.3g} electrons per second; multiply by your exposure time"
        else:
            why = "the dark level does not rise with the exposure time"
    else:
        shortest = min(darks, key=lambda dark: (dark.exposure or 0, dark.mean))
        black, variance = shortest.mean, shortest.temporal
        why = "it needs an EMVA 1288 descriptor with dark frames at three exposure times"
    fit.not_measured["dark_current"] = why
    fit.sensor["black_level"] = max(float(black), 0)
    fit.others["dark_noise_codes"] = math.sqrt(max(variance, 0))
    electrons = math.sqrt(max(variance, _LEAST_DARK_VARIANCE) - _QUANTISATION) / gain
    fit.sensor["read_noise"] = electrons
    if variance < _LEAST_DARK_VARIANCE:
        fit.not_measured["read_noise"] = (
            "the dark frames hardly differ from each other, so the value is only an upper limit"
        )
    if (clipped := max(dark.at_zero for dark in darks)) > _CLIPPED:
        fit.notes.append(
            f"{clipped:.1%} of the dark pixels are clipped at 0, so the read noise is too low "
            "and the gain is off; raise the camera's black level"
        )


def _full_well(fit: SensorFit, peak: int | None) -> None:
    gain = fit.sensor["gain"]
    reached, brightest = fit.signal[-1 if peak is None else peak] / gain, fit.signal[-1] / gain
    if peak is None:
        fit.sensor["full_well"] = ((1 << fit.bits) - 1 - fit.sensor["black_level"]) / gain
        fit.not_measured["full_well"] = (
            f"no flat frame saturates, so it is above {reached:.0f} electrons; the value given is "
            "the charge that fills the converter's range"
        )
        return
    fit.sensor["full_well"] = float(reached)
    if fit.signal[peak + 1] > (1 + _COARSE_STEP) * fit.signal[peak]:
        fit.notes.append(
            f"full_well lies between {reached:.0f} and {brightest:.0f} electrons, and the lower "
            "value is used; take finer steps of light near saturation"
        )


def _dark_patterns(fit: SensorFit, dark: Stack) -> None:
    """Store the column offsets and the DSNU apart, because the sensor model adds the two.

    The DSNU of EMVA 1288 includes the column offsets.
    """
    rows, columns = dark.shape
    by_chance = (dark.spatial - dark.columns) / (rows - 1)
    offsets, offsets_error = dark.columns - by_chance, by_chance * math.sqrt(2 / (columns - 1))
    has_offsets = _store_pattern(fit, "column_offsets", offsets, offsets_error)
    _store_pattern(fit, "dsnu", dark.fixed - has_offsets * offsets, dark.fixed_error)


def _prnu(fit: SensorFit, flat: Stack, dark: Stack) -> None:
    variance, error = flat.fixed - dark.fixed, math.hypot(flat.fixed_error, dark.fixed_error)
    is_measured = _store_pattern(fit, "prnu", variance, error, unit=flat.mean - dark.mean)
    if is_measured and (shading := flat.shading - dark.shading) > variance / 4:
        fit.notes.append(
            f"{min(shading / variance, 1):.0%} of the variance behind prnu is shading across the "
            "frame; if the lamp or the lens causes it, crop the frames to their middle"
        )
    period, repeating = _repeating(flat, dark)
    if is_measured and repeating > variance / 4:
        fit.notes.append(
            f"{min(repeating / variance, 1):.0%} of the variance behind prnu repeats every "
            f"{period} pixels; if that is a colour filter, save one colour of every frame"
        )


def _store_pattern(
    fit: SensorFit, key: str, variance: float, error: float, unit: float | None = None
) -> bool:
    """Store the pattern's rms, or its upper limit if noise hides it. Tell whether it was seen.

    `unit` is the number of codes in one unit of the key; by default, in one electron.
    """
    unit = unit or fit.sensor["gain"]
    limit = _SIGNIFICANT * error
    if variance > limit:
        fit.sensor[key] = math.sqrt(variance) / unit
    else:
        fit.not_measured[key] = f"temporal noise hides anything below {math.sqrt(limit) / unit:.2g}"
    return variance > limit
