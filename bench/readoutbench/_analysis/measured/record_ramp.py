"""A converter's linearity, from how long a ramp stays in each code."""

from typing import Literal

import numpy as np

from readoutbench._analysis.measured import record_check as check
from readoutbench._analysis.measured import record_times as timing
from readoutbench._analysis.measured.code_density import Measured, code_density
from readoutbench._analysis.measured.record_cells import Column
from readoutbench._analysis.measured.record_columns import Samples
from readoutbench._analysis.measured.record_times import Timeline
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError


def ramp_timeline(samples: Samples) -> Timeline:
    """Order the samples by the first clock column, which a ramp, unlike a sine, cannot check."""
    if not samples.clocks:
        return Timeline(samples.readings, np.arange(len(samples.readings)))
    clock = samples.clocks[0]
    rows, times = timing.in_order(clock.values)
    readings = samples.readings[rows]
    is_even = timing.is_even(times)
    # At nearly even times, a code that is skipped or repeated shows samples and not changes.
    is_sampled = timing.is_exactly_even(times) or (np.abs(np.diff(readings, axis=0)) != 1).any()
    if samples.is_stepped or (is_even and (is_sampled or not timing.is_ramp_of_changes(readings))):
        return Timeline(readings, rows)
    if timing.is_ramp_of_changes(readings):
        note = (
            "each code is taken to last until the next line, with the times from column "
            f"{clock.name}"
        )
        return Timeline(readings, rows, times, note)
    note = (
        f"column {clock.name} steps unevenly, so each line counts for the time that it covers; if "
        "the input took one equal step per line instead, delete that column"
    )
    return Timeline(readings, rows, times / np.ptp(times) * (len(times) - 1), note)


def is_one_ramp(line: Timeline) -> bool:
    codes, times, _ = _in_sequence(line)
    return check.is_one_sweep(codes, times)


def of_ramp(line: Timeline, codes_column: Column) -> Measured:
    _check_one_converter(line.readings)
    codes, times, rows = _in_sequence(line)
    steps = np.diff(codes)
    is_in_order = np.median(np.abs(np.diff(line.readings, axis=0))) < np.ptp(codes) / 8
    notes, noise = [line.note] * bool(line.note), 0.0
    if strays := line.readings.size - len(codes):
        first = np.isin(line.readings, codes, invert=True).any(axis=1).argmax()
        notes.append(
            f"samples far outside the ramp's range are left out: {strays} in all, the first at "
            f"{codes_column.place(line.rows[first])}"
        )
    if is_in_order and (line.times is None or steps.min() < 0 < steps.max()):
        bends = np.diff(codes, 2)
        noise = float(np.sqrt(np.mean(bends[np.abs(bends) <= np.ptp(codes) / 2] ** 2) / 6))
    if is_in_order and not check.is_one_sweep(codes, times):
        # Part of a sweep would make the codes that it crosses look wide.
        steady = np.flatnonzero(~check.is_sparkle(codes))
        ends = steady[np.isin(codes[steady], [codes[steady].min(), codes[steady].max()])]
        if dropped := len(codes) - (ends[-1] + 1 - ends[0]):
            notes.append(f"{dropped} samples before and after the whole sweeps are left out")
        codes, times, rows = (each[ends[0] : ends[-1] + 1] for each in (codes, times, rows))
    lowest, (weights, step) = int(codes.min()), _dwell(line)
    counts = np.bincount(codes - lowest, None if weights is None else weights[rows])
    measured = code_density("ramp", lowest, counts, noise=noise, step=step)
    if left := check.leaves_the_ramp(codes, times, measured):
        index, how, is_certain = left
        place = codes_column.place(line.rows[rows[index]])
        fault = f"the codes stop following one ramp near {place}, where {how}"
        if is_certain:
            raise UserError(f"{fault}; save the ramp alone, with one whole code per line")
        notes.append(f"{fault}; the figures hold only for one converter and a linear input")
    measured.samples = len(codes)
    measured.notes += notes
    return measured


def _dwell(line: Timeline) -> tuple[Array | None, float]:
    """Return the time that each row stands for, and how well the time of a change is known."""
    if line.times is None:
        return None, 1
    steps = np.diff(line.times)
    if timing.is_ramp_of_changes(line.readings):
        # With a line for nearly every sample number, the ramp may just be too fast for its clock.
        return np.r_[steps, 0], float(steps.min() == 1 and not (line.times % 1).any())
    # A change lies somewhere between two samples; a long step within one code hides none.
    changes = np.diff(line.readings, axis=0).any(axis=1)
    changes &= np.abs(np.diff(line.readings[:, 0])) < np.ptp(line.readings)
    longest = float(steps[changes].max(initial=0))
    return np.convolve(steps, [0.5, 0.5]), longest * line.readings.shape[1]


def _in_sequence(line: Timeline) -> tuple[Array, Array, Array]:
    """Return the codes in the order in which they were taken, and the time and row of each."""
    order: Literal["C", "F"] = "F" if _runs_down(line.readings) else "C"
    codes, rows = line.readings.ravel(order), np.indices(line.readings.shape)[0].ravel(order)
    times = np.arange(len(codes)) if line.times is None else line.times[rows]
    noise = np.percentile(np.abs(np.diff(codes)), 90) / 2.3
    low, high = check.swept_range(codes[~check.is_sparkle(codes)], noise)
    is_swept = (codes >= low) & (codes <= high)
    return codes[is_swept], times[is_swept], rows[is_swept]


def _runs_down(readings: Array) -> bool:
    """Tell whether one long record was cut into columns, as by MATLAB's reshape."""
    return bool(np.ptp(readings.mean(axis=0)) > np.ptp(readings) / 4)


def _check_one_converter(readings: Array) -> None:
    """Refuse columns with different offsets: pooled, they would smooth each other's DNL."""
    apart = np.ptp(readings.mean(axis=0))
    if not _runs_down(readings) and apart > 0.25 + np.abs(np.diff(readings, axis=0)).mean():
        raise UserError(
            f"has columns that lie {apart:.2g} codes apart, as those of different converters do; "
            "name one with --variable"
        )
