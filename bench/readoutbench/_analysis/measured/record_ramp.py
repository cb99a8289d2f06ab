"""A converter's linearity, from how long a ramp stays in each code."""

import numpy as np

from readoutbench._analysis.measured import record_times as timing
from readoutbench._analysis.measured.code_density import Measured, code_density
from readoutbench._analysis.measured.record_columns import Samples
from readoutbench._analysis.measured.record_times import Timeline
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError

_STRAIGHT = 0.998  # correlation with time; half a cycle of a sine reaches 0.993


def ramp_timeline(samples: Samples) -> Timeline:
    """Unlike a sine, a ramp cannot check its times, so the first clock is believed."""
    if not samples.clocks:
        return Timeline(samples.readings)
    clock = samples.clocks[0]
    readings, times = timing.in_order(samples.readings, clock.values)
    is_even = timing.is_even(times)
    # At nearly even times, a code that is skipped or repeated shows samples and not changes.
    is_sampled = timing.is_exactly_even(times) or (np.abs(np.diff(readings, axis=0)) != 1).any()
    if samples.is_stepped or (is_even and (is_sampled or not timing.is_ramp_of_changes(readings))):
        return Timeline(readings)
    if timing.is_ramp_of_changes(readings):
        note = f"by column {clock.name}, each code is taken to last until the next line"
        return Timeline(readings, times, note)
    note = (
        f"column {clock.name} steps unevenly, so each line counts for the time that it covers; "
        "if the input took one step a line instead, delete that column"
    )
    return Timeline(readings, times / np.ptp(times) * (len(times) - 1), note)


def is_one_sweep(line: Timeline) -> bool:
    codes = _in_sequence(line.readings)
    times = np.arange(len(codes)) if line.times is None else _for_each(line.times, codes)
    inner = (codes > codes.min()) & (codes < codes.max())
    if inner.sum() < 2 or not np.ptp(codes[inner]) or not np.ptp(times[inner]):
        return False
    return bool(abs(np.corrcoef(times[inner], codes[inner])[0, 1]) > _STRAIGHT)


def of_ramp(line: Timeline) -> Measured:
    _check_one_converter(line.readings)
    codes = _in_sequence(line.readings)
    lowest, steps = int(codes.min()), np.diff(codes)
    is_in_order = np.median(np.abs(np.diff(line.readings, axis=0))) < np.ptp(codes) / 8
    notes, noise, kept = [line.note] * bool(line.note), 0.0, slice(None)
    if is_in_order and (line.times is None or steps.min() < 0 < steps.max()):
        bends = np.diff(codes, 2)
        noise = float(np.sqrt(np.mean(bends[np.abs(bends) <= np.ptp(codes) / 2] ** 2) / 6))
    if is_in_order and not is_one_sweep(line):
        # Part of a sweep would make the codes that it crosses look wide.
        ends = np.flatnonzero((codes == lowest) | (codes == codes.max()))
        if dropped := len(codes) - (ends[-1] + 1 - ends[0]):
            notes.append(f"{dropped} samples before and after the whole sweeps are left out")
        kept = slice(ends[0], ends[-1] + 1)
    weights, step = _dwell(line, codes)
    counts = np.bincount(codes[kept] - lowest, None if weights is None else weights[kept])
    measured = code_density("ramp", lowest, counts, noise=noise, step=step)
    measured.samples = len(codes[kept])
    measured.notes += notes
    return measured


def _dwell(line: Timeline, codes: Array) -> tuple[Array | None, float]:
    """The time that each of the codes stands for, and how well the time of a change is known."""
    if line.times is None:
        return None, 1
    steps = np.diff(line.times)
    if timing.is_ramp_of_changes(line.readings):
        # With a line for nearly every sample number, the ramp may just be too fast for its clock.
        return np.r_[steps, 0], float(steps.min() == 1 and not (line.times % 1).any())
    # A change lies somewhere between two samples; a long step within one code hides none.
    changes = np.diff(line.readings, axis=0).any(axis=1)
    changes &= np.abs(np.diff(line.readings[:, 0])) < np.ptp(codes)
    weights = _for_each(np.convolve(steps, [0.5, 0.5]), codes)
    return weights, float(steps[changes].max(initial=0)) * line.readings.shape[1]


def _for_each(of_lines: Array, codes: Array) -> Array:
    return np.repeat(of_lines, len(codes) // len(of_lines))


def _in_sequence(readings: Array) -> Array:
    return readings.ravel("F" if _runs_down(readings) else "C")


def _runs_down(readings: Array) -> bool:
    """One long record was cut into columns, as by MATLAB's reshape."""
    means = readings.mean(axis=0)
    return bool(np.ptp(means) > np.ptp(readings) / 4)


def _check_one_converter(readings: Array) -> None:
    """Pooled, converters with different offsets would smooth each other's DNL."""
    apart = np.ptp(readings.mean(axis=0))
    if not _runs_down(readings) and apart > 0.25 + np.abs(np.diff(readings, axis=0)).mean():
        raise UserError(
            f"has columns that lie {apart:.2g} codes apart, as those of different converters do; "
            "name one with --variable"
        )
