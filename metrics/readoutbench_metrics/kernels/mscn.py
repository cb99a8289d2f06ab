"""Mean-subtracted, contrast-normalised (MSCN) coefficients, on which BRISQUE, NIQE and PIQE rest.

They are made a band of rows at a time, so that no full-size float image exists.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

import readoutbench as rb
from readoutbench_metrics.kernels import index, read_only, use_widest_vectors

Border = Literal["constant", "edge", "symmetric"]
"""What lies beyond the image, in `numpy.pad`'s words."""

BAND_ROWS = 96

_RADIUS = 3
_BELL = np.exp(-0.5 * (np.arange(-_RADIUS, _RADIUS + 1) / (7 / 6)) ** 2)
_WEIGHTS = _BELL / _BELL.sum()

# MATLAB's antialiased bicubic `imresize` by one half, with which the models were trained.
_HALVING_TAPS = np.array([-3, -9, 29, 111, 111, 29, -9, -3]) / 256

# On flat areas a pixel less its local mean is rounding noise, whose sign would count as texture.
_FLAT = 1e-9


@dataclass(frozen=True)
class Grey:
    """An image whose `samples`, times `gain`, run from 0 to 255."""

    samples: rb.Array
    gain: float = 1.0
    width: int | None = None
    """If the image ends before its `samples` do. A view of them would be slow, and a copy large."""

    @classmethod
    def from_codes(cls, codes: rb.Array, bits: int, width: int | None = None) -> "Grey":
        return cls(codes, 255 / ((1 << bits) - 1), width)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.samples), self.width or self.samples.shape[1]

    def mscn(self, top: int, bottom: int, border: Border, width: int | None = None) -> rb.Array:
        """The coefficients of rows `top` to `bottom`, which like `width` may overrun the image."""
        width = width or self.shape[1]
        band = self._band(top - _RADIUS, bottom + _RADIUS, width + _RADIUS, border)
        coefficients = np.empty((bottom - top, width))
        _normalise(band, np.empty((2, band.shape[1])), coefficients)
        return coefficients

    def halved(self) -> "Grey":
        height, width = ((side + 1) // 2 for side in self.shape)
        half = np.empty((height, width))
        for top in range(0, height, BAND_ROWS):
            bottom = min(top + BAND_ROWS, height)
            band = self._band(2 * top - 3, 2 * bottom + 3, 2 * width + 3, "symmetric")
            _halve(band, np.empty(band.shape[1]), half[top:bottom])
        return Grey(half)

    def _band(self, top: int, bottom: int, right: int, border: Border) -> rb.Array:
        """Rows `top` to `bottom` and columns −`_RADIUS` to `right`, scaled and with the border."""
        height, width = self.shape
        rows = _sources(height, max(bottom - height, 0), border)[_RADIUS + top : _RADIUS + bottom]
        band = np.empty((bottom - top, _RADIUS + right))
        columns = _sources(width, right - width, border)
        _fill(read_only(self.samples), width, rows, columns, self.gain, band)
        return band


@lru_cache(maxsize=32)
def _sources(count: int, beyond: int, border: Border) -> rb.Array:
    """The sample that stands at each place from −`_RADIUS` on, or −1 for a zero."""
    return np.pad(np.arange(1, count + 1), (_RADIUS, beyond), border) - 1


@rb.kernel
def _fill(
    samples: rb.Array, width: int, rows: rb.Array, columns: rb.Array, gain: float, band: rb.Array
) -> None:
    for row in range(len(rows)):
        line, out, scale = samples[rows[row]], band[row], gain * (rows[row] >= 0)
        for column in range(width):
            out[index(_RADIUS + column)] = line[column] * scale
        for margin in range(len(out) - width):
            place = margin if margin < _RADIUS else margin + width
            out[place] = line[columns[place]] * scale * (columns[place] >= 0)


@rb.kernel(fastmath={"contract"}, error_model="numpy")
def _normalise(band: rb.Array, scratch: rb.Array, coefficients: rb.Array) -> None:
    use_widest_vectors()
    column_mean, column_square = scratch[0], scratch[1]
    for row in range(coefficients.shape[0]):
        for column in range(band.shape[1]):
            mean = square = 0.0
            for k in range(2 * _RADIUS + 1):
                sample = band[index(row + k), index(column)]
                mean += _WEIGHTS[k] * sample
                square += _WEIGHTS[k] * sample * sample
            column_mean[index(column)], column_square[index(column)] = mean, square
        for column in range(coefficients.shape[1]):
            mean = square = 0.0
            for k in range(2 * _RADIUS + 1):
                mean += _WEIGHTS[k] * column_mean[index(column + k)]
                square += _WEIGHTS[k] * column_square[index(column + k)]
            detail = band[index(row + _RADIUS), index(column + _RADIUS)] - mean
            normalised = detail / (np.sqrt(abs(square - mean * mean)) + 1)
            coefficients[index(row), index(column)] = 0.0 if abs(detail) < _FLAT else normalised


@rb.kernel(fastmath={"contract"})
def _halve(band: rb.Array, merged: rb.Array, half: rb.Array) -> None:
    for row in range(half.shape[0]):
        for column in range(band.shape[1]):
            total = 0.0
            for k in range(8):
                total += _HALVING_TAPS[k] * band[index(2 * row + k), index(column)]
            merged[index(column)] = total
        for column in range(half.shape[1]):
            total = 0.0
            for k in range(8):
                total += _HALVING_TAPS[k] * merged[index(2 * column + k)]
            half[index(row), index(column)] = total
