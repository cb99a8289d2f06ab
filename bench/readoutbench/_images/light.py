"""From a camera's linear codes back to the light that made them."""

from dataclasses import replace

import numpy as np

from readoutbench._base.arrays import Array, row_bands
from readoutbench._base.errors import UserError
from readoutbench._images.scene import Image


def with_light(image: Image, black: float | Array, white: float, *, dither: bool) -> Image:
    """Take the black level off the codes, and give them light that is 1 at the code `white`.

    `black` may be a tile. As in DNG, its highest level sets one gain for all colours.
    """
    codes, top, tile = image.pixels, (1 << image.bits) - 1, np.atleast_2d(black)
    highest = float(tile.max())
    if white > top:
        raise UserError(f"--white {white:g} is above {top}, the top code at {image.bits} bits")
    if highest >= white:
        raise UserError(f"the black level, {highest:g}, must be below the white level, {white:g}")
    pixels, light = np.empty_like(codes), np.empty(codes.shape, np.float32)
    black_rows = tile.take(np.arange(codes.shape[1]), axis=1, mode="wrap")
    for rows in row_bands(codes.shape):
        levels = codes[rows].astype(np.float64)
        levels -= black_rows[(rows.start + np.arange(len(levels))) % len(tile)]
        pixels[rows] = np.floor(levels.clip(0) + 0.5)
        if dither:
            levels += _dither(rows.start * codes.shape[1], levels.size).reshape(levels.shape)
        light[rows] = (levels / (white - highest)).clip(0, 1)
    return replace(image, pixels=pixels, light=light)


def _dither(first: int, count: int) -> Array:
    """Return noise that is uniform over one code, made from each pixel's number by SplitMix64.

    numpy does not promise its generators the same numbers in every release.
    """
    state = np.arange(first + 1, first + count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        state ^= state >> np.uint64(shift)
        state *= np.uint64(factor)
    return ((state >> np.uint64(40)).astype(np.float64) + 0.5) / (1 << 24) - 0.5
