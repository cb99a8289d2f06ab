"""An image's histogram. `numpy.bincount` would first copy the image to 64 bits."""

import numpy as np

import readoutbench as rb
from readoutbench_metrics.kernels import index, read_only


def pixels_by_code(codes: rb.Array, bits: int) -> rb.Array:
    tallies = np.zeros((4, 1 << 8 * codes.itemsize), np.int64)
    _count(read_only(codes.ravel()), tallies)
    return tallies[:, : 1 << bits].sum(axis=0)


@rb.kernel
def _count(codes: rb.Array, tallies: rb.Array) -> None:
    """Four tallies, since neighbours often share a code, and would wait for it."""
    for place in range(len(codes)):
        tallies[index(place & 3), codes[index(place)]] += 1
