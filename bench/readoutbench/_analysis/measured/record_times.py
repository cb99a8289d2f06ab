"""What a column of times tells: the order of the lines, their clock, and what lies between."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from readoutbench._base.arrays import Array

_OFF_THE_CLOCK = 0.3  # ticks, by rounding or jitter; one lost sample leaves 0.5 or more
_MOST_TICKS_A_STEP = 4  # a finer clock is only the last digit of the times
_UNEVEN = "column {} steps unevenly, so each line is taken as a sample at its own time"
_POINTS_A_CHANGE, _MOST_POINTS = 64, 1 << 21


@dataclass(frozen=True, eq=False)
class Timeline:
    readings: Array
    """The codes in the order of time, with a row for each instant."""
    rows: Array
    """The row of the record that each instant comes from."""
    times: Array | None = None
    """The instants in sampling periods, or None if they are evenly spaced."""
    note: str = ""


def in_order(times: Array) -> tuple[Array, Array]:
    """Return the rows in order, and their times. A counter that overflows keeps the order."""
    steps, different = np.diff(times), np.unique(times)
    span, falls = np.ptp(different), steps < 0
    if 0 < falls.mean() < 0.25 and (steps[falls] < -span / 2).all():
        comes_again = len(different) < 0.9 * np.count_nonzero(steps)
        if comes_again or np.diff(different).max() > span / 2:
            period = span + np.diff(different).min()
            return np.arange(len(times)), times + period * np.cumsum(np.r_[False, falls])
    order = np.argsort(times, kind="stable")
    return order, times[order]


def is_even(times: Array) -> bool:
    """Tell whether the times are evenly spaced, as far as their printed digits show.

    With too few digits, evenly spaced times repeat.
    """
    steps = np.abs(np.diff(times))
    if not steps.any():
        return False
    stray = np.abs(times - np.linspace(times[0], times[-1], len(times))).max()
    if np.mean(steps == 0) > 0.1 and steps.max() < 1.5 * np.percentile(steps[steps > 0], 90):
        return bool(stray <= steps.max())
    return bool(stray <= 1.3 * _OFF_THE_CLOCK * steps.mean())


def is_exactly_even(values: Array) -> bool:
    steps = np.diff(values)
    return bool(len(steps) and np.ptp(steps) < 1e-6 * abs(steps[0]))


def clock_of(times: Array) -> float | None:
    """Return the period of a clock on whose ticks all these rising times lie."""
    steps = np.diff(times)
    for guess in np.percentile(steps, [50, 10, 0], method="lower") if len(steps) > 1 else ():
        if guess > 0:
            single = steps[np.rint(steps / guess) == 1].mean()
            ticks = np.r_[0, np.cumsum(np.rint(steps / single))]
            period = (times[-1] - times[0]) / ticks[-1]
            if np.ptp((times - times[0]) / period - ticks) < 1.5 * _OFF_THE_CLOCK:
                return float(period)
    return None


def holds_only_changes(readings: Array) -> bool:
    """Tell whether nearly every line has another code than the line before it.

    A few lines may be there for another signal's change, or for the end of the trace.
    """
    return readings.shape[1] == 1 and bool(
        np.sum(np.diff(readings[:, 0]) == 0) <= 2 + len(readings) / 50
    )


def moves_by_single_codes(codes: Array) -> bool:
    steps = np.abs(np.diff(codes))
    return bool(np.mean(steps[steps > 0] == 1) > 0.75)


def is_ramp_of_changes(readings: Array) -> bool:
    return holds_only_changes(readings) and moves_by_single_codes(readings[:, 0])


def follows_the_codes(codes: Array, times: Array) -> bool:
    """Tell whether the times crowd around the code changes.

    A simulator takes short steps near each change, so its lines are no fair sample of the signal.
    """
    changes = np.flatnonzero(np.diff(codes))
    return bool(np.diff(times)[changes].max() < np.median(np.diff(times[changes])) / 4)


def as_samples(readings: Array, rows: Array, times: Array, name: str) -> Iterator[Timeline]:
    """Yield timelines in which each line is a sample, at a clock's nearest tick or as written."""
    period, elapsed = clock_of(times), times - times[0]
    if period and np.median(np.diff(times)) < _MOST_TICKS_A_STEP * period:
        ticks = np.r_[0, np.cumsum(np.rint(np.diff(times) / period))]
        is_whole = (np.diff(ticks) == 1).all()
        yield Timeline(readings, rows, *(() if is_whole else (ticks, _gaps(ticks, times, name))))
        if np.abs(elapsed / period - ticks).max() < 1e-6:
            return
    else:
        period = elapsed[-1] / (len(times) - 1)
    yield Timeline(readings, rows, elapsed / period, _UNEVEN.format(name))


def as_held(codes: Array, rows: Array, times: Array) -> Iterator[Timeline]:
    """Yield a timeline in which each code lasts until the next, as in a logic analyser's trace."""
    changes = np.flatnonzero(np.diff(codes)) + 1
    if len(changes) < 3:
        return
    start, span = times[changes[0]], times[changes[-1]] - times[changes[0]]
    if period := clock_of(times[changes]):
        count = round(span / period) + 1
        # Among even lines, this can only be a slower clock, and a few changes may fit any.
        if is_even(times) and (count > 0.9 * np.ptp(changes) or len(changes) < 0.75 * count):
            return
        how = f"at each tick of a clock whose period is {period:.4g}"
    elif moves_by_single_codes(codes) and not is_even(times):
        count = min(_POINTS_A_CHANGE * len(changes), _MOST_POINTS)
        period, how = span / count, f"at {count} even times"
    else:
        return
    if count <= _MOST_POINTS and period:
        lines = np.searchsorted(times, start + period * (np.arange(count) + 0.5), "right") - 1
        note = f"each code is taken to last until the next, and is read {how}"
        yield Timeline(codes[lines, None], rows[lines], note=note)


def _gaps(ticks: Array, times: Array, name: str) -> str:
    steps = np.diff(ticks)
    if not 0 < len(gaps := np.flatnonzero(steps > 1)) < len(steps) / 2:
        return _UNEVEN.format(name)
    lost = int((steps[gaps] - 1).sum())
    return (
        f"column {name} shows {lost} lost sample{'s' * (lost > 1)}, from after "
        f"{times[gaps[0]]:.10g}; the others are taken at their times"
    )
