"""Bayer mosaics. A pattern names the filters of the top left 2×2 pixels, row by row."""

from typing import Any, Literal, cast, get_args

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError

Pattern = Literal["rggb", "grbg", "gbrg", "bggr"]
PATTERNS: tuple[Pattern, ...] = get_args(Pattern)
SITES = ((0, 0), (0, 1), (1, 0), (1, 1))


def as_pattern(cfa: Any) -> Pattern | None:
    """None, or `"none"`, is a grey image."""
    word = cfa.lower() if isinstance(cfa, str) else cfa
    if word is None or (isinstance(word, str) and word == "none"):
        return None
    if not isinstance(word, str) or word not in PATTERNS:
        raise UserError(f"cfa cannot be {cfa!r:.60}; allowed: {', '.join(PATTERNS)} or none")
    return word


def shifted(cfa: Pattern, top: int, left: int) -> Pattern:
    """The pattern of a crop that starts there. Shifting twice gives the first pattern back."""
    filters = (cfa[(row + top) % 2 * 2 + (column + left) % 2] for row, column in SITES)
    return cast("Pattern", "".join(filters))


def planes(mosaic: Array) -> list[Array]:
    """Views of the four planes, in the order of the pattern's letters."""
    return [mosaic[row::2, column::2] for row, column in SITES]


def through_filters(rgb: Array, cfa: Pattern) -> Array:
    """Of each pixel, the one channel that its filter passes."""
    mosaic = np.empty(rgb.shape[:2], rgb.dtype)
    for target, source, colour in zip(planes(mosaic), planes(rgb), cfa, strict=True):
        target[...] = source[..., "rgb".index(colour)]
    return mosaic
