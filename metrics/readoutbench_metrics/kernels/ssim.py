"""Mean SSIM, one cache-sized tile at a time.

With y the reference, d = x − y and t = x + y, SSIM is (1 − a)(1 − b), where

    a = 2 mean(d)² / (mean(t)² + mean(d)² + 2 C1),    b = 2 var(d) / (var(t) + var(d) + 2 C2).

That takes the means of y, d, d² and t², of which a sweep needs the first only once, and equal
images lose exactly nothing. A variance is then a difference of two large numbers. So levels count
from one within the tile, and where single precision could still show, the sum is made in double.
"""

from functools import lru_cache
from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench_metrics.kernels import aligned_zeros, index, read_only, use_widest_vectors

RADIUS = 5
_MARGIN = 2 * RADIUS
_GAUSSIAN = np.exp(-0.5 * (np.arange(-RADIUS, RADIUS + 1) / 1.5) ** 2)
_WEIGHTS = (_GAUSSIAN / _GAUSSIAN.sum())[RADIUS:]  # by distance from the centre

# A tile is stored flat, so that every offset is a constant and every loop is of whole vectors.
# Pooling is bound by loads, so four neighbouring windows share theirs. For that a row is dealt out
# into four quarters, the first with columns 0, 4, 8 and so on; neighbours then lie a quarter apart.
_QUARTER, _ROWS = 48, 96
_STRIDE = 4 * _QUARTER
_COLUMNS = _STRIDE - _MARGIN
_GROUP = 4 * _STRIDE
_PLANE = 4 * _GROUP  # only the latest 16 rows, which stay in the fastest cache
# The scratch holds four planes, four rows pooled down, those of each plane pooled across as well,
# and two rows of sums.
_Y, _D, _D_SQUARED, _T_SQUARED = range(4)
_DOWN = 4 * _PLANE
_POOLED = _DOWN + 5 * _STRIDE
_LOSSES, _DOUBTS, _SCRATCH = (_POOLED + _STRIDE * n for n in (16, 17, 18))

_ROUNDING = 4e-7  # of a variance, over the mean square that it is taken from
_MOST_ERROR = 5e-6
_MOST_TILES_KEPT = 1400  # 25 megapixels, in 100 MB

Weights = tuple[Any, ...]
Four = tuple[float, float, float, float]
Line = tuple[int, Any, tuple[int, ...]]  # as in `_four_means`
_INNER: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cpython_wrapper": True,
}


def mean_ssim(codes: rb.Array, reference: rb.Array, data_range: int, kept: dict[str, Any]) -> float:
    """Return the mean SSIM over every place where the window fits; there must be one.

    `kept` lasts while the reference does. From the second call, it holds the reference's means.
    """
    height, width = (side - _MARGIN for side in codes.shape)
    if width < _COLUMNS:
        codes, reference = (
            np.pad(each, ((0, 0), (0, _COLUMNS - width))) for each in (codes, reference)
        )
    tiles = -(-height // _ROWS) * -(-width // _COLUMNS)

    def loss_and_doubt(means: rb.Array, known: bool, scratch: rb.Array) -> tuple[float, float]:
        pair = read_only(codes), read_only(reference)
        weights, c1, c2 = _constants(means.dtype, data_range)
        loss, doubt = _losses(*pair, width, weights, c1, c2, means, known, scratch)
        return loss / (height * width), doubt / (height * width)

    known, keep = "means" in kept, bool(kept) and tiles <= _MOST_TILES_KEPT
    means = kept["means"] if known else np.empty((tiles if keep else 1, _ROWS, _STRIDE), "f4")
    scratch = kept["scratch"] if kept else aligned_zeros(_SCRATCH, np.float32)
    loss, doubt = loss_and_doubt(means, known, scratch)
    kept |= {"scratch": scratch} | ({"means": means} if keep else {})
    if doubt * _ROUNDING > _MOST_ERROR:
        loss, _ = loss_and_doubt(np.empty((1, _ROWS, _STRIDE)), False, aligned_zeros(_SCRATCH))
    return 1 - loss


@lru_cache(maxsize=16)
def _constants(kind: np.dtype[Any], data_range: int) -> tuple[Weights, float, float]:
    """Return the weights, 2 C1 and 2 C2, in this precision."""
    c1, c2 = (kind.type(2 * (k * data_range) ** 2) for k in (0.01, 0.03))
    return tuple(_WEIGHTS.astype(kind)), c1, c2


@rb.kernel(error_model="numpy", fastmath={"contract"})
def _losses(
    x: rb.Array,
    y: rb.Array,
    width: int,
    w: Weights,
    c1: float,
    c2: float,
    means: rb.Array,
    known: bool,
    s: rb.Array,
) -> tuple[float, float]:
    """Return the sums of each window's 1 − SSIM, and of how far rounding could move it."""
    height, tile, losses, doubts = len(x) - _MARGIN, 0, 0.0, 0.0
    for top in range(0, height, _ROWS):
        for wanted in range(0, width, _COLUMNS):
            left = min(wanted, x.shape[1] - _STRIDE)  # the last tile overlaps the one before it
            rows, right = min(_ROWS, height - top), min(left + _COLUMNS, width)
            origin = s.dtype.type(2 * y[top + rows // 2 + RADIUS, (wanted + right) // 2 + RADIUS])
            lines = slice(top, top + rows + _MARGIN)
            of_tile = means[tile % len(means)]
            _add_tile(x[lines], y[lines], left, origin, w, c1, c2, of_tile, known, s)
            for column in range(wanted, right):
                at = (column - left) % 4 * _QUARTER + (column - left) // 4
                losses, doubts = losses + s[index(_LOSSES + at)], doubts + s[index(_DOUBTS + at)]
            tile += 1
    return 2 * losses, 2 * doubts


@rb.kernel(**_INNER)
def _add_tile(
    x: rb.Array,
    y: rb.Array,
    left: int,
    origin: float,
    w: Weights,
    c1: float,
    c2: float,
    means: rb.Array,
    known: bool,
    s: rb.Array,
) -> None:
    """Leave half of each column's losses and doubts in the scratch.

    `means` are those of 2y, and like those of t they count from the `origin`.
    """
    use_widest_vectors()
    for i in range(_LOSSES, _SCRATCH):
        s[index(i)] = 0
    for row in range(len(x) - _MARGIN):
        if row % 4 == 0:
            for ahead in range(row + _MARGIN * (row > 0), min(row + _MARGIN + 4, len(x))):
                _deal_out(x, y, index(ahead), left, origin, known, s)
            for plane in range(_D if known else _Y, 4):
                _pool(s, w, plane, row // 4)
        first = _POOLED + row % 4 * _STRIDE
        if not known:
            for i in range(_STRIDE):
                means[row, index(i)] = s[index(first + i)]
        for i in range(_STRIDE):
            d = s[index(first + _D * _GROUP + i)]
            d_squared = s[index(first + _D_SQUARED * _GROUP + i)]
            t_squared = s[index(first + _T_SQUARED * _GROUP + i)]
            t = means[row, index(i)] + d
            shift, blur = d * d, d_squared - d * d
            light, contrast = (t + origin) * (t + origin) + c1, t_squared - t * t + blur + c2
            share = np.float32(1) / ((light + shift) * contrast)
            s[index(_LOSSES + i)] += (shift * contrast + blur * (light - shift)) * share
            per_contrast = (light + shift) * share
            rounded = d_squared + blur * per_contrast * (t_squared + d_squared)
            s[index(_DOUBTS + i)] += rounded * per_contrast


@rb.kernel(forceinline=True, **_INNER)
def _deal_out(
    x: rb.Array, y: rb.Array, row: Any, left: int, origin: float, known: bool, s: rb.Array
) -> None:
    first = np.int64(row) * _STRIDE % _PLANE
    for i in range(_QUARTER):
        for quarter in range(4):
            source, at = index(left + 4 * i + quarter), first + quarter * _QUARTER + i
            a, b = np.float32(x[row, source]), np.float32(y[row, source])
            d, t = a - b, a + b - origin
            if not known:
                s[index(_Y * _PLANE + at)] = t - d
            s[index(_D * _PLANE + at)] = d
            s[index(_D_SQUARED * _PLANE + at)], s[index(_T_SQUARED * _PLANE + at)] = d * d, t * t


@rb.kernel(**_INNER)
def _pool(s: rb.Array, w: Weights, plane: int, group: int) -> None:
    """Compute the means of the four rows of windows that begin in this group of rows."""
    use_widest_vectors()
    a, b, c, d = group, group + 1, group + 2, group + 3
    down = a % 4 * _GROUP, b % 4 * _GROUP, c % 4 * _GROUP, d % 4 * _GROUP
    for i in range(_STRIDE):
        _four_means(s, w, (plane * _PLANE + i, np.int64(_STRIDE), down), _DOWN + i)
    for row in range(0, _GROUP, _STRIDE):
        for i in range(_QUARTER):
            across = _DOWN + row + i, np.int64(_QUARTER), (0, 1, 2, 3)
            _four_means(s, w, across, _POOLED + plane * _GROUP + row + i)


@rb.kernel(forceinline=True, **_INNER)
def _four_means(s: rb.Array, w: Weights, line: Line, target: int) -> None:
    """Store the weighted means of four neighbouring windows, which together span 14 samples.

    A `line` is a place, the step within a group of four, and each group's offset. The four windows
    grow outwards together. One after another they would overflow AVX2's 16 registers, and a vector
    that is spilt across two pages of the stack halves the speed.
    """
    # numba would compile a function anew for each plain number that it is given.
    a, b, c, d = _four_samples(s, line, np.int64(RADIUS))
    means = w[0] * a, w[0] * b, w[0] * c, w[0] * d
    # As a loop, LLVM would leave this scalar.
    means = _widened(means, s, line, w[1], np.int64(1))
    means = _widened(means, s, line, w[2], np.int64(2))
    means = _widened(means, s, line, w[3], np.int64(3))
    means = _widened(means, s, line, w[4], np.int64(4))
    a, b, c, d = _widened(means, s, line, w[5], np.int64(5))
    step = line[1]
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
    first, step, groups = line

    def sample(n: int) -> Any:
        return s[index(first + n % 4 * step + groups[n // 4])]

    return sample(start), sample(start + 1), sample(start + 2), sample(start + 3)
