"""Converting a frame from a table, where a column draws no noise of its own.

Its answers are then a step function of its level. Each table is converted twice, in two orders,
since a controller that keeps state has no table.
"""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, read_only
from readoutbench._compile.kernel import kernel
from readoutbench._compile.look_up import look_up
from readoutbench._referee.column_answers import NO_PAIRS, Answers, keep, recall
from readoutbench._referee.column_pairs import convert_pairs, places_among_pairs, with_every_pair
from readoutbench._referee.column_pass import Converted, Pass, some_rows
from readoutbench._referee.column_steps import (
    NoTable,
    Steps,
    delays_in_use,
    pixels_in_each,
    places_among,
)
from readoutbench._referee.controller import Call, StartAgain
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.readings import Readings
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame

_REPEATED = 8
_PIXELS_A_STEP = 4
_STEPS_A_CODE = 8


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
    answers = recalled = recall(technique, frame)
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
    elif not (recalled or answers.steps.differ_by_delay or frame._of_the_run is None):
        with suppress(NoTable):
            keep(with_every_pair(answers, *on_time, first, frame), technique, frame)
    readings = _readings(frame, places, answers.halves)
    clocks = _clocks_by_row(table.places, table.converted.clocks)
    references = table.converted.references.take(table.places[some_rows(frame)])
    conversion = counted.conversion(readings, clocks, references)
    return replace(conversion, _order_was_tried=True)


def by_recall(technique: Technique, frame: Frame) -> tuple[Readings, Array] | None:
    """The readings and each row's clocks, if an earlier scene of the run has left its table."""
    answers = recall(technique, frame)
    if not (answers and answers.is_within_the_rules):
        return None
    places = places_among(answers.steps, frame)
    clocks = _clocks_by_row(places, answers.clocks, answers.by_step_above)
    return _readings(frame, places, answers.halves), clocks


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
    if first.window_above:
        table = _of_pairs(frame, first, table)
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


def _of_pairs(frame: Frame, first: Pass, alone: _Table) -> _Table:
    places, counts = places_among_pairs(frame, first, alone.converted, alone.places)
    present = np.flatnonzero(counts)
    of_present = convert_pairs(frame, first, alone.levels, alone.converted, present)
    return _Table(*of_present, _among(present, len(counts), places), counts[present])


def _readings(frame: Frame, places: Array, halves: Array) -> Readings:
    readings = Readings(frame)
    codes, values = readings.of(slice(None))
    if len(values):
        _read_exactly(places, halves, codes, values)
    else:
        _look_up(places, ((halves + 1) >> 1).astype(codes.dtype), codes)
    return readings


def _clocks_by_row(places: Array, taken: Array, by_step_above: Array = NO_PAIRS) -> Array:
    clocks = np.full(len(places), taken[0])
    if len(taken) > 1 and (ceiling := taken.max()) > taken.min():
        _most_in_each_row(places, by_step_above, taken, ceiling, clocks)
    return clocks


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
def _most_in_each_row(
    places: Array, by_step_above: Array, table: Array, ceiling: float, most: Array
) -> None:
    for row in range(places.shape[0]):
        highest, is_paired = 0.0, row > 0 and len(by_step_above) > 0
        for column in range(places.shape[1]):
            above = by_step_above[places[row - 1, column]] if is_paired else np.uint32(0)
            clocks = table[above + places[row, column]]
            if clocks > highest:  # seldom, so it need not wait for the last
                highest = clocks
                if highest == ceiling:
                    break
        most[row] = highest
