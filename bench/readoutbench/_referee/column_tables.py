"""Converting a frame from a table, where a column draws no noise of its own.

Its answers are then a step function of its level. Each table is converted twice, in two orders,
since a controller that keeps state has no table.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, read_only
from readoutbench._compile.kernel import kernel
from readoutbench._referee.column_pass import Converted, Pass, some_rows
from readoutbench._referee.column_steps import Steps, placed, placed_among
from readoutbench._referee.controller import Call, StartAgain
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.readings import Readings
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import delays_of

_REPEATED = 8
_PIXELS_A_STEP = 4
_STEPS_A_CODE = 8
_MOST_PAIRS = 1 << 22
_MOST_STEPS_KEPT = 1 << 18  # of a setting


class NoTable(StartAgain):
    """It would be wrong, or no quicker than the pixels."""


class KeepsState(StartAgain):
    """The order of the levels showed in their conversion."""


class _Table(NamedTuple):
    levels: Array
    above: Array
    """For each level, the code in the row above it."""
    converted: Converted
    places: Array
    """Of each pixel, in the table."""
    counts: Array


def by_table(technique: Technique, frame: Frame, call: Call) -> Conversion:
    first, counted = (Pass(technique, frame, call, quiet=True) for _ in range(2))
    # The steps of late columns are slow to find and hold for every scene, so a run keeps them.
    kept = {} if frame._of_the_run is None else frame._of_the_run
    key = type(technique), tuple(map(repr, vars(technique).values())), _delays(frame)[0].tobytes()
    if (late := kept.get(key)) is None:
        levels, converted = _levels_and_answers(frame, first)
        if frame.chip.circuit.delay_spread and first.has_ramped:
            late = _late_steps(frame, first, levels, converted)
            if len(late.edges) <= _MOST_STEPS_KEPT:
                kept[key] = late
    if late:
        table = _of_delays(frame, late, counted)
    else:
        table = _Table(levels, np.zeros(len(levels), np.int32), converted, *placed(frame, levels))
        if window := first.window_above:
            table = _of_pairs(frame, first, table, window)
        _count(table, counted)
    references = table.converted.references.take(table.places[some_rows(frame)])
    return counted.conversion(*_looked_up(frame, table), references)


def _levels_and_answers(frame: Frame, first: Pass) -> tuple[Array, Converted]:
    top = frame.chip.full_scale
    if frame._is_image:  # its pixels sit in the middle of their codes
        levels = np.arange(top) + 0.5
        return levels, first.convert(levels, np.zeros(top, np.int32))
    return _steps(first, min(frame.levels.size // _PIXELS_A_STEP, _STEPS_A_CODE * top), 0.0)


def _count(table: _Table, counted: Pass) -> None:
    present = np.flatnonzero(table.counts)
    order = present[another_order(len(present))]
    weights = table.counts[order]
    weights[len(present) :] = 0
    again = counted.convert(table.levels[order], table.above[order], weights=weights)
    if not again.equals(table.converted, order):
        raise KeepsState


@lru_cache(maxsize=256)
def another_order(count: int) -> Array:
    """Shuffled, and then a few twice in a row, as in a flat patch."""
    shuffled = np.random.default_rng(0).permutation(count)
    return read_only(np.append(shuffled, shuffled[:_REPEATED].repeat(2)))


def _steps(first: Pass, most: int, delay: float) -> tuple[Array, Converted]:
    if not (found := first.find_steps(most, delay)):
        raise NoTable
    return found


def _delays(frame: Frame) -> tuple[Array, Array]:
    """Those that occur, and which of them each column has."""
    if "delays" not in frame._kept:
        frame._kept["delays"] = np.unique(delays_of(frame), return_inverse=True)
    return frame._kept["delays"]


def _late_steps(frame: Frame, first: Pass, levels: Array, on_time: Converted) -> Steps:
    """A run for each delay."""
    order, delays = another_order(len(levels)), _delays(frame)[0]
    if not first.convert(levels[order], np.zeros(len(order), np.int32)).equals(on_time, order):
        raise KeepsState
    if frame._is_image or len(levels) * len(delays) > frame.levels.size:
        raise NoTable
    runs = [_steps(first, 4 * len(levels) + 64, delay)[0] for delay in delays]
    return Steps.of(runs, frame, least_pixels=len(levels) * len(delays))


def _of_delays(frame: Frame, steps: Steps, counted: Pass) -> _Table:
    """Only the steps that hold a pixel are converted."""
    if frame.levels.size < steps.least_pixels:
        raise NoTable
    edges, (delays, run_of_column) = steps.edges, _delays(frame)
    places, counts = placed_among(frame, steps, run_of_column)
    present = np.flatnonzero(counts > 0)
    late, above = delays[steps.runs[present]], np.zeros(len(present), np.int32)
    converted = counted.convert(edges[present], above, weights=counts[present], delays=late)
    if counted.window_above or np.any(converted.step_ends < edges[present + 1]):
        raise NoTable
    places = _among(present, len(edges), places)
    return _Table(edges[present], above, converted, places, counts[present])


def _among(present: Array, count: int, places: Array) -> Array:
    """The places in a table that keeps only those of its entries which are present."""
    renumbered, result = np.zeros(count, np.uint32), np.empty_like(places)
    renumbered[present] = np.arange(len(present))
    _look_up(read_only(places), renumbered, result)
    return read_only(result)


def _of_pairs(frame: Frame, first: Pass, alone: _Table, window: int) -> _Table:
    """Of a level and the window of the code above it. That may change its clocks, not its code."""
    steps, windows = len(alone.levels), -(-frame.chip.full_scale // window)
    if steps * windows > _MOST_PAIRS:
        raise NoTable
    window_of = (((alone.converted.halves + 1) >> 1) // window * steps).astype(np.uint32)
    places, counts = np.empty(frame.shape, np.uint32), np.zeros(steps * windows)
    _place_in_pairs(alone.places, window_of, places, counts)
    present = np.flatnonzero(counts)
    above, step = np.divmod(present, steps)
    levels, above = alone.levels[step], (above * window).astype(np.int32)
    converted = first.convert(levels, above)
    ends = np.append(alone.levels[1:], frame.chip.full_scale)[step]
    if not (
        first.window_above == window
        and np.array_equal(converted.halves, alone.converted.halves[step])
        and (frame._is_image or np.all(converted.step_ends >= ends))
    ):
        raise NoTable
    return _Table(levels, above, converted, _among(present, len(counts), places), counts[present])


def _looked_up(frame: Frame, table: _Table) -> tuple[Readings, Array]:
    """What the pixels read, and each row's clocks."""
    halves, taken = table.converted.halves, table.converted.clocks
    readings, clocks = Readings(frame), np.full(frame.shape[0], taken[0])
    codes, values = readings.of(slice(None))
    _look_up(table.places, ((halves + 1) >> 1).astype(codes.dtype), codes)
    if len(values):
        _look_up(table.places, (halves / 2).astype(values.dtype), values)
    if taken.min() < taken.max():
        _most_in_each_row(table.places, taken, clocks)
    return readings, clocks


@kernel
def _place_in_pairs(steps: Array, window_of: Array, places: Array, counts: Array) -> None:
    for row in range(steps.shape[0]):
        for column in range(steps.shape[1]):
            above = window_of[steps[row - 1, column]] if row else np.uint32(0)
            places[row, column] = above + steps[row, column]
            counts[places[row, column]] += 1


@kernel
def _look_up(places: Array, table: Array, result: Array) -> None:
    for row in range(places.shape[0]):
        line, out = places[row], result[row]
        for column in range(len(line)):
            out[column] = table[line[column]]


@kernel
def _most_in_each_row(places: Array, table: Array, most: Array) -> None:
    for row in range(places.shape[0]):
        highest = 0.0
        for column in range(places.shape[1]):
            if table[places[row, column]] > highest:  # seldom, so it need not wait for the last
                highest = table[places[row, column]]
        most[row] = highest
