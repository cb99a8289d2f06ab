"""The squared error between two images, without an image-sized temporary."""

import numpy as np

import readoutbench as rb
from readoutbench_metrics.kernels import read_only


def mean_squared_error(codes: rb.Array, reference: rb.Array) -> float:
    return _squared_error(read_only(codes), read_only(reference)) / codes.size


@rb.kernel
def _squared_error(codes: rb.Array, reference: rb.Array) -> float:
    total = 0.0
    for row in range(codes.shape[0]):
        exact = np.int64(0)
        for column in range(codes.shape[1]):
            error = np.int64(codes[row, column]) - np.int64(reference[row, column])
            exact += error * error
        total += float(exact)
    return total


def weighted_errors(
    values: rb.Array, sampled: rb.Array, signal: rb.Array, weight: rb.Array
) -> float:
    """Sum the squared errors from each value to its samples' mean, and from there to the signal."""
    alike = (np.ascontiguousarray(each, np.float32) for each in (values, sampled, signal, weight))
    return float(_sum_of_both(*map(read_only, alike)))


@rb.kernel(fastmath={"reassoc"})
def _sum_of_both(values: rb.Array, sampled: rb.Array, signal: rb.Array, weight: rb.Array) -> float:
    total = 0.0
    for row in range(values.shape[0]):
        for at in range(values.shape[1]):
            added = (values[row, at] + np.float32(0.5) - sampled[row, at]) * weight[row, at]
            own = (sampled[row, at] - signal[row, at]) * weight[row, at]
            total += added * added + own * own
    return total
