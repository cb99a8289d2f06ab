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
    top = frame.chip.full_scale
    if frame._is_image:  # its pixels sit in the middle of their codes
        levels = np.arange(top) + 0.5
        converted = first.convert(levels, np.zeros(top, np.int32))
    else:
        most = min(frame.levels.size // _PIXELS_A_STEP, _STEPS_A_CODE * top)
        levels, converted = _steps(first, most, 0.0)
    above = np.zeros(len(levels), np.int32)
    if frame.chip.circuit.delay_spread and first.has_ramped:
        order = another_order(len(levels))
        if not first.convert(levels[order], above[order]).equals(converted, order):
            raise KeepsState
        table = _of_delays(frame, _late_steps(technique, frame, first, len(levels)), counted)
    else:
        table = _Table(levels, above, converted, *_placed(frame, levels))
        if window := first.window_above:
            table = _of_pairs(frame, first, table, window)
        _count(table, counted)
    references = table.converted.references.take(table.places[some_rows(frame)])
    return counted.conversion(*_looked_up(frame, table), references)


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


def _placed(frame: Frame, levels: Array) -> tuple[Array, Array]:
    """Each pixel's place among the levels, and each level's pixels."""
    top = frame.chip.full_scale
    if not frame._is_image:
        edges = np.append(levels, top).astype(np.float32)
        places, counts = _placed_among(frame, edges, np.zeros(frame.shape[1], np.intp))
        return places, counts[:-1]
    if "pixels by code" not in frame._kept:
        frame._kept["pixels by code"] = _tally(frame.codes, np.zeros(top))
    return frame.codes, frame._kept["pixels by code"]


def _placed_among(frame: Frame, edges: Array, runs: Array) -> tuple[Array, Array]:
    """The edges are runs that rise from 0 to full scale. Each column has one of the `runs`."""
    top = frame.chip.full_scale
    starts = (np.cumsum(edges == 0) - 1) * (top + 1)
    up_to_code = np.cumsum(np.bincount(starts + np.ceil(edges).astype(np.intp)), dtype=np.uint32)
    places, counts = np.empty(frame.shape, np.uint32), np.zeros(len(edges))
    offsets = (runs * (top + 1)).astype(np.uint32)
    _place_in_steps(frame.levels, frame.codes, offsets, up_to_code, edges, places, counts)
    return read_only(places), counts


def _late_steps(technique: Technique, frame: Frame, first: Pass, usual: int) -> Array:
    """A run of edges for each delay. They hold for every scene, so a run finds them only once."""
    top, delays = frame.chip.full_scale, _kinds_of_delay(frame)[0]
    if frame._is_image or usual * len(delays) > frame.levels.size:
        raise NoTable
    key = type(technique), repr(technique), delays.tobytes()
    known = {} if frame._of_the_run is None else frame._of_the_run
    if (edges := known.get(key)) is None:
        runs = [np.append(_steps(first, 4 * usual + 64, delay)[0], top) for delay in delays]
        edges = np.concatenate(runs).astype(np.float32)
        if len(edges) <= _MOST_STEPS_KEPT:
            known[key] = edges
    return edges


def _kinds_of_delay(frame: Frame) -> tuple[Array, Array]:
    """The delays that occur, and which of them each column has."""
    if "delays" not in frame._kept:
        frame._kept["delays"] = np.unique(delays_of(frame), return_inverse=True)
    return frame._kept["delays"]


def _of_delays(frame: Frame, edges: Array, counted: Pass) -> _Table:
    """Only the steps that hold a pixel are converted."""
    delays, kinds = _kinds_of_delay(frame)
    places, counts = _placed_among(frame, edges, kinds)
    present = np.flatnonzero(counts)
    late, above = delays[np.cumsum(edges == 0)[present] - 1], np.zeros(len(present), np.int32)
    converted = counted.convert(edges[present], above, weights=counts[present], delays=late)
    if counted.window_above or np.any(converted.step_ends < edges[present + 1]):
        raise NoTable
    nearest = np.maximum(np.cumsum(counts > 0) - 1, 0)
    return _Table(edges, above, Converted(*(each[nearest] for each in converted)), places, counts)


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
    place_of_pair = np.zeros(len(counts), np.uint32)
    place_of_pair[present] = np.arange(len(present))
    _look_up(read_only(places), place_of_pair, places)
    return _Table(levels, above, converted, read_only(places), counts[present])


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
def _place_in_steps(
    levels: Array,
    codes: Array,
    offsets: Array,
    up_to_code: Array,
    edges: Array,
    places: Array,
    counts: Array,
) -> None:
    one = np.uint64(1)
    for row in range(levels.shape[0]):
        for column in range(levels.shape[1]):
            level = levels[row, column]
            above = np.uint64(up_to_code[np.uint64(offsets[column] + codes[row, column])])
            above += np.uint64(edges[above] <= level)  # too random to branch on
            while edges[above] <= level:
                above += one
            places[row, column] = above - one
            counts[above - one] += 1


@kernel
def _place_in_pairs(steps: Array, window_of: Array, places: Array, counts: Array) -> None:
    for row in range(steps.shape[0]):
        for column in range(steps.shape[1]):
            above = window_of[steps[row - 1, column]] if row else np.uint32(0)
            places[row, column] = above + steps[row, column]
            counts[places[row, column]] += 1


@kernel
def _tally(codes: Array, counts: Array) -> Array:
    for row in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            counts[codes[row, column]] += 1
    return counts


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
