"""Generalised Gaussians, fitted by their moments to the sums of `kernels.tallies`.

The last axis of `sums` is the kind of sum; the fits keep the other axes. Samples that lack a sign
give NaN, for the metric to judge.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

import readoutbench as rb

_SHAPES = np.arange(200, 10_001) / 1000


class Asymmetric(NamedTuple):
    shape: rb.Array
    mean: rb.Array
    left_variance: rb.Array
    right_variance: rb.Array
    left_scale: rb.Array
    right_scale: rb.Array


@np.errstate(invalid="ignore", divide="ignore")
def fit_symmetric(sums: rb.Array, samples: int) -> tuple[rb.Array, rb.Array]:
    """Return the shape and the variance."""
    _, _, left_squares, right_squares, magnitudes = np.moveaxis(sums, -1, 0)
    variance = (left_squares + right_squares) / samples
    return _SHAPES[_nearest(_borders()[1], -variance / (magnitudes / samples) ** 2)], variance


@np.errstate(invalid="ignore", divide="ignore")
def fit_asymmetric(sums: rb.Array, samples: int) -> Asymmetric:
    negatives, positives, left_squares, right_squares, magnitudes = np.moveaxis(sums, -1, 0)
    left_variance, right_variance = left_squares / negatives, right_squares / positives
    skew = np.sqrt(left_variance / right_variance)
    ratio = magnitudes**2 / (samples * (left_squares + right_squares))
    ratios, scales = _tables()
    best = _nearest(_borders()[0], ratio * (skew**3 + 1) * (skew + 1) / (skew**2 + 1) ** 2)
    left, right = np.sqrt(left_variance), np.sqrt(right_variance)
    mean = (right - left) * np.sqrt(ratios[best])
    return Asymmetric(
        _SHAPES[best],
        mean,
        left_variance,
        right_variance,
        scales[best] * left,
        scales[best] * right,
    )


def _nearest(borders: rb.Array, values: rb.Array) -> rb.Array:
    """Return each value's place in its table. NaN takes the first place, as in MATLAB's `min`."""
    return np.where(np.isnan(values), 0, borders.searchsorted(values))


@cache
def _borders() -> list[rb.Array]:
    """Return the midpoints between neighbouring shapes, in their ratio and in −1 / ratio."""
    ratios, _ = _tables()
    return [(rising[:-1] + rising[1:]) / 2 for rising in (ratios, -1 / ratios)]


@cache
def _tables() -> tuple[rb.Array, rb.Array]:
    """Return for each shape mean(|x|)² / mean(x²), and the scale that gives unit variance."""
    one, two, three = (np.array([math.gamma(k / a) for a in _SHAPES.tolist()]) for k in (1, 2, 3))
    return two**2 / (one * three), np.sqrt(one / three)
