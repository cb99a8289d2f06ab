"""Mean SSIM, one cache-sized tile at a time.

With y the reference and d = x − y, SSIM is (1 − a)(1 − b), where

    a = mean(d)² / (mean(x)² + mean(y)² + C1),    b = var(d) / (var(x) + var(y) + C2).

That takes the means of y, d, d² and x² + y², of which a sweep needs the first only once, and equal
images lose exactly nothing. A variance is then a difference of two large numbers. So levels count
from one within the tile, and where single precision could still show, the sum is made in double.
"""

from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench_metrics.kernels import index, read_only, use_widest_vectors

RADIUS = 5
_MARGIN = 2 * RADIUS
_BELL = np.exp(-0.5 * (np.arange(-RADIUS, RADIUS + 1) / 1.5) ** 2)
_WEIGHTS = (_BELL / _BELL.sum())[RADIUS:]  # by distance from the centre

# A tile is stored flat, so that every offset is a constant and every loop is of whole vectors.
# Windows beyond the image's edge are computed with the rest, and left out of the sums.
_COLUMNS, _STRIDE, _ROWS = 128, 144, 96
_PLANE = _STRIDE * (_ROWS + _MARGIN)
# The scratch holds four planes, a row of each pooled down the tile, and two rows of sums.
_Y, _D, _SQUARE, _POWER = (_PLANE * n for n in range(4))
_Y_ROW, _D_ROW, _SQUARE_ROW, _POWER_ROW, _LOSSES, _DOUBTS, _SCRATCH = (
    4 * _PLANE + _STRIDE * n for n in range(7)
)

_LINE = 64

_ROUNDING = 4e-7  # of a variance, over the mean square that it is taken from
_MOST_ERROR = 5e-6
_MOST_TILES_KEPT = 2000  # 25 megapixels, in 100 MB

Weights = tuple[Any, ...]


def mean_ssim(codes: rb.Array, reference: rb.Array, data_range: int, kept: dict[str, Any]) -> float:
    """The mean over every place where the window fits; there must be one.

    `kept` lasts while the reference does. From the second call, it holds the reference's means.
    """
    height, width = (side - _MARGIN for side in codes.shape)
    tiles = -(-height // _ROWS) * -(-width // _COLUMNS)

    def loss_and_doubt(means: rb.Array, known: bool) -> rb.Array:
        kind, sums = means.dtype.type, np.zeros((2, width))
        c1, c2 = (kind((k * data_range) ** 2) for k in (0.01, 0.03))
        pair, weights = (read_only(codes), read_only(reference)), tuple(_WEIGHTS.astype(kind))
        _add_losses(*pair, weights, c1, c2, means, known, _aligned_scratch(kind), sums)
        return sums.sum(axis=1) / (height * width)

    known, keep = "means" in kept, bool(kept) and tiles <= _MOST_TILES_KEPT
    means = kept["means"] if known else np.empty((tiles if keep else 1, _ROWS, _COLUMNS), "f4")
    loss, doubt = loss_and_doubt(means, known)
    kept["means" if keep else "seen"] = means
    if doubt * _ROUNDING > _MOST_ERROR:
        loss, _ = loss_and_doubt(np.empty((1, _ROWS, _COLUMNS)), known=False)
    return 1 - float(loss)


def _aligned_scratch(kind: Any) -> rb.Array:
    """A vector that straddles two cache lines is loaded twice."""
    room = np.zeros(_SCRATCH + _LINE, kind)
    return room[-room.ctypes.data % _LINE // room.itemsize :][:_SCRATCH]


@rb.kernel(error_model="numpy", fastmath={"contract"})
def _add_losses(
    x: rb.Array,
    y: rb.Array,
    w: Weights,
    c1: float,
    c2: float,
    means: rb.Array,
    known: bool,
    s: rb.Array,
    sums: rb.Array,
) -> None:
    """Add each window's 1 − SSIM, and how far rounding could move it, to its column of `sums`."""
    use_widest_vectors()
    height, width, tile = len(x) - _MARGIN, sums.shape[1], 0
    for top in range(0, height, _ROWS):
        for left in range(0, width, _COLUMNS):
            rows, columns = min(_ROWS, height - top), min(_COLUMNS, width - left)
            origin = s.dtype.type(y[top + rows // 2 + RADIUS, left + columns // 2 + RADIUS])
            for row in range(rows + _MARGIN):
                for column in range(min(_STRIDE, x.shape[1] - left)):
                    source, at = index(left + column), row * _STRIDE + column
                    a = np.float32(x[top + row, source]) - origin
                    b = np.float32(y[top + row, source]) - origin
                    s[index(_Y + at)], s[index(_POWER + at)] = b, a * a + b * b
                    s[index(_D + at)], s[index(_SQUARE + at)] = a - b, (a - b) * (a - b)
            s[_LOSSES:] = 0
            for row in range(rows):
                means_of_y, first = means[tile % len(means), row], row * _STRIDE
                if not known:
                    _pool_down(s, w, _Y + first, _Y_ROW)
                    for i in range(_COLUMNS):
                        means_of_y[index(i)] = _mean(s, w, _Y_ROW + i, 1)
                _pool_down(s, w, _D + first, _D_ROW)
                _pool_down(s, w, _SQUARE + first, _SQUARE_ROW)
                _pool_down(s, w, _POWER + first, _POWER_ROW)
                for i in range(_COLUMNS):
                    b, d = means_of_y[index(i)], _mean(s, w, _D_ROW + i, 1)
                    square, power = _mean(s, w, _SQUARE_ROW + i, 1), _mean(s, w, _POWER_ROW + i, 1)
                    a = b + d
                    contrast = power - a * a - b * b + c2
                    a, b = a + origin, b + origin
                    light = a * a + b * b + c1
                    share = np.float32(1) / (light * contrast)
                    shifted, blurred = d * d * contrast * share, (square - d * d) * light * share
                    s[index(_LOSSES + i)] += shifted + blurred - shifted * blurred
                    s[index(_DOUBTS + i)] += (square + blurred * power) * light * share
            for i in range(columns):
                sums[0, left + i] += s[_LOSSES + i]
                sums[1, left + i] += s[_DOUBTS + i]
            tile += 1


@rb.kernel(inline="always")
def _pool_down(s: rb.Array, w: Weights, first: int, target: int) -> None:
    for i in range(_STRIDE):
        s[index(target + i)] = _mean(s, w, first + i, _STRIDE)


@rb.kernel(inline="always")
def _mean(samples: rb.Array, w: Weights, first: int, step: int) -> float:
    """The weighted mean of 11 samples, `step` apart."""
    mean = w[0] * samples[index(first + RADIUS * step)]
    for k in range(1, RADIUS + 1):
        before = samples[index(first + (RADIUS - k) * step)]
        mean += w[k] * (before + samples[index(first + (RADIUS + k) * step)])
    return mean
