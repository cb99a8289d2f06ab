"""Drives as piecewise-linear sources, in a file that a SPICE netlist can include."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from readoutbench._base.files import replacing
from readoutbench._circuit.chip import Chip
from readoutbench._referee.trace import Step
from readoutbench._spice.drives import Drive, driven_to

Changes = list[tuple[float, float]]
"""A signal takes each value from that clock on."""

_RISE, _PULSE = 1e-3, 0.5  # clocks
_POINTS_A_LINE = 4

_HEAD = """\
* readoutbench: {title}
*
* ngspice, LTspice: .include row.pwl    Spectre: include "row.pwl", which reads it as SPICE
* Times are seconds, and a clock is row_clock ({megahertz:g} MHz). All is over at row_end.
* Full scale is 1 V, so a code is 1/{codes} V. For another, put a gain behind the sources.
* The steps are those of this row without noise, mismatch or delays. Your bench cannot steer them.
*
* drive   goes INTO the reference's first-order lag, of time constant row_tau, which starts at 0 V.
*         On a free-running ramp it is ahead of the next edge, by at most 0.25 V.
* strobe  rises to 1 V when the comparators decide.
* edge    is what the lagged reference should be then. A step that waits settles to half a code.
"""
_OF_A_SHARED_RAMP = """\
* code    is the code that shows then, on the same scale; negative where none does.
*
* Of the strobes that show a code and find a column below the reference, the one with the lowest
* edge gives it its code. That is the first, unless the ramp falls back. A column that none finds
* takes the code of the highest edge.
"""
_OF_COLUMNS = """\
* level   is what the column holds.
*
* These are the references of three columns: the darkest (1), the middle (2) and the
* brightest (3) of the row. Each is steered as if its comparator had found level < edge truly.
"""


def save_pwl(path: Path, drives: Sequence[Drive], chip: Chip, clock_hz: float, title: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text("".join(_lines(drives, chip, clock_hz, title)), encoding="ascii")


def _lines(drives: Sequence[Drive], chip: Chip, clock_hz: float, title: str) -> Iterator[str]:
    top = chip.full_scale
    # In quotes and escaped, no name can end its comment and be read as a command.
    yield _HEAD.format(title=json.dumps(title), megahertz=clock_hz / 1e6, codes=top)
    yield _OF_COLUMNS if drives[0].followed else _OF_A_SHARED_RAMP
    times = {"clock": 1, "tau": chip.circuit.settling, "end": max(each.clocks for each in drives)}
    for name, clocks in times.items():
        yield f".param row_{name}={clocks / clock_hz:.15g}\n"
    for number, (steps, _, followed) in enumerate(drives, 1):
        strobed = [step for step in steps if step.is_strobed]
        signals = {
            "drive": _drive(steps, chip.circuit.settling),
            "strobe": _pulses(strobed, top),
            "edge": _shown(strobed, [step.edge for step in strobed]),
        }
        if followed:
            yield f"\n* Column {followed.column + 1}, which reads code {followed.code}\n"
            yield f"Vlevel{number} level{number} 0 {followed.level / top:.15g}\n"
            signals = {f"{name}{number}": changes for name, changes in signals.items()}
        else:
            codes = [-1 if step.code is None else step.code for step in strobed]
            signals["code"] = _shown(strobed, codes)
        for node, changes in signals.items():
            points = [f"{t / clock_hz:.15g} {value / top:.12g}" for t, value in _corners(changes)]
            yield f"V{node} {node} 0 PWL(\n"
            for first in range(0, len(points), _POINTS_A_LINE):
                yield f"+ {'  '.join(points[first : first + _POINTS_A_LINE])}\n"
            yield "+ )\n"


def _drive(steps: list[Step], settling: float) -> Changes:
    """Return the changes of the drive, which holds the last edge between steps."""
    return [
        change
        for step in steps
        for change in [(step.begins, driven_to(step, settling)), (step.ends, step.edge)]
    ]


def _pulses(strobed: list[Step], high: float) -> Changes:
    """Return the strobe's pulses. Each has risen before the drive moves on."""
    return [
        change
        for step in strobed
        for change in [(step.ends - _RISE, high), (step.ends + _PULSE, 0.0)]
    ]


def _shown(strobed: list[Step], values: list[float]) -> Changes:
    """Start each value when the pulse before its own ends, so that it is steady during both."""
    clocks = [0.0, *(step.ends + _PULSE for step in strobed[:-1])]
    return list(zip(clocks, values, strict=True))


def _corners(changes: Changes) -> Changes:
    """Return a source's corners. Each change takes `_RISE`, since a source's times must rise.

    A value that is too brief for that is left out.
    """
    corners = [(0.0, 0.0)]
    next_clocks = [*(clock for clock, _ in changes[1:]), float("inf")]
    for (clock, value), until in zip(changes, next_clocks, strict=True):
        held = corners[-1][1]
        if value != held and until - clock > 2 * _RISE:
            if clock > corners[-1][0] + _RISE / 2:
                corners.append((clock, held))
            corners.append((clock + _RISE, value))
    return corners
