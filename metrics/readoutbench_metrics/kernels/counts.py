"""An image's histogram. `numpy.bincount` would first copy the image to 64 bits."""

import numpy as np

import readoutbench as rb
from readoutbench_metrics.kernels import index, read_only

_PADDING = 16  # padding: a processor stalls on addresses that are whole pages apart


def pixels_by_code(codes: rb.Array, bits: int) -> rb.Array:
    tallies = np.zeros((4, (1 << 8 * codes.itemsize) + _PADDING), np.int64)
    _count(read_only(codes.ravel()), tallies)
    return tallies[:, : 1 << bits].sum(axis=0)


@rb.kernel
def _count(codes: rb.Array, tallies: rb.Array) -> None:
    """Count into four tallies, since neighbours with one code would wait for the same counter."""
    whole = len(codes) // 4 * 4
    for first in range(0, whole, 4):
        a, b = codes[index(first)], codes[index(first + 1)]
        c, d = codes[index(first + 2)], codes[index(first + 3)]
        tallies[0, a] += 1
        tallies[1, b] += 1
        tallies[2, c] += 1
        tallies[3, d] += 1
    for code in codes[whole:]:
        tallies[0, code] += 1
