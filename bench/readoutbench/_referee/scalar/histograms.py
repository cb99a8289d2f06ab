"""Each row's cumulative histogram, from which a shared ramp's questions are answered."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from readoutbench._base.arrays import Array, read_only, row_bands
from readoutbench._compile.kernel import kernel
from readoutbench._metrics.ccm import four_at
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import RowSamples

FAR = 1 << 30
"""Beyond any reference."""
AHEAD = 4
_MOST_PIXELS_KEPT = 1 << 24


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


class Sampling(NamedTuple):
    samples: int
    """Of each row. They stand in a band as rows of their own, one after the other."""
    by_level: bool
    """Slower, and needed for references between the codes of analog levels."""


def histograms_of(frame: Frame, sampling: Sampling) -> Iterable[Histograms]:
    made = _histograms(frame, sampling)
    if sampling not in frame._kept or sampling.samples * frame.codes.size > _MOST_PIXELS_KEPT:
        frame._kept[sampling] = None  # a frame that is converted only once is not worth the memory
        return made
    frame._kept[sampling] = bands = frame._kept[sampling] or list(made)
    return bands


def _histograms(frame: Frame, sampling: Sampling) -> Iterator[Histograms]:
    (height, width), top = frame.shape, frame.chip.full_scale
    tallies = np.zeros((2, top), np.int32)
    for rows in row_bands((height, sampling.samples * max(width, 256))):
        if sampling.samples > 1 or frame.chip.circuit.comparator_noise:
            seen = Frame(_sampled(frame, range(height)[rows], sampling.samples), frame.chip)
            whole = slice(None)
        else:
            seen, whole = frame, rows
        if sampling.by_level:
            yield _by_level(rows, seen.levels[whole])
        else:
            yield _by_code(rows, seen.codes[whole], tallies)


def _sampled(frame: Frame, rows: range, samples: int) -> Array:
    lines: list[Array] = []
    for row in rows:
        source = RowSamples(frame, row)
        taken = [frame.levels[row], *(source.fresh() for _ in range(samples - 1))]
        lines += map(source.compared, taken)
    return np.stack(lines)


def _by_level(rows: slice, unsorted: Array) -> Histograms:
    height, width = unsorted.shape
    ranks, order = np.arange(width + 1, dtype=np.uint32), np.argsort(unsorted, axis=1)
    pixels = np.empty(order.shape, np.uint32)
    np.put_along_axis(pixels, order, ranks[:-1], axis=1)
    levels = np.full((height, width + AHEAD), FAR, np.float64)
    levels[:, :-AHEAD] = np.take_along_axis(unsorted, order, axis=1)
    below = np.tile(ranks.astype(np.int32), (height, 1))
    return Histograms(rows, read_only(pixels), ranks[None], levels, below)


def _by_code(rows: slice, codes: Array, tallies: Array) -> Histograms:
    (height, width), top = codes.shape, tallies.shape[1]
    if top <= max(width, 256):
        keys, below = np.arange(top, dtype=np.uint32)[None], np.empty((height, top + 1), np.int32)
        _count_every_code(codes, tallies, below)
        levels = np.append(keys + 0.5, [FAR] * AHEAD)[None]
        return Histograms(rows, codes, keys, levels, below, every_code_has_a_bin=True)
    shape = height, width + AHEAD
    keys, levels, below = np.empty(shape, np.uint32), np.empty(shape), np.empty(shape, np.int32)
    _count_those_present(codes, tallies[0], np.zeros(top // 64, np.uint64), keys, levels, below)
    return Histograms(rows, codes, keys, levels, below)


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
