"""The conversion complexity metric (CCM) of each row of an image.

Elmezayen, "Smart Readout Electronics for CMOS Image Sensors", University of Idaho, 2020, chapter 4.
It lives in the host because ranking, converters and the `ccm` metric all need it.
"""

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array, as_codes, depth_of, read_only
from readoutbench._compile.kernel import kernel
from readoutbench._compile.objects import trailing_zeros

SCRATCH_ROWS = 5


def row_ccm(codes: ArrayLike, bits: int) -> Array:
    """Return each row's CCM: 1 for a black row, about 0 for one spread evenly over all codes.

    The thesis's minimum is no true bound, so a row can fall below 0. An image's CCM is the mean
    of these values, clipped to [0, 1].
    """
    bits = depth_of(codes, bits, lowest=1)
    checked = read_only(as_codes(codes, bits))
    scores = np.empty(len(checked))
    _score_rows(checked, 1 << bits, ccm_scratch(bits), scores)
    return scores


def ccm_scratch(bits: int) -> Array:
    """Make the working space for `ccm_of_row`, which can use it again without clearing it."""
    return np.zeros((SCRATCH_ROWS, (1 << bits) + 1), np.uint32)


@kernel
def _score_rows(codes: Array, bins: int, scratch: Array, scores: Array) -> None:
    for row in range(len(codes)):
        scores[row] = ccm_of_row(codes[row], codes.shape[1], bins, scratch)


@kernel(error_model="numpy")
def ccm_of_row(codes: Array, width: int, bins: int, scratch: Array) -> float:
    """Compute the CCM from the sum of j / Z_j, where the histogram has Z_j runs of j empty bins.

    `codes` need hold each of the row's codes only once. Each step clears what it used, so a row's
    cost follows its width and not the number of bins.
    """
    if width == 1:  # minimum and maximum coincide, and one pixel is a flat row
        return 1.0
    present, distinct, runs_of, lengths = scratch[0], scratch[1], scratch[2], scratch[3]
    if bins <= len(codes):
        count = _list_in_order(codes, present[:bins], distinct)
    else:
        count = _list_distinct(codes, present, distinct)
        _sort_distinct(distinct[:count], scratch[4])
    distinct[count] = bins  # closes the run above the brightest code
    kinds, run_start, score = 0, 0, 0.0
    for code in distinct[: count + 1]:
        length = np.uint32(code - run_start)
        run_start = code + 1
        lengths[kinds] = length
        kinds += runs_of[length] == 0
        runs_of[length] += 1
    for length in lengths[:kinds]:
        score += length / runs_of[length]
        runs_of[length] = 0
    lowest, highest = max(bins - width, 0) / (bins * width**2), 1 - 1 / bins
    return (score / bins - lowest) / (highest - lowest)


@kernel(forceinline=True, no_cpython_wrapper=True)
def four_at(row: Array, group: int) -> tuple[int, int, int, int]:
    """Read four pixels before counting any, since some processors delay a load behind stores."""
    first = 4 * group
    a, b, c, d = np.uint64(first), np.uint64(first + 1), np.uint64(first + 2), np.uint64(first + 3)
    return row[a], row[b], row[c], row[d]


@kernel(no_cpython_wrapper=True)
def _list_in_order(row: Array, present: Array, distinct: Array) -> int:
    for group in range(len(row) // 4):
        for code in four_at(row, group):
            present[code] = 1
    for code in row[len(row) // 4 * 4 :]:
        present[code] = 1
    count = 0
    for code in range(len(present)):
        distinct[np.uint32(count)] = code
        count += present[code]
        present[code] = 0
    return count


@kernel(no_cpython_wrapper=True)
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


@kernel(no_cpython_wrapper=True)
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
