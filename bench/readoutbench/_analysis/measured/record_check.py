"""The check that a record's codes follow one ramp or one sine, whatever file they came from."""

import math
from bisect import bisect_left

import numpy as np

from readoutbench._analysis.measured.code_density import Measured
from readoutbench._analysis.measured.sine_fit import fit_sine
from readoutbench._base.arrays import Array

_STRAIGHT = 0.998  # correlation with time; half a cycle of a sine reaches 0.993
_DOUBTFUL_INL, _IMPOSSIBLE_INL = 1 / 32, 1 / 8  # of the range
_JUMP = 1 / 8  # of the range, from one sample to the next
_BLOCK = 32  # samples
_PARTS = 4


def is_sparkle(codes: Array) -> Array:
    """Mark the samples that lie far from both neighbours, in a record that moves slowly."""
    steps = np.pad(np.abs(np.diff(codes)), 1, "edge")
    return np.minimum(steps[1:], steps[:-1]) > np.ptp(codes) / 64 + 6 * np.median(steps) + 3


def swept_range(codes: Array, noise: float) -> tuple[int, int]:
    """Return the lowest and highest code that the input reached, without stale or sparkle codes."""
    different, counts = np.unique(codes, return_counts=True)
    is_usual = counts >= np.percentile(counts, 75) / 4

    def lowest(rising: Array, is_usual: Array) -> int:
        first_usual = rising[1 + is_usual[1:].argmax()]
        # Noise thins out the last codes, and a few of them may be missing.
        reach = 5 * noise + np.median(np.diff(rising))
        is_stray = first_usual - rising[0] > reach * (4 if is_usual[0] else 1) + 1
        return int(rising[rising >= first_usual - reach][0] if is_stray else rising[0])

    if len(different) < 8:
        return int(different[0]), int(different[-1])
    return lowest(different, is_usual), -lowest(-different[::-1], is_usual[::-1])


def is_one_sweep(codes: Array, times: Array) -> bool:
    inner = (codes > codes.min()) & (codes < codes.max()) & ~is_sparkle(codes)
    if inner.sum() < 2 or not np.ptp(codes[inner]) or not np.ptp(times[inner]):
        return False
    return bool(abs(np.corrcoef(times[inner], codes[inner])[0, 1]) > _STRAIGHT)


def leaves_the_ramp(codes: Array, times: Array, found: Measured) -> tuple[int, str, bool] | None:
    """Return the sample at which the codes leave the ramp, how, and whether that is certain.

    However often it rises or falls, a ramp spends about the same time in each code.
    """
    span, steps = np.ptp(codes), np.abs(np.diff(codes))
    inl = np.abs(np.cumsum(found.counts / found.counts.mean() - 1))
    is_impossible = inl.max() > _IMPOSSIBLE_INL * span + 2
    is_jump = steps > _JUMP * span + 4
    if steps.mean() > _JUMP * span / 2 + 1 and not is_one_sweep(codes, times):
        # A fast sawtooth jumps as much, but it hides no slow ramp in every second or third line.
        strands = (slice(first, None, n) for n in (2, 3, 4) for first in range(n))
        if is_impossible or any(is_one_sweep(codes[each], times[each]) for each in strands):
            return int(is_jump.argmax()), "they jump to and fro, as bytes or channels do", True
    blocks = is_jump[: len(steps) // _BLOCK * _BLOCK].reshape(-1, _BLOCK).mean(axis=1)
    if len(blocks) and blocks.max() > 0.6 and np.mean(blocks < 0.1) > 0.25:
        return _BLOCK * int(np.argmax(blocks > 0.6)), "they start to jump widely", True
    if inl.max() > _DOUBTFUL_INL * span + 2:
        worst = np.abs(codes - found.codes[inl.argmax()]) + span * is_sparkle(codes)
        return int(worst.argmin()), f"they lie {inl.max():.0f} codes off a line", is_impossible
    for n in 2, 3, 4:
        if steps.mean() > 2 * np.abs(codes[n:] - codes[:-n]).mean() + 0.5 and is_jump.mean() < 0.1:
            return 0, f"they alternate, as those of {n} converters do", False
    return None


def stretch_on_one_sine(
    codes: Array, times: Array, bits: int, residue: float
) -> tuple[int, int] | None:
    """Return the first and last sample of a stretch that fits far better than the whole does."""

    def misfit(start: int, end: int) -> float:
        sine = fit_sine(codes[start:end], bits, times[start:end] - times[start])
        is_plain = sine and sine.cycles >= 2 and sine.residue < sine.amplitude / 8
        return sine.residue if sine and is_plain else math.inf

    count, size = len(codes), len(codes) // _PARTS
    if residue < 0.5 or size < 16:
        return None
    least, start = min((misfit(i * size, (i + 1) * size), i * size) for i in range(_PARTS))
    if least >= residue / 2:
        return None
    limit, end = 1.25 * least, start + size
    end += bisect_left(range(end + 1, count + 1), True, key=lambda i: misfit(start, i) > limit)
    return bisect_left(range(start), True, key=lambda i: misfit(i, end) <= limit), end - 1
