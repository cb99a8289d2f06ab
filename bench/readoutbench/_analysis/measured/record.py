"""A real converter's figures, from the codes that it gave for a ramp or a sine."""

import math
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from readoutbench._analysis.measured import record_sine as sines
from readoutbench._analysis.measured.code_density import Measured, code_density
from readoutbench._analysis.measured.record_columns import Samples, samples_in
from readoutbench._analysis.measured.record_counts import histogram_in
from readoutbench._analysis.measured.record_files import read_record
from readoutbench._analysis.measured.record_ramp import is_one_ramp, of_ramp, ramp_timeline
from readoutbench._base.arrays import Array, depth_of
from readoutbench._base.errors import ReadoutWarning, UserError, unknown
from readoutbench._images.load import _naming

KINDS = ("ramp", "sine", "ramp-histogram", "sine-histogram")

# A sine's rms residue as a share of its amplitude. A triangle leaves 0.085, and four bits 0.04.
_PLAINLY_A_SINE, _NO_SINE = 0.05, 0.25
# The least ratio of samples in an outer fifth of the codes to those in the middle fifth, for a
# sine. It is 1.8 for a sine that just fills the range, 1.4 at 20% overdrive, and 1 for a ramp.
_LEAST_END_RATIO = 1.2
_FEWEST_LINES = 5


def measure_record(
    path: Path, *, bits: int | None, kind: str | None = None, variable: str | None = None
) -> Measured:
    if kind is not None and kind not in KINDS:
        raise UserError(unknown("kind of record", kind, KINDS))
    if bits is None:
        raise UserError("a record does not state the converter's depth; pass it, as in --bits 12")
    depth_of([], bits)
    doubts: list[str] = []
    with _naming(path):
        columns, chosen = read_record(path, variable, "histogram" in (kind or ""))
        if kind and kind.endswith("histogram"):
            measured = _of_histogram(kind, *histogram_in(columns, chosen, bits), bits)
        else:
            samples, doubts = samples_in(columns, chosen)
            measured = _of_samples(kind, samples, bits)
        _check_low_bits(measured)
    for doubt in doubts:
        warnings.warn(doubt, ReadoutWarning, stacklevel=2)
    if measured.kind != "sine":
        measured.not_measured["enob"] = (
            "it needs the samples of a sine, in the order in which they were taken"
        )
        _check_shape(measured)
    return measured


def _of_histogram(kind: str, codes: Array, counts: Array, bits: int) -> Measured:
    if not counts.any():
        raise UserError("holds only counts of 0")
    codes, counts = codes[counts > 0], counts[counts > 0]
    _check_range(codes, bits)
    dense = np.bincount(codes - codes.min(), counts).astype(np.int64)
    return code_density(kind, int(codes.min()), dense)


def _of_samples(kind: str | None, samples: Samples, bits: int) -> Measured:
    codes, notes = samples.readings, []
    if codes.min() == codes.max():
        raise UserError(f"holds only the value {codes[0, 0]}; the input must sweep the range")
    if len(codes) < _FEWEST_LINES:
        raise UserError(f"holds only {len(codes)} lines of codes; the input must sweep the range")
    if len(columns := samples.columns) > 1:
        notes.append(
            f"the {len(columns)} columns from {columns[0].name} to {columns[-1].name} are pooled, "
            "as readings of one converter; to use only one column, name it with --variable"
        )
    if word := _signed_word(samples, bits):
        if columns[0].radix == 10:
            raise UserError(
                "has codes that jump from end to end of the range, as two's complement does; "
                f"subtract {word} from the codes of {word // 2} and above"
            )
        samples = replace(samples, readings=codes - word * (codes >= word // 2))
        notes.append(
            "the codes jump from end to end of the range, so they are read as two's complement"
        )
    measured = _of_ramp_or_sine(kind, samples, bits)
    measured.notes[:0] = notes
    return measured


def _of_ramp_or_sine(kind: str | None, samples: Samples, bits: int) -> Measured:
    ramp = ramp_timeline(samples)
    is_straight = is_one_ramp(ramp)
    if kind == "ramp" or (kind is None and is_straight):
        _check_range(samples.readings, bits)
        return of_ramp(ramp, samples.columns[0])
    fit = None if is_straight else sines.best_fit(samples, bits)
    sines.check_one_sine(samples, fit, bits)
    misfit = fit.sine.residue / fit.sine.amplitude if fit else math.inf
    # With its corners clipped off, a triangle passes for a sine.
    plain = _PLAINLY_A_SINE if fit and fit.sine.unclipped.all() else _PLAINLY_A_SINE / 10
    if fit and misfit <= (_NO_SINE if kind else plain):
        _check_range(samples.readings, bits)
        return sines.of_sine(fit, samples, bits)
    if where := sines.where_the_sine_ends(fit, samples, bits):
        where = f" ({where})"
    if kind:
        raise UserError(
            f"fits no sine of {sines.FEWEST_CYCLES} cycles or more{where}; "
            "check --kind, and that the file holds one run with no samples lost"
        )
    raise UserError(
        f"is not plainly one ramp or a sine{where}; say what it is with --kind ramp or sine for "
        "codes in their order, or --kind ramp-histogram or sine-histogram for counts"
    )


def _check_range(codes: Array, bits: int) -> None:
    low, high, count = int(codes.min()), int(codes.max()), 1 << bits
    floor = -count // 2 if low < 0 else 0
    if low < floor or high >= floor + count:
        advice = "if they count from 1, subtract 1" if high == count else "check --bits and --kind"
        raise UserError(
            f"holds codes from {low} to {high}, and {bits} bits run from {floor} to "
            f"{floor + count - 1}; {advice}"
        )


def _signed_word(samples: Samples, bits: int) -> int | None:
    """Return the number of values in the word, if signed codes were saved as unsigned.

    Such codes jump at zero, and jump less once they are read as signed. The word may be wider than
    the codes.
    """
    codes, half = ramp_timeline(samples).readings, 1 << bits - 1
    word = 1 << max(int(codes.max()).bit_length(), bits)
    if codes.min() < 0 or ((codes >= half) & (codes < word - half)).any():
        return None
    if word > 2 * half:
        return word if word in (1 << 8, 1 << 16, 1 << 24, 1 << 32) and codes.min() < half else None
    jumps, if_signed = (
        min((np.abs(np.diff(each.ravel(order))) > 1.5 * half).sum() for order in ("C", "F"))
        for each in (codes, codes ^ half)
    )
    return word if jumps and not if_signed else None


def _check_low_bits(measured: Measured) -> None:
    """Warn of codes in the high bits of a wider word, which would show most codes as missing."""
    used = measured.codes[measured.counts > 0]
    step = int(np.gcd.reduce(np.diff(used)))
    if step < 2 or len(used) < 8 or not measured.curves:
        return
    doubt = (
        f"all codes {'differ by' if used[0] % step else 'are'} multiples of {step}; if they fill "
        f"only the high bits of a word, divide them by {step} and lower --bits"
    )
    if step == 2:  # One stuck bit is a fault that a converter may well have.
        measured.notes.append(doubt)
    elif measured.dynamic:
        measured.curves.clear()
        measured.not_measured |= {"dnl": doubt, "inl": doubt}
    else:
        raise UserError(doubt)


def _check_shape(measured: Measured) -> None:
    """Add a note if the histogram has the wrong shape for its kind of input.

    The wrong input shows as a huge INL, which must not be taken for the converter's.
    """
    if len(measured.counts) < 5:
        return
    fifths = [part.mean() for part in np.array_split(measured.counts, 5)]
    ends, middle = min(fifths[0], fifths[-1]), fifths[2]
    if measured.kind.startswith("ramp") and ends > _LEAST_END_RATIO * middle:
        measured.notes.append(
            "codes crowd at both ends of the range, which suggests a sine; check --kind"
        )
    elif measured.kind.startswith("sine") and ends < _LEAST_END_RATIO * middle:
        measured.notes.append(
            "codes do not crowd at the ends of the range, which suggests a ramp; check --kind"
        )
