"""Each row's cumulative histogram, from which a shared ramp's questions are answered."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from readoutbench._base.arrays import Array, read_only, row_bands
from readoutbench._compile.kernel import kernel
from readoutbench._metrics.ccm import four_at
from readoutbench._sensor.frame import Frame

FAR = 1 << 30
"""Beyond any reference."""
AHEAD = 4


class Histograms(NamedTuple):
    """Of a band of rows. A bin is a code; in deep rows, a code that occurs; or a single pixel.

    Where `keys` and `levels` have one line, it holds for every row.
    """

    rows: slice
    pixels: Array
    """For each pixel, its bin's key."""
    keys: Array
    """By row and bin."""
    levels: Array
    """By row and bin, rising, and then `FAR` at least `AHEAD` times."""
    below: Array
    """By row and bin, the number of pixels in all lower bins."""
    every_code_has_a_bin: bool = False


def histograms_of(frame: Frame, *, by_level: bool) -> Iterable[Histograms]:
    """`by_level` is slower, and is needed for references between the codes of analog levels."""
    made, key = _by_level(frame) if by_level else _by_code(frame), ("histograms", by_level)
    if key not in frame._kept:  # a frame that is converted only once is not worth the memory
        frame._kept[key] = None
        return made
    frame._kept[key] = bands = frame._kept[key] or list(made)
    return bands


def _by_level(frame: Frame) -> Iterator[Histograms]:
    ranks = np.arange(frame.shape[1] + 1, dtype=np.uint32)
    for rows in row_bands(frame.shape):
        order = np.argsort(frame.levels[rows], axis=1)
        pixels = np.empty(order.shape, np.uint32)
        np.put_along_axis(pixels, order, ranks[:-1], axis=1)
        levels = np.full((len(order), frame.shape[1] + AHEAD), FAR, np.float64)
        levels[:, :-AHEAD] = np.take_along_axis(frame.levels[rows], order, axis=1)
        below = np.tile(ranks.astype(np.int32), (len(order), 1))
        yield Histograms(rows, read_only(pixels), ranks[None], levels, below)


def _by_code(frame: Frame) -> Iterator[Histograms]:
    top, width = frame.chip.full_scale, frame.shape[1]
    shallow = top <= max(width, 256)
    tallies = np.zeros((2, top), np.int32)
    for rows in row_bands((frame.shape[0], max(width, 256))):
        codes = frame.codes[rows]
        if shallow:
            keys = np.arange(top, dtype=np.uint32)[None]
            levels, below = (
                np.append(keys + 0.5, [FAR] * AHEAD)[None],
                np.empty((len(codes), top + 1), np.int32),
            )
            _count_every_code(codes, tallies, below)
        else:
            shape = len(codes), width + AHEAD
            keys, levels, below = (np.empty(shape, t) for t in (np.uint32, np.float64, np.int32))
            _count_those_present(
                codes, tallies[0], np.zeros(top // 64, np.uint64), keys, levels, below
            )
        yield Histograms(rows, codes, keys, levels, below, shallow)


@kernel
def _count_every_code(codes: Array, tallies: Array, below: Array) -> None:
    even, odd = tallies[0], tallies[1]  # neighbours often share a code, and would wait for it
    for row in range(len(codes)):
        line, counted = codes[row], below[row]
        for group in range(len(line) // 4):
            a, b, c, d = four_at(line, group)
            even[a] += 1
            odd[b] += 1
            even[c] += 1
            odd[d] += 1
        for code in line[len(line) // 4 * 4 :]:
            even[code] += 1
        counted[0] = total = 0
        for code in range(len(even)):
            total += even[code] + odd[code]
            counted[code + 1] = total
            even[code] = odd[code] = 0


@kernel
def _count_those_present(
    codes: Array, tally: Array, present: Array, keys: Array, levels: Array, below: Array
) -> None:
    """A bit for each code puts them in order, with no sort and no pass over every code."""
    one = np.uint64(1)
    for row in range(len(codes)):
        line, key_of, level_of, counted = codes[row], keys[row], levels[row], below[row]
        for column in range(len(line)):
            code = np.uint64(line[column])
            tally[code] += 1
            present[code >> np.uint64(6)] |= one << (code & np.uint64(63))
        each, total = np.uint64(0), 0
        for word in range(len(present)):
            members, present[word] = present[word], 0
            while members:
                code = np.uint64(64 * word) + trailing_zeros(members)
                members &= members - one
                key_of[each], level_of[each], counted[each] = code, np.int64(code) + 0.5, total
                total += tally[code]
                tally[code] = 0
                each += one
        level_of[each : each + np.uint64(AHEAD)], counted[each] = FAR, total
