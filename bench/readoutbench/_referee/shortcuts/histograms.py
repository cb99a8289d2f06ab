"""Histograms by code, which answer a shared ramp's questions without sorting each row."""

from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, read_only
from readoutbench._compile.inner import inner
from readoutbench._compile.kernel import kernel
from readoutbench._compile.objects import count_ones
from readoutbench._metrics.ccm import four_at

_MOST_CODES_A_COLUMN = 2


class Bins(NamedTuple):
    """Bins group the pixels of some rows, from the darkest up. Each array has a row for each."""

    of_pixel: Array
    below: Array
    """For each bin, the number of pixels in all lower bins."""
    codes: Array = np.empty((1, 0), np.uint16)
    """The code of each bin, if only the codes in use have one."""
    in_use: Array = np.empty((1, 0), np.int64)
    """The index of those codes, which `in_use_below` reads."""


@inner
def in_use_below(index: Array, code: int) -> int:
    """Count the codes in use below this one.

    Each word of the index has a bit for each of 32 codes. Its upper half counts all earlier words.
    """
    word = index[np.uint64(code) >> np.uint64(5)]
    return (word >> 32) + count_ones(word & ((1 << (code & 31)) - 1))


def has_bin_for_every_code(width: int, full_scale: int) -> bool:
    """Return False if codes far outnumber columns. Then only the codes in use get a bin."""
    return full_scale <= max(_MOST_CODES_A_COLUMN * width, 256)


def bins_by_code(codes: Array, top: int) -> Bins:
    height, width = codes.shape
    if has_bin_for_every_code(width, top):
        below = np.empty((height, top + 1), np.int32)
        _count_every_code(codes, np.zeros(top, np.int32), np.zeros(top, np.int32), below)
        return Bins(codes, below)
    pixels, index = np.empty_like(codes), np.zeros((height, top // 32 + 1), np.int64)
    below = np.zeros((height, width + 1), np.int32)
    in_order = np.empty(below.shape, np.uint16)
    _count_codes_in_use(codes, index, pixels, below, in_order)
    return Bins(read_only(pixels), below, in_order, index)


@kernel
def _count_every_code(codes: Array, even: Array, odd: Array, below: Array) -> None:
    """Count into two tallies, since neighbours often share a code and would wait for one."""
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
    """Count the codes in use. The index orders them without a sort or a pass over every code."""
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
