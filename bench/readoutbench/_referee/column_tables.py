"""Converting a frame from a table, where a column draws no noise of its own.

Its answers are then a step function of its level. Each table is converted twice, in two orders,
since a controller that keeps state has no table.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, read_only
from readoutbench._compile.kernel import kernel
from readoutbench._compile.look_up import look_up
from readoutbench._referee.column_answers import Answers, keep, recall
from readoutbench._referee.column_pass import Converted, Pass, some_rows
from readoutbench._referee.column_steps import Steps, delays_in_use, pixels_in_each, places_among
from readoutbench._referee.controller import Call, StartAgain
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.readings import Readings
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame

_REPEATED = 8
_PIXELS_A_STEP = 4
_STEPS_A_CODE = 8
_MOST_PAIRS = 1 << 22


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
    answers = recall(technique, frame)
    if not (answers and answers.steps.differ_by_delay):  # only those are slow to find
        on_time = _levels_and_answers(frame, first)
        is_late = frame.chip.circuit.delay_spread and first.has_ramped
        answers = Answers.of(_late(frame, first, *on_time) if is_late else [on_time], first, frame)
    places = places_among(answers.steps, frame)
    if answers.steps.differ_by_delay:
        table = _of_delays(frame, answers.steps, places, counted)
    else:
        table = _of_levels(frame, *on_time, places, first, counted)
    if not first.window_above:
        keep(answers, technique, frame)
    halves, clocks, references, *_ = table.converted
    looked_up = _looked_up(frame, table.places, halves, clocks)
    conversion = counted.conversion(*looked_up, references.take(table.places[some_rows(frame)]))
    return replace(conversion, _order_was_tried=True)


def by_recall(technique: Technique, frame: Frame) -> tuple[Readings, Array] | None:
    """The readings and each row's clocks, if an earlier scene of the run has left its table."""
    answers = recall(technique, frame)
    if not (answers and answers.is_within_the_rules):
        return None
    return _looked_up(frame, places_among(answers.steps, frame), answers.halves, answers.clocks)


def _levels_and_answers(frame: Frame, first: Pass) -> tuple[Array, Converted]:
    top = frame.chip.full_scale
    if frame._is_image:  # its pixels sit in the middle of their codes
        levels = np.arange(top) + 0.5
        return levels, first.convert(levels, np.zeros(top, np.int32))
    return _steps(first, min(frame.levels.size // _PIXELS_A_STEP, _STEPS_A_CODE * top), 0.0)


def _of_levels(
    frame: Frame, levels: Array, converted: Converted, places: Array, first: Pass, counted: Pass
) -> _Table:
    above, counts = np.zeros(len(levels), np.int32), pixels_in_each(places, len(levels), frame)
    table = _Table(levels, above, converted, places, counts)
    if window := first.window_above:
        table = _of_pairs(frame, first, table, window)
    present = np.flatnonzero(table.counts)
    order = present[another_order(len(present))]
    weights = table.counts[order]
    weights[len(present) :] = 0
    again = counted.convert(table.levels[order], table.above[order], weights=weights)
    if not again.equals(table.converted, order):
        raise KeepsState
    return table


@lru_cache(maxsize=256)
def another_order(count: int) -> Array:
    """Shuffled, and then a few twice in a row, as in a flat patch."""
    shuffled = np.random.default_rng(0).permutation(count)
    return read_only(np.append(shuffled, shuffled[:_REPEATED].repeat(2)))


def _steps(first: Pass, most: int, delay: float) -> tuple[Array, Converted]:
    if not (found := first.find_steps(most, delay)):
        raise NoTable
    return found


def _late(
    frame: Frame, first: Pass, levels: Array, on_time: Converted
) -> list[tuple[Array, Converted]]:
    """A run of steps for each delay."""
    order, delays = another_order(len(levels)), delays_in_use(frame)[0]
    if not first.convert(levels[order], np.zeros(len(order), np.int32)).equals(on_time, order):
        raise KeepsState
    if frame._is_image or len(delays) == 1 or len(levels) * len(delays) > frame.levels.size:
        raise NoTable
    return [_steps(first, 4 * len(levels) + 64, delay) for delay in delays]


def _of_delays(frame: Frame, steps: Steps, places: Array, counted: Pass) -> _Table:
    """Only the steps that hold a pixel are converted."""
    edges, counts = steps.edges, pixels_in_each(places, len(steps.edges), frame)
    present = np.flatnonzero(counts > 0)
    late, above = delays_in_use(frame)[0][steps.runs[present]], np.zeros(len(present), np.int32)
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


def _looked_up(frame: Frame, places: Array, halves: Array, taken: Array) -> tuple[Readings, Array]:
    """What the pixels read, and each row's clocks."""
    readings, clocks = Readings(frame), np.full(frame.shape[0], taken[0])
    codes, values = readings.of(slice(None))
    if len(values):
        _read_exactly(places, halves, codes, values)
    else:
        _look_up(places, ((halves + 1) >> 1).astype(codes.dtype), codes)
    if len(taken) > 1 and np.ptp(taken):
        _most_in_each_row(places, taken, clocks)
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
        look_up(table, places[row], result[row])


@kernel
def _read_exactly(places: Array, halves: Array, codes: Array, values: Array) -> None:
    read = np.empty(places.shape[1], np.int32)
    for row in range(places.shape[0]):
        line = places[row]
        for column in range(len(line)):
            read[column] = halves[line[column]]
        for column in range(len(line)):
            codes[row, column] = (read[column] + 1) >> 1
            values[row, column] = np.float32(read[column]) * np.float32(0.5)


@kernel
def _most_in_each_row(places: Array, table: Array, most: Array) -> None:
    for row in range(places.shape[0]):
        highest = 0.0
        for column in range(places.shape[1]):
            if table[places[row, column]] > highest:  # seldom, so it need not wait for the last
                highest = table[places[row, column]]
        most[row] = highest
