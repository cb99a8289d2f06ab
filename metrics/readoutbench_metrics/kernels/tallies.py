"""The sums that generalised Gaussians are fitted to, for MSCN coefficients and their products."""

import numpy as np

import readoutbench as rb
from readoutbench_metrics.kernels import index


def tally(coefficients: rb.Array, above: rb.Array, block_width: int) -> rb.Array:
    """Return sums by block, series and kind, for a band of blocks that stand side by side.

    The five series are the coefficients, and their products with the neighbour to the left, above,
    above left and above right. Columns wrap within a block, and `above` precedes the first row.

    The five kinds are the number of negative and of positive samples, the sum of the squares of
    each, and the sum of all magnitudes.
    """
    sums = np.zeros((len(above) // block_width, 5, 5))
    _tally(coefficients, above, np.empty((3, block_width + 2)), sums)
    return sums


@rb.kernel
def _tally(coefficients: rb.Array, above: rb.Array, scratch: rb.Array, sums: rb.Array) -> None:
    width = scratch.shape[1] - 2
    scratch[0] = 1
    for block in range(len(sums)):
        ones, previous, current = scratch[0], scratch[1], scratch[2]
        _copy_wrapped(above, block * width, previous)
        for row in range(len(coefficients)):
            _copy_wrapped(coefficients[row], block * width, current)
            for series in range(5):
                neighbours = (ones, current, previous, previous, previous)[series]
                _add_products(current, neighbours, (1, 0, 1, 0, 2)[series], sums[block, series])
            previous, current = current, previous


@rb.kernel(inline="always")
def _copy_wrapped(row: rb.Array, left: int, wrapped: rb.Array) -> None:
    """Copy a block's row, with its last sample before it and its first after it."""
    width = len(wrapped) - 2
    for column in range(width):
        wrapped[index(column + 1)] = row[index(left + column)]
    wrapped[0], wrapped[width + 1] = wrapped[width], wrapped[1]


@rb.kernel(fastmath={"reassoc", "contract", "nsz"}, no_cpython_wrapper=True)
def _add_products(wrapped: rb.Array, neighbours: rb.Array, first: int, sums: rb.Array) -> None:
    negatives = positives = left_squares = right_squares = magnitudes = 0.0
    for column in range(len(wrapped) - 2):
        product = wrapped[index(column + 1)] * neighbours[index(column + first)]
        negatives += 1.0 if product < 0 else 0.0
        positives += 1.0 if product > 0 else 0.0
        left_squares += product * product if product < 0 else 0.0
        right_squares += product * product if product > 0 else 0.0
        magnitudes += abs(product)
    for kind, total in enumerate((negatives, positives, left_squares, right_squares, magnitudes)):
        sums[kind] += total
