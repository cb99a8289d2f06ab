"""A converter's figures from a sine, whose fit also shows how the record is to be read."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from readoutbench._analysis.measured import record_times as timing
from readoutbench._analysis.measured.code_density import Measured, code_density
from readoutbench._analysis.measured.record_columns import Samples
from readoutbench._analysis.measured.record_times import Timeline
from readoutbench._analysis.measured.sine_fit import Sine, fit_sine
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError

FEWEST_CYCLES = 2
_OUTLIER = 8  # times the rms residue
_PLAINLY_BETTER, _AS_GOOD = 0.9, 1.02  # times another fit's residue
_FLATTERY = 0.5  # codes rms: the most that the choice of lines can hide
_PARTS = 4


@dataclass(frozen=True, eq=False)
class Fitted:
    codes: Array
    times: Array | None
    sine: Sine
    note: str


def best_fit(samples: Samples, bits: int) -> Fitted | None:
    """The wrong times cannot fit better than the right ones. A PC's time stamps may be wrong."""
    readings = samples.readings
    clocks = [(*timing.in_order(readings, each.values), each.name) for each in samples.clocks]
    timed = [
        line
        for clock in clocks
        for line in timing.as_samples(*clock)
        if line.times is not None or not np.array_equal(line.readings, readings)
    ]
    sampled = _best([Timeline(readings), *timed], bits)
    if len(samples.columns) > 1:
        return sampled
    ordered, times = clocks[0][:2] if clocks else (readings, np.arange(len(readings)))
    held = _best(timing.as_held(ordered[:, 0], times), bits)
    if not (held and sampled):
        return held or sampled
    is_of_changes = timing.holds_only_changes(ordered)
    margin = _AS_GOOD if is_of_changes else _PLAINLY_BETTER
    # Lines that were written because the code changed all err one way, which flatters their fit.
    is_biased = (is_of_changes and len(held.codes) > 1.05 * len(ordered)) or (
        bool(clocks) and timing.follows_the_codes(ordered[:, 0], times)
    )
    if is_biased and held.sine.residue < math.hypot(margin * sampled.sine.residue, _FLATTERY):
        return held
    return held if held.sine.residue < margin * sampled.sine.residue else sampled


def check_one_sine(samples: Samples, pooled: Fitted | None, bits: int) -> None:
    """Columns with phases or offsets of their own would count their differences as noise."""
    if len(samples.columns) == 1:
        return
    first = Samples(samples.readings[:, :1], samples.columns[:1], samples.clocks, False)
    alone = best_fit(first, bits)
    if alone and alone.sine.residue < alone.sine.amplitude / 20:
        by_chance = 1.1 + 3 / math.sqrt(len(alone.codes))
        if not pooled or pooled.sine.residue > by_chance * alone.sine.residue:
            raise UserError("has columns that do not lie on one sine; name one with --variable")


def of_sine(fit: Fitted, bits: int) -> Measured:
    codes, sine, lowest = fit.codes, fit.sine, int(fit.codes.min())
    measured = code_density("sine", lowest, np.bincount(codes - lowest), sine.values, sine.residue)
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
    errors = np.abs(codes - sine.values) * sine.unclipped
    if errors.max() > _OUTLIER * sine.residue:
        measured.notes.append(
            f"sample {errors.argmax() + 1} lies {errors.max():.0f} codes off the sine, and counts "
            "against ENOB; delete it if it is a heading"
        )
    elif _fits_better_in_parts(fit, bits):
        measured.notes.append(
            "parts of the record fit a sine far better than the whole, so samples are lost or the "
            "source drifts, and ENOB is too low; save the samples' times or numbers too"
        )
    return measured


def _best(lines: Iterable[Timeline], bits: int) -> Fitted | None:
    """The first of those that fit about equally well."""
    fits = [
        Fitted(codes, times, sine, line.note)
        for line in lines
        for codes, times in _sequences(line)
        if (sine := fit_sine(codes, bits, times)) and sine.cycles >= FEWEST_CYCLES
    ]
    least = min((fit.sine.residue for fit in fits), default=0)
    return next((fit for fit in fits if fit.sine.residue <= _AS_GOOD * least), None)


def _sequences(line: Timeline) -> Iterator[tuple[Array, Array | None]]:
    """Readings follow one another along the rows, share an instant, or run down the columns."""
    rows, count = line.readings.shape
    if count == 1:
        yield line.readings[:, 0], line.times
        return
    times = np.arange(rows) if line.times is None else line.times
    along = (count * times[:, None] + np.arange(count)).ravel()
    yield line.readings.ravel(), None if line.times is None else along
    yield line.readings.ravel(), np.repeat(times, count)
    if line.times is None:
        yield line.readings.ravel("F"), None


def _fits_better_in_parts(fit: Fitted, bits: int) -> bool:
    if fit.sine.cycles < _PARTS * FEWEST_CYCLES or fit.sine.residue < 0.5:
        return False
    for part in np.array_split(np.arange(len(fit.codes)), _PARTS):
        times = None if fit.times is None else fit.times[part] - fit.times[part[0]]
        sine = fit_sine(fit.codes[part], bits, times)
        if sine and sine.residue < fit.sine.residue / 2:
            return True
    return False
