"""Converting a frame from a table, where a column's answers depend on its level alone.

Each table is converted twice, in two orders, since a controller that keeps state has no table.
"""

from typing import Any

import numpy as np

from readoutbench._base.arrays import Array, read_only
from readoutbench._compile.kernel import kernel
from readoutbench._referee.column_pass import NOT_KEPT, Converted, Pass
from readoutbench._referee.controller import Call, StartAgain
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.readings import Readings
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame

_REPEATED = 16
_PIXELS_A_STEP = 4
_STEPS_A_CODE = 8
_ALL = slice(None)


class NoTable(StartAgain):
    """It would be wrong, or no quicker than the pixels."""


class KeepsState(StartAgain):
    """The order of the levels showed in their conversion."""


def by_code(technique: Technique, frame: Frame, call: Call) -> Conversion:
    """An image's pixels sit in the middle of their codes."""
    top, pixels = frame.chip.full_scale, frame.codes
    if "pixels by code" not in frame._kept:
        frame._kept["pixels by code"] = _tally(pixels, np.zeros(top))
    levels = np.arange(top) + 0.5
    table = Pass(technique, frame, call, NOT_KEPT, quiet=True)(levels)
    counted = _again(technique, frame, call, levels, table, frame._kept["pixels by code"])
    return counted.conversion(*_from_table(frame, pixels, table))


def by_pair(technique: Technique, frame: Frame, call: Call) -> Conversion:
    """For pairs of a pixel and the one above it, if its code does not depend on that one."""
    top = frame.chip.full_scale
    if "pairs" not in frame._kept:
        pairs = frame.codes.astype(np.uint32)
        pairs[1:] += (pairs[:-1] + 1) * top  # the first row has none above it
        counts = _tally(read_only(pairs), np.zeros((top + 1) * top))
        places = np.cumsum(counts > 0, dtype=np.uint32) - 1
        frame._kept["pairs"] = read_only(places[pairs]), np.flatnonzero(counts), counts[counts > 0]
    pixels, present, counts = frame._kept["pairs"]
    ideal_above, ideal = np.divmod(present, top)
    alone = Pass(technique, frame, call, np.zeros(top), quiet=True)(np.arange(top) + 0.5)
    above = np.append(0, (alone.halves + 1) >> 1)[ideal_above]
    table = Pass(technique, frame, call, above, quiet=True)(ideal + 0.5)
    if not np.array_equal(table.halves, alone.halves[ideal]):
        raise NoTable
    counted = _again(technique, frame, call, ideal + 0.5, table, counts, above)
    return counted.conversion(*_from_table(frame, pixels, table))


def by_step(technique: Technique, frame: Frame, call: Call) -> Conversion:
    """Analog levels between two of the controller's edges all get the same answers."""
    top = frame.chip.full_scale
    most = min(frame.levels.size // _PIXELS_A_STEP, _STEPS_A_CODE * top)
    if not (found := Pass(technique, frame, call, NOT_KEPT).steps(most)):
        raise NoTable
    levels, table = found
    first_of_code = np.searchsorted(levels, np.arange(top), side="right").astype(np.uint32) - 1
    pixels, counts = np.empty(frame.shape, np.uint32), np.zeros(len(levels))
    edges = np.append(levels, np.inf).astype(np.float32)
    _find_steps(frame.levels, frame.codes, first_of_code, edges, pixels, counts)
    counted = _again(technique, frame, call, levels, table, counts)
    return counted.conversion(*_from_table(frame, read_only(pixels), table))


def another_order(places: Array) -> Array:
    """Shuffled, and then a few twice in a row, as in a flat patch."""
    shuffled = np.random.default_rng(0).permutation(places)
    return np.append(shuffled, shuffled[:_REPEATED].repeat(2))


def _again(
    technique: Technique,
    frame: Frame,
    call: Call,
    levels: Array,
    table: Converted,
    counts: Array,
    above: Any = None,
) -> Pass:
    """The levels that occur. This pass counts the events."""
    present = np.flatnonzero(counts)
    order = another_order(present)
    weights = counts[order] * (np.arange(len(order)) < len(present))
    counted = Pass(technique, frame, call, NOT_KEPT if above is None else above[order], quiet=True)
    if not counted(levels[order], weights=weights).equals(table, order):
        raise KeepsState
    return counted


def _from_table(frame: Frame, pixels: Array, table: Converted) -> tuple[Readings, Array]:
    """`pixels` are places in the table. Returns each row's clocks too."""
    readings, clocks = Readings(frame), np.full(frame.shape[0], table.clocks[0])
    codes, values = readings.of(_ALL)
    _look_up(pixels, ((table.halves + 1) >> 1).astype(codes.dtype), codes)
    if len(values):
        _look_up(pixels, (table.halves / 2).astype(values.dtype), values)
    if np.ptp(table.clocks):
        _most_in_each_row(pixels, table.clocks, clocks)
    return readings, clocks


@kernel
def _find_steps(
    levels: Array, codes: Array, first_of_code: Array, edges: Array, steps: Array, counts: Array
) -> None:
    for row in range(levels.shape[0]):
        for column in range(levels.shape[1]):
            step, level = np.uint64(first_of_code[codes[row, column]]), levels[row, column]
            while edges[step + np.uint64(1)] <= level:
                step += np.uint64(1)
            steps[row, column] = step
            counts[step] += 1


@kernel
def _tally(codes: Array, counts: Array) -> Array:
    for row in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            counts[codes[row, column]] += 1
    return counts


@kernel
def _look_up(codes: Array, table: Array, result: Array) -> None:
    for row in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            result[row, column] = table[codes[row, column]]


@kernel
def _most_in_each_row(codes: Array, table: Array, most: Array) -> None:
    for row in range(codes.shape[0]):
        highest = 0.0
        for column in range(codes.shape[1]):
            highest = max(highest, table[codes[row, column]])
        most[row] = highest
