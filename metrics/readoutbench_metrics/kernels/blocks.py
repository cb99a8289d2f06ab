"""What PIQE measures in each 16×16 block of MSCN coefficients."""

import numpy as np

import readoutbench as rb
from readoutbench_metrics.kernels import index

SIDE = 16
_SEGMENT = 6


def block_variances(coefficients: rb.Array) -> rb.Array:
    """Return four sample variances for each block.

    They are those of the whole block, its centre, its surround, and the calmest 6 consecutive
    samples on an edge.
    """
    height, width = coefficients.shape
    variances = np.empty((4, height // SIDE, width // SIDE))
    _measure(coefficients, np.empty(width), np.empty(width), variances)
    return variances


@rb.kernel(error_model="numpy")
def _measure(
    coefficients: rb.Array, sums: rb.Array, squares: rb.Array, variances: rb.Array
) -> None:
    for down in range(variances.shape[1]):
        top = down * SIDE
        for column in range(len(sums)):
            total = square = 0.0
            for row in range(SIDE):
                sample = coefficients[index(top + row), index(column)]
                total += sample
                square += sample * sample
            sums[index(column)], squares[index(column)] = total, square
        for across in range(variances.shape[2]):
            left, total, square = across * SIDE, 0.0, 0.0
            for column in range(left, left + SIDE):
                total += sums[index(column)]
                square += squares[index(column)]

            calmest = np.inf
            for far in (0, SIDE - 1):
                calmest = min(calmest, _calmest(coefficients[top + far, left:]))
                calmest = min(calmest, _calmest(coefficients[top:, left + far]))

            block, a, b, c = variances[:, down, across], left + 7, left + 8, left + 9
            block[0] = _variance(total, square, SIDE * SIDE)
            block[1] = _variance(sums[a] + sums[b], squares[a] + squares[b], 2 * SIDE)
            # Column 9 and not 8: the authors' code deletes column 7 first, which shifts the rest.
            block[2] = _variance(
                total - sums[a] - sums[c], square - squares[a] - squares[c], (SIDE - 2) * SIDE
            )
            block[3] = calmest


@rb.kernel(no_cpython_wrapper=True)
def _calmest(edge: rb.Array) -> float:
    lowest = np.inf
    for start in range(SIDE - _SEGMENT + 1):
        total = square = 0.0
        for k in range(_SEGMENT):
            sample = edge[index(start + k)]
            total += sample
            square += sample * sample
        lowest = min(lowest, _variance(total, square, _SEGMENT))
    return lowest


@rb.kernel(error_model="numpy", no_cpython_wrapper=True)
def _variance(total: float, square: float, count: int) -> float:
    return max(square - total * total / count, 0.0) / (count - 1)
