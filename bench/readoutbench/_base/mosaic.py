"""Bayer mosaics. A pattern names the filters of the top left 2×2 pixels, row by row."""

from typing import Any, Literal, cast, get_args

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError

Pattern = Literal["rggb", "grbg", "gbrg", "bggr"]
PATTERNS: tuple[Pattern, ...] = get_args(Pattern)
_SAMPLE, _SMALLEST_SAMPLE, _MOSAIC_CONTRAST = 1024, 32, 1.25
SITES = ((0, 0), (0, 1), (1, 0), (1, 1))


def as_pattern(cfa: Any) -> Pattern | None:
    """Return the checked Bayer pattern, or None for a grey image (given as None or `"none"`)."""
    word = "none" if cfa is None else str(cfa).lower()
    if word == "none":
        return None
    if word not in PATTERNS:
        raise UserError(f"{cfa!r:.60} is no Bayer pattern; allowed: {', '.join(PATTERNS)} or none")
    return word


def shifted(cfa: Pattern, top: int, left: int) -> Pattern:
    """Return the pattern of a crop that starts at this pixel. Shifting twice undoes the shift."""
    filters = (cfa[(row + top) % 2 * 2 + (column + left) % 2] for row, column in SITES)
    return cast("Pattern", "".join(filters))


def planes(mosaic: Array) -> list[Array]:
    """Return views of the four colour planes, in the order of the pattern's letters."""
    return [mosaic[row::2, column::2] for row, column in SITES]


def through_filters(rgb: Array, cfa: Pattern) -> Array:
    """Make a mosaic, in which each pixel keeps only the channel that its filter passes."""
    mosaic = np.empty(rgb.shape[:2], rgb.dtype)
    for target, source, colour in zip(planes(mosaic), planes(rgb), cfa, strict=True):
        target[...] = source[..., "rgb".index(colour)]
    return mosaic


def looks_like_a_mosaic(pixels: Array) -> bool:
    """Return whether pixels two apart are more alike than neighbours, as they are in a mosaic."""
    if min(pixels.shape) < _SMALLEST_SAMPLE:
        return False
    top, left = (max(side - _SAMPLE, 0) // 2 for side in pixels.shape)
    sample = pixels[top : top + _SAMPLE, left : left + _SAMPLE].astype(np.int32)
    return all(
        abs(each[1:] - each[:-1]).mean() > _MOSAIC_CONTRAST * abs(each[2:] - each[:-2]).mean()
        for each in (sample, sample.T)
    )


def mosaic_warning(name: str) -> str:
    return (
        f"{name} looks like a Bayer mosaic, whose pattern misleads SSIM; "
        "name the pattern, as in --cfa rggb, or pass --cfa none"
    )
