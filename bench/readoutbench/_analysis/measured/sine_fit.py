"""The four-parameter sine fit of IEEE 1241, for a record that may be clipped."""

import math
from dataclasses import dataclass

import numpy as np

from readoutbench._base.arrays import Array

_MOST_STEPS = 30
_SETTLED = 1e-9  # radians over half the record
_FEWEST_SAMPLES = 16
_MOST_PERIODS = 32  # per sample; a record that is nearly all gaps fits many sines
_CLIPPING_RATIO = 4  # an unclipped peak's code holds at most 2.4 times the samples of the next


@dataclass(frozen=True, eq=False)
class Sine:
    cycles: float
    """The number of cycles in the whole record."""
    amplitude: float
    values: Array
    """The fitted sine at each sample, in codes."""
    unclipped: Array
    """Marks the samples that were used in the fit."""
    residue: float
    """The rms error of those samples, in codes."""


def fit_sine(codes: Array, bits: int, times: Array | None = None) -> Sine | None:
    """Fit a sine. `times` rise from 0, in sampling periods; by default they are evenly spaced."""
    low, high = codes.min(), codes.max()
    inner = (codes > low) & (codes < high)
    if inner.sum() < _FEWEST_SAMPLES:
        return None
    times = np.arange(len(codes)) if times is None else times
    if times[-1] > _MOST_PERIODS * len(codes):
        return None
    time = 2 * times / (times[-1] + 1) - 1
    rough = _refine(codes, time, inner, _strongest_tone(codes, times))
    # Choose the samples again by fitted value: choosing by code would drop the worst errors too.
    margin, kept = 3 * rough.residue, np.ones(len(codes), bool)
    half = 1 << bits - 1
    if rough.values.min() < low - 1 and (low in (0, -half) or _piles_up(codes - low)):
        kept &= rough.values > low + margin
    if rough.values.max() > high + 1 and (high + 1 in (half, 2 * half) or _piles_up(high - codes)):
        kept &= rough.values < high - margin
    return _refine(codes, time, kept, rough.cycles) if kept.sum() >= _FEWEST_SAMPLES else None


def _piles_up(from_the_end: Array) -> bool:
    """Tell clipping before the last code from a compressed peak, which is distortion."""
    counts = np.bincount(from_the_end[from_the_end <= max(from_the_end.max() // 16, 1)])
    return bool(counts[0] > _CLIPPING_RATIO * counts[1:].max(initial=0) > 0)


def _strongest_tone(codes: Array, times: Array) -> float:
    """Return the cycles of the strongest tone, to a quarter of a cycle or better.

    Uneven times are rounded to a finer grid.
    """
    from scipy.fft import next_fast_len, rfft

    finer = 1 if (times == np.rint(times)).all() else 4
    gridded = np.bincount(np.rint(finer * times).astype(np.int64), codes - codes.mean())
    length = next_fast_len(2 * len(gridded), real=True)
    spectrum = np.abs(rfft(gridded * np.hanning(len(gridded)), length))
    peak = 1 + spectrum[1 : length // (2 * finer)].argmax()
    return float(peak * finer * (times[-1] + 1) / length)


def _refine(codes: Array, time: Array, kept: Array, cycles: float) -> Sine:
    """Fit all four parameters, starting from `cycles`. `time` runs from -1 to 1."""
    t, y, angle = time[kept], codes[kept].astype(float), math.pi * cycles
    for _ in range(_MOST_STEPS):
        basis = np.array([np.cos(angle * t), np.sin(angle * t), np.ones_like(t)])
        a, b, offset = _solve(basis, y)
        amplitude = math.hypot(a, b)
        slope = t * (b * basis[0] - a * basis[1]) / (amplitude or 1)
        step = _solve(np.vstack([basis, slope]), y)[3] / (amplitude or 1)
        if abs(step) < _SETTLED:
            break
        angle += float(np.clip(step, -1, 1))
    values = a * np.cos(angle * time) + b * np.sin(angle * time) + offset
    residue = float(np.sqrt(np.mean((y - values[kept]) ** 2)))
    return Sine(abs(angle) / math.pi, amplitude, values, kept, residue)


def _solve(basis: Array, values: Array) -> Array:
    """Solve the normal equations, which is quick and safe since the rows are nearly orthogonal."""
    return np.linalg.lstsq(basis @ basis.T, basis @ values)[0]
