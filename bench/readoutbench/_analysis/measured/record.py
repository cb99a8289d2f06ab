"""A real converter's figures, from the codes that it gave for a ramp or a sine."""

import math
from pathlib import Path

import numpy as np

from readoutbench._analysis.measured.code_density import Measured, code_density
from readoutbench._analysis.measured.record_files import histogram_in, read_record, samples_in
from readoutbench._analysis.measured.sine_fit import Sine, fit_sine
from readoutbench._base.arrays import Array, depth_of
from readoutbench._base.errors import UserError, unknown
from readoutbench._images.load import _naming

KINDS = ("ramp", "sine", "ramp-histogram", "sine-histogram")

# A sine's rms residue as a share of its amplitude. A triangle leaves 0.085, and four bits 0.04.
_PLAINLY_A_SINE, _NO_SINE = 0.05, 0.25
_STRAIGHT = 0.998  # correlation with time; half a cycle of a sine reaches 0.993
_FEWEST_CYCLES = 2
_OUTLIER = 8  # times the rms residue
# The outer fifths of the codes hold 1.8 times the samples of the middle one for a sine that just
# fills the range, 1.4 times at 20% more, and as many for a ramp.
_BATHTUB = 1.2


def measure_record(
    path: Path, *, bits: int | None, kind: str | None = None, variable: str | None = None
) -> Measured:
    if kind is not None and kind not in KINDS:
        raise UserError(unknown("kind of record", kind, KINDS))
    if bits is None:
        raise UserError("a record does not state the converter's depth; pass it, as in --bits 12")
    depth_of([], bits)
    with _naming(path):
        columns, chosen = read_record(path, variable)
        if kind and kind.endswith("histogram"):
            measured = _of_histogram(kind, *histogram_in(columns, chosen, bits), bits)
        else:
            measured = _of_samples(kind, samples_in(columns, chosen), bits)
    if measured.kind != "sine":
        measured.not_measured["enob"] = "it needs the samples of a sine, in their order"
        _check_shape(measured)
    return measured


def _of_histogram(kind: str, codes: Array, counts: Array, bits: int) -> Measured:
    if not counts.any():
        raise UserError("holds only counts of 0")
    codes, counts = codes[counts > 0], counts[counts > 0]
    _check_range(codes, bits)
    dense = np.bincount(codes - codes.min(), counts).astype(np.int64)
    return code_density(kind, int(codes.min()), dense)


def _of_samples(kind: str | None, codes: Array, bits: int) -> Measured:
    if codes.min() == codes.max():
        raise UserError(f"holds only the value {codes[0]}; the input must sweep the range")
    is_one_sweep = _is_one_sweep(codes)
    sine = None if kind == "ramp" or is_one_sweep else fit_sine(codes, bits)
    misfit = sine.residue / sine.amplitude if sine and sine.cycles >= _FEWEST_CYCLES else math.inf
    _check_is_not_wrapped(codes, bits)
    if kind is None and not is_one_sweep and not (sine and _is_plain(sine, misfit)):
        raise UserError(
            "is not plainly one ramp or a sine; say what it is with --kind ramp or sine for codes "
            "in their order, or --kind ramp-histogram or sine-histogram for counts"
        )
    _check_range(codes, bits)
    if kind == "ramp" or (kind is None and is_one_sweep):
        return _of_ramp(codes, is_one_sweep)
    if sine is None or misfit > _NO_SINE:
        raise UserError(
            f"fits no sine of {_FEWEST_CYCLES} cycles or more; "
            "check --kind, and that no samples are lost"
        )
    return _of_sine(codes, sine, bits)


def _is_one_sweep(codes: Array) -> bool:
    times = np.flatnonzero((codes > codes.min()) & (codes < codes.max()))
    if len(times) < 2 or not np.ptp(codes[times]):
        return False
    return bool(abs(np.corrcoef(times, codes[times])[0, 1]) > _STRAIGHT)


def _is_plain(sine: Sine, misfit: float) -> bool:
    """With its corners clipped off, a triangle passes for a sine."""
    return misfit < (_PLAINLY_A_SINE if sine.unclipped.all() else _PLAINLY_A_SINE / 10)


def _of_ramp(codes: Array, is_one_sweep: bool) -> Measured:
    lowest, steps = int(codes.min()), np.abs(np.diff(codes))
    is_in_order = np.median(steps) < np.ptp(codes) / 8
    notes, noise = [], 0.0
    if is_in_order:
        bends = np.diff(codes, 2)
        noise = float(np.sqrt(np.mean(bends[np.abs(bends) <= np.ptp(codes) / 2] ** 2) / 6))
    if is_in_order and not is_one_sweep:
        # Part of a sweep would make the codes that it crosses look wide.
        ends = np.flatnonzero((codes == lowest) | (codes == codes.max()))
        if dropped := len(codes) - (ends[-1] + 1 - ends[0]):
            notes.append(f"{dropped} samples before and after the whole sweeps are left out")
        codes = codes[ends[0] : ends[-1] + 1]
    measured = code_density("ramp", lowest, np.bincount(codes - lowest), noise=noise)
    measured.notes += notes
    return measured


def _of_sine(codes: Array, sine: Sine, bits: int) -> Measured:
    lowest = int(codes.min())
    measured = code_density("sine", lowest, np.bincount(codes - lowest), sine.values, sine.residue)
    measured.dynamic = {
        "enob": bits - math.log2(sine.residue * math.sqrt(12)),
        "sinad_db": 20 * math.log10(sine.amplitude / math.sqrt(2) / sine.residue),
        "amplitude_dbfs": 20 * math.log10(sine.amplitude / (1 << bits - 1)),
        "cycles": sine.cycles,
    }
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
    return measured


def _check_range(codes: Array, bits: int) -> None:
    low, high, count = int(codes.min()), int(codes.max()), 1 << bits
    floor = -count // 2 if low < 0 else 0
    if low < floor or high >= floor + count:
        mend = "if they count from 1, subtract 1" if high == count else "check --bits and --kind"
        raise UserError(
            f"holds codes from {low} to {high}, and {bits} bits run from {floor} to "
            f"{floor + count - 1}; {mend}"
        )


def _check_is_not_wrapped(codes: Array, bits: int) -> None:
    """Signed codes that were saved as unsigned jump at zero, and less once they are put right."""
    half = 1 << bits - 1
    if codes.min() < 0 or codes.max() >= 2 * half:
        return
    jumps, if_signed = ((np.abs(np.diff(c)) > 1.5 * half).sum() for c in (codes, codes ^ half))
    if jumps and not if_signed:
        raise UserError(
            "jumps from end to end as two's complement does; "
            f"subtract {2 * half} from the codes of {half} and above"
        )


def _check_shape(measured: Measured) -> None:
    """The wrong input shows as a huge INL, which must not pass for the converter's."""
    if len(measured.counts) < 5:
        return
    fifths = [part.mean() for part in np.array_split(measured.counts, 5)]
    ends, middle = min(fifths[0], fifths[-1]), fifths[2]
    if measured.kind.startswith("ramp") and ends > _BATHTUB * middle:
        measured.notes.append("codes crowd at both ends, as those of a sine do; check --kind")
    elif measured.kind.startswith("sine") and ends < _BATHTUB * middle:
        measured.notes.append("codes do not crowd at the ends, as those of a sine do; check --kind")
