"""Mean-subtracted, contrast-normalised (MSCN) coefficients, on which BRISQUE, NIQE and PIQE rest.

They are made a band of rows at a time, so that no full-size float image exists.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np

import readoutbench as rb
from readoutbench_metrics.kernels import aligned_zeros, index, read_only, use_widest_vectors

Border = Literal["constant", "edge", "symmetric"]
"""What lies beyond the image, in `numpy.pad`'s words."""

BAND_ROWS = 96

_RADIUS = 3
_GAUSSIAN = np.exp(-0.5 * (np.arange(-_RADIUS, _RADIUS + 1) / (7 / 6)) ** 2)
_WEIGHTS = (_GAUSSIAN / _GAUSSIAN.sum())[_RADIUS:]  # by distance from the centre

# The scratch holds the latest rows, and then their columns' means and mean squares.
_LATEST = 8
_MEANS, _SQUARES, _SCRATCH_ROWS = range(_LATEST, _LATEST + 3)

# MATLAB's antialiased bicubic `imresize` by one half, with which the models were trained.
_HALVING_TAPS = np.array([-3, -9, 29, 111, 111, 29, -9, -3])

# On flat areas a pixel less its local mean is rounding noise, whose sign would count as texture.
_FLAT = 1e-9


@dataclass(frozen=True)
class Grey:
    """Holds an image whose `samples`, times `gain`, run from 0 to 255."""

    samples: rb.Array
    gain: float = 1.0
    width: int | None = None
    """Set if the image is narrower than `samples`. A view of them would be slow, a copy large."""

    @classmethod
    def from_codes(cls, codes: rb.Array, bits: int, width: int | None = None) -> "Grey":
        return cls(codes, 255 / ((1 << bits) - 1), width)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.samples), self.width or self.samples.shape[1]

    def mscn(self, top: int, bottom: int, border: Border, width: int | None = None) -> rb.Array:
        """Return the coefficients of rows `top` to `bottom`. They and `width` may pass the edge."""
        rows = _sources(self.shape[0], max(bottom, self.shape[0]), border)
        columns = _sources(self.shape[1], width or self.shape[1], border)
        coefficients = np.empty((bottom - top, width or self.shape[1]))
        image = read_only(self.samples), self.shape[1], self.gain
        _normalise(*image, rows[top:], columns, _scratch(len(columns)), coefficients)
        return coefficients

    def halved(self) -> "Grey":
        """Halve the image. The samples must be codes, whose sums are exact and quick in 32 bits."""
        half = np.empty([(side + 1) // 2 for side in self.shape])
        rows, columns = (_sources(side, side + side % 2, "symmetric") for side in self.shape)
        image = read_only(self.samples), self.shape[1], self.gain / _HALVING_TAPS.sum() ** 2
        _halve(*image, rows, columns, np.empty(len(columns), np.int32), half)
        return Grey(half)


@lru_cache(maxsize=8)  # threads can share it, as a kernel holds the interpreter's lock
def _scratch(columns: int) -> rb.Array:
    """Return working memory whose rows are whole vectors."""
    return aligned_zeros(_SCRATCH_ROWS * (columns // 8 + 1) * 8).reshape(_SCRATCH_ROWS, -1)


@lru_cache(maxsize=32)
def _sources(count: int, wanted: int, border: Border) -> rb.Array:
    """Return the sample at each wanted place and `_RADIUS` to either side, or −1 for a zero."""
    return np.pad(np.arange(1, count + 1), (_RADIUS, wanted - count + _RADIUS), border) - 1


@rb.kernel(fastmath={"contract"}, error_model="numpy")
def _normalise(
    samples: rb.Array,
    width: int,
    gain: float,
    rows: rb.Array,
    columns: rb.Array,
    s: rb.Array,
    coefficients: rb.Array,
) -> None:
    use_widest_vectors()
    for row in range(-2 * _RADIUS, len(coefficients)):
        source, newest = rows[row + 2 * _RADIUS], row % _LATEST
        scale = gain * (source >= 0)
        for column in range(width):
            s[newest, index(_RADIUS + column)] = samples[source, column] * scale
        _extend(s[newest], width, columns)
        if row < 0:
            continue
        for column in range(s.shape[1]):
            a, b, c, d, e, f, g = _down(s, row, column)
            s[_MEANS, column] = _mean(d, c + e, b + f, a + g)
            s[_SQUARES, column] = _mean(d * d, c * c + e * e, b * b + f * f, a * a + g * g)
        for column in range(coefficients.shape[1]):
            mean, square = _across(s, _MEANS, column), _across(s, _SQUARES, column)
            detail = s[(row - _RADIUS) % _LATEST, index(_RADIUS + column)] - mean
            normalised = detail / (np.sqrt(abs(square - mean * mean)) + 1)
            coefficients[index(row), column] = 0.0 if abs(detail) < _FLAT else normalised


@rb.kernel(inline="always")
def _down(s: rb.Array, newest: int, column: int) -> tuple[float, ...]:
    def sample(age: int) -> Any:
        return s[(newest - age) % _LATEST, index(column)]

    return sample(6), sample(5), sample(4), sample(3), sample(2), sample(1), sample(0)


@rb.kernel(inline="always")
def _across(s: rb.Array, row: int, left: int) -> float:
    def pair(reach: int) -> Any:
        return s[row, index(left + _RADIUS - reach)] + s[row, index(left + _RADIUS + reach)]

    return _mean(s[row, index(left + _RADIUS)], pair(1), pair(2), pair(3))


@rb.kernel(inline="always")
def _mean(centre: float, near: float, further: float, far: float) -> float:
    w = _WEIGHTS
    return float(w[0] * centre + w[1] * near + w[2] * further + w[3] * far)


@rb.kernel(no_cpython_wrapper=True)
def _extend(line: rb.Array, width: int, columns: rb.Array) -> None:
    """Fill the border around the `width` samples that begin at `_RADIUS`."""
    for margin in range(len(columns) - width):
        place = margin if margin < _RADIUS else margin + width
        line[place] = line[_RADIUS + columns[place]] if columns[place] >= 0 else 0


@rb.kernel(fastmath={"contract"})
def _halve(
    samples: rb.Array,
    width: int,
    gain: float,
    rows: rb.Array,
    columns: rb.Array,
    merged: rb.Array,
    half: rb.Array,
) -> None:
    use_widest_vectors()
    for row in range(half.shape[0]):
        a, b, c, d, e, f, g, h = rows[2 * row : 2 * row + 8]
        for column in range(width):
            merged[index(_RADIUS + column)] = (
                _HALVING_TAPS[0] * np.int64(samples[a, column] + samples[h, column])
                + _HALVING_TAPS[1] * np.int64(samples[b, column] + samples[g, column])
                + _HALVING_TAPS[2] * np.int64(samples[c, column] + samples[f, column])
                + _HALVING_TAPS[3] * np.int64(samples[d, column] + samples[e, column])
            )
        _extend(merged, width, columns)
        for column in range(half.shape[1]):
            total = 0.0
            for k in range(8):
                total += _HALVING_TAPS[k] * float(merged[index(2 * column + k)])
            half[row, column] = total * gain
