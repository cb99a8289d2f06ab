"""A converter's figures from a sine, whose fit also shows how the record is to be read."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from readoutbench._analysis.measured import record_times as timing
from readoutbench._analysis.measured.code_density import Measured, code_density
from readoutbench._analysis.measured.record_check import stretch_on_one_sine, swept_range
from readoutbench._analysis.measured.record_columns import Samples
from readoutbench._analysis.measured.record_times import Timeline
from readoutbench._analysis.measured.sine_fit import Sine, fit_sine
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError

FEWEST_CYCLES = 2
_OUTLIER = 8  # times the rms residue
_PLAINLY_BETTER, _AS_GOOD = 0.9, 1.02  # times another fit's residue
_MOST_HIDDEN = 0.5  # codes rms that the choice of lines can hide


@dataclass(frozen=True, eq=False)
class Fitted:
    codes: Array
    rows: Array
    times: Array
    sine: Sine
    note: str


def best_fit(samples: Samples, bits: int) -> Fitted | None:
    """Fit a sine under each possible timing of the samples, and return the best fit.

    A PC's time stamps may be wrong, but wrong times cannot fit better than the right ones.
    """
    readings = samples.readings
    as_saved = Timeline(readings, np.arange(len(readings)))
    clocks = [(*timing.in_order(each.values), each.name) for each in samples.clocks]
    timed = [
        line
        for rows, times, name in clocks
        for line in timing.as_samples(readings[rows], rows, times, name)
        if line.times is not None or not np.array_equal(line.readings, readings)
    ]
    sampled = _best([as_saved, *timed], bits)
    if len(samples.columns) > 1:
        return sampled
    rows, times = clocks[0][:2] if clocks else (as_saved.rows, as_saved.rows)
    ordered = readings[rows]
    held = _best(timing.as_held(ordered[:, 0], rows, times), bits)
    if not (held and sampled):
        return held or sampled
    is_of_changes = timing.holds_only_changes(ordered)
    margin = _AS_GOOD if is_of_changes else _PLAINLY_BETTER
    # Lines written because the code changed all err one way, so their fit looks too good.
    is_biased = (is_of_changes and len(held.codes) > 1.05 * len(ordered)) or (
        bool(clocks) and timing.follows_the_codes(ordered[:, 0], times)
    )
    if is_biased and held.sine.residue < math.hypot(margin * sampled.sine.residue, _MOST_HIDDEN):
        return held
    return held if held.sine.residue < margin * sampled.sine.residue else sampled


def check_one_sine(samples: Samples, pooled: Fitted | None, bits: int) -> None:
    """Refuse columns with their own phases or offsets, whose differences would count as noise."""
    if len(samples.columns) == 1:
        return
    first = Samples(samples.readings[:, :1], samples.columns[:1], samples.clocks, False)
    alone = best_fit(first, bits)
    if alone and alone.sine.residue < alone.sine.amplitude / 20:
        by_chance = 1.1 + 3 / math.sqrt(len(alone.codes))
        if not pooled or pooled.sine.residue > by_chance * alone.sine.residue:
            raise UserError("has columns that do not lie on one sine; name one with --variable")


def where_the_sine_ends(fit: Fitted | None, samples: Samples, bits: int) -> str:
    """Say which part of the record follows one sine, if only a part does."""
    rows = fit.rows if fit else np.arange(len(samples.readings))
    codes, times = (fit.codes, fit.times) if fit else (samples.readings[:, 0], rows)
    if stretch := stretch_on_one_sine(codes, times, bits, fit.sine.residue if fit else math.inf):
        first, last = (samples.columns[0].place(rows[index]) for index in stretch)
        return f"the codes follow one sine only from about {first} to {last}"
    return ""


def of_sine(fit: Fitted, samples: Samples, bits: int) -> Measured:
    sine, errors = fit.sine, np.abs(fit.codes - fit.sine.values) * fit.sine.unclipped
    lowest, highest = swept_range(fit.codes, 1.5 * np.median(errors[sine.unclipped]))
    counts = np.bincount(fit.codes.clip(lowest, highest) - lowest)
    measured = code_density("sine", lowest, counts, sine.values, sine.residue)
    measured.dynamic = {
        "enob": bits - math.log2(sine.residue * math.sqrt(12)),
        "sinad_db": 20 * math.log10(sine.amplitude / math.sqrt(2) / sine.residue),
        "amplitude_dbfs": 20 * math.log10(sine.amplitude / (1 << bits - 1)),
        "cycles": sine.cycles,
    }
    if fit.note:
        measured.notes.append(fit.note)
    if not sine.unclipped.all():
        measured.notes.append(
            f"the sine overdrives the converter; ENOB and SINAD leave out the "
            f"{1 - sine.unclipped.mean():.1%} of the samples that are clipped or nearly so"
        )
    if len(outliers := np.flatnonzero(errors > _OUTLIER * sine.residue)):
        first = samples.columns[0].place(fit.rows[outliers[0]])
        measured.notes.append(
            f"samples up to {errors.max():.0f} codes off the sine count against ENOB: "
            f"{len(outliers)} in all, the first at {first}; delete any that the converter did not "
            "produce"
        )
    elif where := where_the_sine_ends(fit, samples, bits):
        measured.notes.append(
            f"{where}, so samples are lost or the source drifts, and ENOB is too low; keep that "
            "part alone, or save the samples' times too"
        )
    return measured


def _best(lines: Iterable[Timeline], bits: int) -> Fitted | None:
    """Return the best fit. Of several that are about equally good, return the first."""
    fits = [
        Fitted(codes, rows, times, sine, line.note)
        for line in lines
        for codes, rows, times in _sequences(line)
        if (sine := fit_sine(codes, bits, times)) and sine.cycles >= FEWEST_CYCLES
    ]
    least = min((fit.sine.residue for fit in fits), default=0)
    return next((fit for fit in fits if fit.sine.residue <= _AS_GOOD * least), None)


def _sequences(line: Timeline) -> Iterator[tuple[Array, Array, Array]]:
    """Yield each order of the readings: along the rows, a row at once, or down the columns."""
    length, count = line.readings.shape
    times = np.arange(length) if line.times is None else line.times
    codes, rows = line.readings.ravel(), np.repeat(line.rows, count)
    yield codes, rows, (count * times[:, None] + np.arange(count)).ravel()
    if count > 1:
        yield codes, rows, np.repeat(times, count)
        if line.times is None:
            yield line.readings.ravel("F"), np.tile(line.rows, count), np.arange(len(codes))
