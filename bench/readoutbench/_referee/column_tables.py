"""Converting a frame from a table, where a column draws no noise of its own.

Its answers are then a step function of its level. Each table is converted twice, in two orders,
since a controller that keeps state has no table.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, read_only
from readoutbench._compile.kernel import kernel
from readoutbench._referee.column_pass import ON_TIME, Converted, Pass, some_rows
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
    delays: Array = ON_TIME
    """For each level, or one for all."""


def by_table(technique: Technique, frame: Frame, call: Call) -> Conversion:
    first = Pass(technique, frame, call, quiet=True)
    table = _of_codes(frame, first) if frame._is_image else _of_steps(frame, first, 0.0)
    if frame.chip.circuit.delay_spread and first.has_ramped:
        table = _of_delays(frame, first)
    elif window := first.window_above:
        table = _of_pairs(frame, first, table, window)
    present = np.flatnonzero(table.counts)
    order = present[another_order(len(present))]
    weights = table.counts[order]
    weights[len(present) :] = 0
    counted = Pass(technique, frame, call, quiet=True)
    delays = table.delays.take(order, mode="clip")
    again = counted.convert(table.levels[order], table.above[order], weights=weights, delays=delays)
    if not again.equals(table.converted, order):
        raise KeepsState
    references = table.converted.references.take(table.places[some_rows(frame)])
    return counted.conversion(*_looked_up(frame, table), references)


@lru_cache(maxsize=256)
def another_order(count: int) -> Array:
    """Shuffled, and then a few twice in a row, as in a flat patch."""
    shuffled = np.random.default_rng(0).permutation(count)
    return read_only(np.append(shuffled, shuffled[:_REPEATED].repeat(2)))


def _of_codes(frame: Frame, first: Pass) -> _Table:
    """An image's pixels sit in the middle of their codes."""
    top = frame.chip.full_scale
    if "pixels by code" not in frame._kept:
        frame._kept["pixels by code"] = _tally(frame.codes, np.zeros(top))
    levels, above = np.arange(top) + 0.5, np.zeros(top, np.int32)
    converted = first.convert(levels, above)
    return _Table(levels, above, converted, frame.codes, frame._kept["pixels by code"])


def _of_steps(frame: Frame, first: Pass, delay: float) -> _Table:
    top = frame.chip.full_scale
    most = min(frame.levels.size // _PIXELS_A_STEP, _STEPS_A_CODE * top)
    if not (found := first.find_steps(most, delay)):
        raise NoTable
    levels, converted = found
    first_of_code = np.searchsorted(levels, np.arange(top), side="right").astype(np.uint32) - 1
    places, counts = np.empty(frame.shape, np.uint32), np.zeros(len(levels))
    edges = np.append(levels, np.inf).astype(np.float32)
    _place_in_steps(frame.levels, frame.codes, first_of_code, edges, places, counts)
    return _Table(levels, np.zeros(len(levels), np.int32), converted, read_only(places), counts)


def _of_delays(frame: Frame, first: Pass) -> _Table:
    """The columns that share a delay have steps of their own."""
    if frame._is_image:
        raise NoTable
    if "by delay" not in frame._kept:
        delays = delays_of(frame)
        groups = {float(each): np.flatnonzero(delays == each) for each in np.unique(delays)}
        frames = {
            each: Frame(frame.levels.take(at, axis=1), frame.chip) for each, at in groups.items()
        }
        frame._kept["by delay"] = frames, np.argsort(np.concatenate([*groups.values()]))
    frames, back = frame._kept["by delay"]
    tables = [_of_steps(each, first, delay) for delay, each in frames.items()]
    if first.window_above:
        raise NoTable
    sizes = [len(table.levels) for table in tables]
    starts = np.cumsum([0, *sizes[:-1]]).astype(np.uint32)
    places = np.hstack([t.places + start for t, start in zip(tables, starts, strict=True)])
    return _Table(
        np.concatenate([table.levels for table in tables]),
        np.zeros(sum(sizes), np.int32),
        Converted(*map(np.concatenate, zip(*(table.converted for table in tables), strict=True))),
        read_only(places.take(back, axis=1)),
        np.concatenate([table.counts for table in tables]),
        np.repeat([*frames], sizes),
    )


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
    levels: Array, codes: Array, first_of_code: Array, edges: Array, places: Array, counts: Array
) -> None:
    for row in range(levels.shape[0]):
        for column in range(levels.shape[1]):
            step, level = np.uint64(first_of_code[codes[row, column]]), levels[row, column]
            while edges[step + np.uint64(1)] <= level:
                step += np.uint64(1)
            places[row, column] = step
            counts[step] += 1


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
