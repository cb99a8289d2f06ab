"""The conversion complexity metric (CCM) of each row of an image.

Elmezayen, "Smart Readout Electronics for CMOS Image Sensors", University of Idaho, 2020, chapter 4.
It lives in the host because ranking, converters and the `ccm` metric all need it.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import ArrayLike

from readoutbench._compile.kernel import kernel
from readoutbench._core.arrays import Array, as_codes, depth_of, read_only


def row_ccm(codes: ArrayLike, bits: int) -> Array:
    """Each row's CCM: 1 for a black row, about 0 for one that spreads evenly over all codes.

    The thesis's minimum is no true bound, so a row can fall below 0. An image's CCM is the mean
    of these values, clipped to [0, 1].
    """
    bits = depth_of(codes, bits, lowest=1)
    checked = read_only(as_codes(codes, bits))
    (height, width), bins = checked.shape, 1 << bits
    if width == 1:  # minimum and maximum coincide, and one pixel is a flat row
        return np.ones(height)
    scores = np.zeros(height)
    _score_rows(checked, bins, np.zeros((5, bins + 1), np.uint32), scores)
    lowest, highest = max(bins - width, 0) / (bins * width**2), 1 - 1 / bins
    return (scores / bins - lowest) / (highest - lowest)


@kernel(error_model="numpy")
def _score_rows(codes: Array, bins: int, scratch: Array, scores: Array) -> None:
    """Sum j / Z_j for each row, whose histogram has Z_j runs of j empty bins.

    Each step clears what it used, so a row's cost follows its width and not the number of bins.
    """
    present, distinct, runs_of, lengths = scratch[0], scratch[1], scratch[2], scratch[3]
    for row in range(len(codes)):
        count = _list_distinct(codes[row], present, distinct)
        _sort_distinct(distinct[:count], scratch[4])
        distinct[count] = bins  # closes the run above the brightest code

        kinds, run_start = 0, 0
        for code in distinct[: count + 1]:
            length = np.uint32(code - run_start)
            run_start = code + 1
            lengths[kinds] = length
            kinds += runs_of[length] == 0
            runs_of[length] += 1
        for length in lengths[:kinds]:
            scores[row] += length / runs_of[length]
            runs_of[length] = 0


@kernel
def _list_distinct(row: Array, present: Array, distinct: Array) -> int:
    count = 0
    for column in range(len(row)):
        code = row[column]
        distinct[np.uint32(count)] = code  # kept only if new: a branch here would be mispredicted
        count += present[code] == 0
        present[code] = 1
    for code in distinct[:count]:
        present[code] = 0
    return count


@kernel
def _sort_distinct(codes: Array, bitmap: Array) -> None:
    """Sort through a bit for each code, and a bit for each word of those to skip the empty ones."""
    words = (len(bitmap) + 30) // 32
    in_use = bitmap[words:]
    for code in codes:
        bitmap[code >> 5] |= 1 << (code & 31)
        in_use[code >> 10] |= 1 << (code >> 5 & 31)
    count = 0
    for group in range((words + 31) // 32):
        used, in_use[group] = np.int64(in_use[group]), 0
        while used:
            word = 32 * group + trailing_zeros(used)
            used &= used - 1
            members, bitmap[word] = np.int64(bitmap[word]), 0
            while members:
                codes[count] = 32 * word + trailing_zeros(members)
                members &= members - 1
                count += 1
