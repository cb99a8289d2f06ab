"""What a row's comparators see: fresh samples of its pixels, and the circuit's own errors."""

from functools import cached_property
from statistics import NormalDist

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._sensor.frame import Frame

# Streams of random numbers, after those of the sensor itself.
_FRESH, _COMPARATORS, _MISMATCH, _SINGLE_DRAWS, _DELAYS, RESET_LEVELS = range(7, 13)
KINDS_OF_DELAY = 16
COARSE_PHASES = 2
FEWEST_COMPARISONS = 3
"""A sample with fewer comparisons than this does not count as drawn, unless it is the last.

Otherwise, samples that cost almost nothing would average the noise out of the level that the output
is compared with, and a converter would be credited for denoising.
"""


class RowSamples:
    """Its draws depend only on the frame and the row, so every converter gets the same noise."""

    def __init__(self, frame: Frame, row: int) -> None:
        self._frame, self._row = frame, row

    def fresh(self) -> Array:
        """Sample the same charges again, with new read noise."""
        frame = self._frame
        if not frame._read_noise:
            return frame.levels[self._row]
        noise = frame._read_noise * self._reads.standard_normal(frame.shape[1], np.float32)
        return frame._limited(frame._before_read_noise[self._row] + noise)

    def compared(self, levels: Array) -> Array:
        """Return the levels with new comparator noise added."""
        if not (rms := self._frame.chip.circuit.comparator_noise):
            return levels
        noise = rms * self._comparators.standard_normal(len(levels), np.float32)
        return self._frame._limited(levels + noise)

    @cached_property
    def mismatch(self) -> Array:
        return mismatch_of(self._frame)[0]

    @cached_property
    def _reads(self) -> np.random.Generator:
        return self._frame._random(_FRESH, self._row)

    @cached_property
    def _comparators(self) -> np.random.Generator:
        return self._frame._random(_COMPARATORS, self._row)


def mismatch_of(frame: Frame) -> Array:
    """Return each column's offset in a first and in a second coarse decision."""
    draws = frame._random(_MISMATCH, fixed=True).standard_normal((COARSE_PHASES, frame.shape[1]))
    return draws * frame.chip.circuit.reference_mismatch


def delays_of(frame: Frame) -> Array:
    """Return each column's delay after the mean, in clocks, from quantiles of a normal."""
    if not (spread := frame.chip.circuit.delay_spread):
        return np.zeros(1)
    if "delays" not in frame._kept:
        shares = (np.arange(KINDS_OF_DELAY) + 0.5) / KINDS_OF_DELAY
        quantiles = np.array([NormalDist().inv_cdf(share) for share in shares])
        dice = frame._random(_DELAYS, fixed=True)
        in_turn = np.resize(dice.permutation(quantiles), frame.shape[1])
        frame._kept["delays"] = dice.permutation(in_turn) / quantiles.std()
    return frame._kept["delays"] * spread


def seed_of_single_draws(frame: Frame) -> int:
    return int(frame._random(_SINGLE_DRAWS).integers(1 << 31))
