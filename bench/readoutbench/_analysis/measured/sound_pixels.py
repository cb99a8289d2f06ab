"""The part of the frames that photon transfer holds for: one channel, where light falls."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from readoutbench._analysis.measured.stacks import Series, Stack, measure
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError
from readoutbench._images.scene import Image, Scene

_COVERED = 0.25  # of a lit line's signal
_HALF_COVERED = 0.97  # of the signal of the lit lines nearby
_RIM = 4  # lines beside a cover that may lie in its shadow
_MOST_BANDS = 1 / 16  # per line; more bands are the stripes of a colour filter
# Interpolated green gives 0.4, and the coupling between real pixels a few hundredths.
_CORRELATED = 0.1


def sound_part(series: Series) -> Series:
    if not series.flats:
        return series
    flat, dark = _half_lit(series)
    notes = []
    is_colour = _is_colour(flat.frames[0]) or _is_colour(dark.frames[0])
    if is_colour:
        notes.append("the frames are in colour: green is measured, and red and blue are left out")
    noise = math.sqrt(flat.temporal)
    rows = _lit(flat.row_means - dark.row_means, noise)
    columns = _lit(flat.column_means - dark.column_means, noise)
    if covered := [
        _spans(name, ~lit) for name, lit in (("row", rows), ("column", columns)) if not lit.all()
    ]:
        notes.append(
            f"these lines are left out as covered or dead, counting from 1: {' and '.join(covered)}"
        )

    @cache  # a dark serves many flats
    def again(stack: Stack) -> Stack:
        frames = [_in_green(frame) if is_colour else frame for frame in stack.frames]
        return measure(frames, stack.exposure, (np.flatnonzero(rows), np.flatnonzero(columns)))

    if notes:
        flats = [(again(flat), again(dark)) for flat, dark in series.flats]
        series = replace(series, darks=list(map(again, series.darks)), flats=flats)
    if _shares_noise(*_half_lit(series)):
        cause = "neighbouring pixels share their noise, as after demosaicing or denoising"
        if is_colour:
            raise UserError(f"{flat.names[0]} is in colour, and {cause}; save raw frames")
        notes.append(f"{cause}, so the gain is doubtful; use raw frames")
    return replace(series, notes=series.notes + notes)


def _half_lit(series: Series) -> tuple[Stack, Stack]:
    signal = np.array([flat.mean - dark.mean for flat, dark in series.flats])
    return series.flats[int(np.abs(signal - signal.max() / 2).argmin())]


def _is_colour(frame: Scene) -> bool:
    """Tell whether a frame has colour.

    Filters change nothing in a grey picture, even if it was saved in three channels.
    """
    if frame.load_mosaic is None or (image := frame.load()).cfa:
        return False
    return not np.array_equal(image.pixels, frame.load_mosaic("rggb").pixels)


def _in_green(frame: Scene) -> Scene:
    return replace(frame, load=partial(_green, frame))


def _green(frame: Scene) -> Image:
    """Return the green channel, from two Bayer patterns that together have green at every pixel."""
    assert frame.load_mosaic
    one, other = frame.load_mosaic("grbg"), frame.load_mosaic("rggb")
    pixels = one.pixels.copy()
    pixels[::2, 1::2], pixels[1::2, ::2] = other.pixels[::2, 1::2], other.pixels[1::2, ::2]
    return Image(pixels, one.bits)


def _lit(signal: Array, noise: float) -> Array:
    """Mark the rows, or the columns, that get the full light."""
    typical = np.percentile(signal, 90)
    covered = signal < _COVERED * typical
    if typical < 3 * noise or len(_bands(covered)) > max(3, _MOST_BANDS * len(signal)):
        return np.ones(len(signal), bool)
    lit = ~covered
    for line in np.flatnonzero(lit & (np.convolve(covered, np.ones(2 * _RIM + 1), "same") > 0)):
        near = slice(max(line - 3 * _RIM, 0), line + 3 * _RIM + 1)
        lit[line] = signal[line] > _HALF_COVERED * np.median(signal[near][~covered[near]])
    return lit


def _bands(lines: Array) -> Array:
    """Return the start and the stop of each run of marked lines."""
    return np.flatnonzero(np.diff(lines, prepend=False, append=False)).reshape(-1, 2)


def _spans(name: str, lines: Array) -> str:
    spans = (f"{a + 1} to {b}" if b > a + 1 else str(b) for a, b in _bands(lines))
    return f"{name}{'s' * int(lines.sum() > 1)} {', '.join(spans)}"


def _shares_noise(flat: Stack, dark: Stack) -> bool:
    """Tell whether neighbouring pixels share their shot noise.

    The dark frames' covariance is subtracted, since any sensor shares noise along a row.
    """
    shot_noise = flat.temporal - dark.temporal
    chance = 4 * flat.temporal / math.sqrt(math.prod(flat.shape))
    shared = np.abs(flat.neighbours - dark.neighbours).max()
    return bool(shot_noise > 0 and shared > _CORRELATED * shot_noise + chance)
