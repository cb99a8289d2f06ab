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
# Pooling is bound by loads, so four neighbouring windows share theirs. For that a row is dealt out
# into four quarters, the first with columns 0, 4, 8 and so on; neighbours then lie a quarter apart.
_QUARTER, _ROWS = 48, 96
_STRIDE = 4 * _QUARTER
_COLUMNS = _STRIDE - _MARGIN
_PLANE = _STRIDE * (_ROWS + _MARGIN)
# The scratch holds four planes, four rows pooled down, those of each plane pooled across as well,
# and two rows of sums.
_Y, _D, _SQUARE, _POWER = range(4)
_DOWN = 4 * _PLANE
_POOLED = _DOWN + 5 * _STRIDE
_LOSSES, _DOUBTS, _SCRATCH = (_POOLED + _STRIDE * n for n in (16, 17, 18))

_LINE = 64

_ROUNDING = 4e-7  # of a variance, over the mean square that it is taken from
_MOST_ERROR = 5e-6
_MOST_TILES_KEPT = 1400  # 25 megapixels, in 100 MB

Weights = tuple[Any, ...]
Four = tuple[float, float, float, float]
Line = tuple[int, Any, Any]  # where its first sample is, its step and its stride
_INNER: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cpython_wrapper": True,
}


def mean_ssim(codes: rb.Array, reference: rb.Array, data_range: int, kept: dict[str, Any]) -> float:
    """The mean over every place where the window fits; there must be one.

    `kept` lasts while the reference does. From the second call, it holds the reference's means.
    """
    height, width = (side - _MARGIN for side in codes.shape)
    if width < _COLUMNS:
        codes, reference = (
            np.pad(each, ((0, 0), (0, _COLUMNS - width))) for each in (codes, reference)
        )
    tiles = -(-height // _ROWS) * -(-width // _COLUMNS)

    def loss_and_doubt(means: rb.Array, known: bool, scratch: rb.Array) -> rb.Array:
        kind, sums = means.dtype.type, np.zeros((2, width))
        c1, c2 = (kind((k * data_range) ** 2) for k in (0.01, 0.03))
        pair, weights = (read_only(codes), read_only(reference)), tuple(_WEIGHTS.astype(kind))
        _add_losses(*pair, weights, c1, c2, means, known, scratch, sums)
        return sums.sum(axis=1) / (height * width)

    known, keep = "means" in kept, bool(kept) and tiles <= _MOST_TILES_KEPT
    means = kept["means"] if known else np.empty((tiles if keep else 1, _ROWS, _STRIDE), "f4")
    scratch = kept["scratch"] if kept else _aligned_scratch(np.float32)
    loss, doubt = loss_and_doubt(means, known, scratch)
    kept |= {"scratch": scratch} | ({"means": means} if keep else {})
    if doubt * _ROUNDING > _MOST_ERROR:
        loss, _ = loss_and_doubt(np.empty((1, _ROWS, _STRIDE)), False, _aligned_scratch(np.float64))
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
    height, width, tile = len(x) - _MARGIN, sums.shape[1], 0
    for top in range(0, height, _ROWS):
        for wanted in range(0, width, _COLUMNS):
            left = min(wanted, x.shape[1] - _STRIDE)  # the last tile overlaps the one before it
            rows, right = min(_ROWS, height - top), min(left + _COLUMNS, width)
            origin = s.dtype.type(y[top + rows // 2 + RADIUS, (wanted + right) // 2 + RADIUS])
            _deal_out(x, y, top, rows + _MARGIN, left, origin, s)
            _add_tile(s, w, rows, origin, c1, c2, means[tile % len(means)], known)
            for column in range(wanted, right):
                at = (column - left) % 4 * _QUARTER + (column - left) // 4
                sums[0, column] += s[_LOSSES + at]
                sums[1, column] += s[_DOUBTS + at]
            tile += 1


@rb.kernel(**_INNER)
def _deal_out(
    x: rb.Array, y: rb.Array, top: int, rows: int, left: int, origin: float, s: rb.Array
) -> None:
    use_widest_vectors()
    for row in range(rows):
        for i in range(_QUARTER):
            for quarter in range(4):
                source, at = index(left + 4 * i + quarter), row * _STRIDE + quarter * _QUARTER + i
                a = np.float32(x[top + row, source]) - origin
                b = np.float32(y[top + row, source]) - origin
                s[index(_Y * _PLANE + at)], s[index(_D * _PLANE + at)] = b, a - b
                s[index(_SQUARE * _PLANE + at)] = (a - b) * (a - b)
                s[index(_POWER * _PLANE + at)] = a * a + b * b


@rb.kernel(**_INNER)
def _add_tile(
    s: rb.Array,
    w: Weights,
    rows: int,
    origin: float,
    c1: float,
    c2: float,
    means: rb.Array,
    known: bool,
) -> None:
    use_widest_vectors()
    for i in range(_LOSSES, _SCRATCH):
        s[index(i)] = 0
    for row in range(rows):
        if row % 4 == 0:
            for plane in range(_D if known else _Y, 4):
                _pool(s, w, plane * _PLANE + row * _STRIDE, _POOLED + 4 * plane * _STRIDE)
        first = _POOLED + row % 4 * _STRIDE
        if not known:
            for i in range(_STRIDE):
                means[row, index(i)] = s[index(first + i)]
        for i in range(_STRIDE):
            b, d = means[row, index(i)], s[index(first + 4 * _D * _STRIDE + i)]
            square = s[index(first + 4 * _SQUARE * _STRIDE + i)]
            power = s[index(first + 4 * _POWER * _STRIDE + i)]
            a = b + d
            contrast = power - a * a - b * b + c2
            a, b = a + origin, b + origin
            light = a * a + b * b + c1
            share = np.float32(1) / (light * contrast)
            shifted, blurred = d * d * contrast * share, (square - d * d) * light * share
            s[index(_LOSSES + i)] += shifted + blurred - shifted * blurred
            s[index(_DOUBTS + i)] += (square + blurred * power) * light * share


@rb.kernel(**_INNER)
def _pool(s: rb.Array, w: Weights, first: int, target: int) -> None:
    """Four rows of windows."""
    use_widest_vectors()
    for i in range(_STRIDE):
        _four_means(s, w, first + i, _STRIDE, 4 * _STRIDE, _DOWN + i)
    for row in range(4):
        for i in range(_QUARTER):
            _four_means(s, w, _DOWN + row * _STRIDE + i, _QUARTER, 1, target + row * _STRIDE + i)


@rb.kernel(forceinline=True, **_INNER)
def _four_means(s: rb.Array, w: Weights, first: int, step: int, stride: int, target: int) -> None:
    """Of 14 samples, which lie `step` apart within each group of four, and the groups `stride`.

    The four windows grow outwards together. One after another they would overflow AVX2's 16
    registers, and a vector that is spilt across two pages of the stack halves the speed.
    """
    # numba would compile a function anew for each plain number that it is given.
    line = first, np.int64(step), np.int64(stride)
    a, b, c, d = _four_samples(s, line, np.int64(RADIUS))
    means = w[0] * a, w[0] * b, w[0] * c, w[0] * d
    # As a loop, LLVM would leave this scalar.
    means = _widened(means, s, line, w[1], np.int64(1))
    means = _widened(means, s, line, w[2], np.int64(2))
    means = _widened(means, s, line, w[3], np.int64(3))
    means = _widened(means, s, line, w[4], np.int64(4))
    a, b, c, d = _widened(means, s, line, w[5], np.int64(5))
    s[index(target)], s[index(target + step)] = a, b
    s[index(target + 2 * step)], s[index(target + 3 * step)] = c, d


@rb.kernel(forceinline=True, **_INNER)
def _widened(means: Four, s: rb.Array, line: Line, weight: float, reach: Any) -> Four:
    before, after = _four_samples(s, line, RADIUS - reach), _four_samples(s, line, RADIUS + reach)
    return (
        means[0] + weight * (before[0] + after[0]),
        means[1] + weight * (before[1] + after[1]),
        means[2] + weight * (before[2] + after[2]),
        means[3] + weight * (before[3] + after[3]),
    )


@rb.kernel(forceinline=True, **_INNER)
def _four_samples(s: rb.Array, line: Line, start: Any) -> Four:
    first, step, stride = line

    def sample(n: int) -> Any:
        return s[index(first + n % 4 * step + n // 4 * stride)]

    return sample(start), sample(start + 1), sample(start + 2), sample(start + 3)
