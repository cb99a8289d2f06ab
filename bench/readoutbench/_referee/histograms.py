"""Each row's cumulative histogram, from which a shared ramp's questions are answered."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, read_only, row_bands
from readoutbench._compile.inner import inner
from readoutbench._compile.kernel import kernel
from readoutbench._compile.objects import count_ones
from readoutbench._metrics.ccm import four_at
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import RowSamples, delays_of

FAR = 1 << 30
"""Beyond any reference."""
AHEAD = 4

# What a bin is.
EVERY_CODE, CODE_IN_USE, PIXEL = range(3)

_MOST_PIXELS_KEPT = 1 << 24
_MOST_CODES_A_COLUMN = 2
_NO_LEVELS, _NO_CODES, _NO_INDEX = (np.empty((1, 0), kind) for kind in ("f8", "u2", "i8"))


class Histograms(NamedTuple):
    """Of a band of rows."""

    rows: slice
    binned_by: int
    pixels: Array
    """For each pixel, its bin."""
    below: Array
    """By row and bin, the number of pixels in all lower bins."""
    levels: Array = _NO_LEVELS
    """Of bins that are pixels: by row and bin, rising, and then `FAR` `AHEAD` times."""
    codes: Array = _NO_CODES
    """Of bins that are codes in use: by row and bin, rising."""
    in_use: Array = _NO_INDEX
    """The index of the codes in use, by row; see `in_use_below`."""
    delays: Array = _NO_LEVELS
    """Of bins that are pixels, where columns differ in it: by row and bin, shaped as `below`."""
    samples: Array = _NO_LEVELS
    """Where there are several of a row: their levels, without the comparator's noise."""


class Sampling(NamedTuple):
    samples: int
    """Of each row. They stand in a band as rows of their own, one after the other."""
    by_level: bool
    """Slower, and needed for delays, and for references between the codes of analog levels."""


@inner
def in_use_below(index: Array, code: int) -> int:
    """Each word of the index has a bit for each of 32 codes, and above them the count before it."""
    word = index[np.uint64(code) >> np.uint64(5)]
    return (word >> 32) + count_ones(word & ((1 << (code & 31)) - 1))


def histograms_of(frame: Frame, sampling: Sampling) -> Iterable[Histograms]:
    made = _histograms(frame, sampling)
    is_first = sampling not in frame._kept and frame._of_the_run is None
    if is_first or sampling.samples * frame.codes.size > _MOST_PIXELS_KEPT:
        frame._kept[sampling] = None  # a frame that is converted only once is not worth the memory
        return made
    frame._kept[sampling] = bands = frame._kept.get(sampling) or list(made)
    return bands


def _histograms(frame: Frame, sampling: Sampling) -> Iterator[Histograms]:
    (height, width), top = frame.shape, frame.chip.full_scale
    by_every_code = top <= max(_MOST_CODES_A_COLUMN * width, 256)
    is_sampled = sampling.samples > 1 or frame.chip.circuit.comparator_noise
    room = top if by_every_code else max(width, top // 32)
    if is_sampled or sampling.by_level:
        room = sampling.samples * max(room, width)
    for rows in row_bands((height, max(room, width // 8))):
        seen, whole, samples = frame, rows, _NO_LEVELS
        if is_sampled:
            samples, compared = _sampled(frame, range(height)[rows], sampling.samples)
            seen, whole = Frame(compared, frame.chip), slice(None)
        if sampling.by_level:
            band = _by_pixel(rows, seen.levels[whole], delays_of(frame))
        else:
            by_code = _by_every_code if by_every_code else _by_code_in_use
            band = by_code(rows, seen.codes[whole], top)
        yield band._replace(samples=samples) if sampling.samples > 1 else band


def _sampled(frame: Frame, rows: range, samples: int) -> tuple[Array, Array]:
    """The samples, and what the comparators see of them."""
    taken: list[Array] = []
    compared: list[Array] = []
    for row in rows:
        source = RowSamples(frame, row)
        taken += [frame.levels[row], *(source.fresh() for _ in range(samples - 1))]
        compared += map(source.compared, taken[-samples:])
    return np.stack(taken), np.stack(compared)


def _by_pixel(rows: slice, unsorted: Array, delays: Array) -> Histograms:
    height, width = unsorted.shape
    ranks, order = np.arange(width + 1, dtype=np.int32), np.argsort(unsorted, axis=1)
    pixels = np.empty(order.shape, np.uint32)
    np.put_along_axis(pixels, order, ranks[:-1], axis=1)
    levels = np.full((height, width + AHEAD), FAR, np.float64)
    levels[:, :-AHEAD] = np.take_along_axis(unsorted, order, axis=1)
    band = Histograms(rows, PIXEL, read_only(pixels), np.tile(ranks, (height, 1)), levels)
    return band._replace(delays=np.pad(delays[order], [(0, 0), (0, 1)])) if delays.any() else band


def _by_every_code(rows: slice, codes: Array, top: int) -> Histograms:
    below = np.empty((len(codes), top + 1), np.int32)
    _count_every_code(codes, np.zeros(top, np.int32), np.zeros(top, np.int32), below)
    return Histograms(rows, EVERY_CODE, codes, below)


def _by_code_in_use(rows: slice, codes: Array, top: int) -> Histograms:
    height, width = codes.shape
    pixels, index = np.empty_like(codes), np.zeros((height, top // 32 + 1), np.int64)
    below = np.zeros((height, width + 1), np.int32)
    in_order = np.empty(below.shape, np.uint16)
    _count_codes_in_use(codes, index, pixels, below, in_order)
    return Histograms(rows, CODE_IN_USE, read_only(pixels), below, codes=in_order, in_use=index)


@kernel
def _count_every_code(codes: Array, even: Array, odd: Array, below: Array) -> None:
    """Two tallies, since neighbours often share a code, and would wait for it."""
    for row in range(len(codes)):
        line, counted = codes[row], below[row]
        for group in range(len(line) // 4):
            a, b, c, d = four_at(line, group)
            even[a] += 1
            odd[b] += 1
            even[c] += 1
            odd[d] += 1
        for column in range(len(line) // 4 * 4, len(line)):
            even[line[column]] += 1
        counted[0] = total = 0
        for code in range(len(even)):
            total += even[code] + odd[code]
            counted[code + 1] = total
            even[code] = odd[code] = 0


@kernel
def _count_codes_in_use(
    codes: Array, index: Array, pixels: Array, below: Array, in_order: Array
) -> None:
    """The index puts them in order, with no sort and no pass over every code."""
    for row in range(len(codes)):
        line, words, bin_of = codes[row], index[row], pixels[row]
        counted, code_of = below[row], in_order[row]
        for column in range(len(line)):
            words[np.uint64(line[column] >> 5)] |= 1 << (line[column] & 31)
        bins = 0
        for word in range(len(words)):
            words[word], bins = words[word] | bins << 32, bins + count_ones(words[word])
        for column in range(len(line)):
            code = line[column]
            bin_of[column] = own = np.uint64(in_use_below(words, code))
            code_of[own] = code
            counted[own] += 1
        total = 0
        for each in range(bins + 1):
            counted[each], total = total, total + counted[each]
