"""Converting a frame from a table, where a column draws no noise of its own.

Its answers are then a step function of its level. The table has a run of such steps for each of
the columns' delays, or for each window of the code above if the column predicts.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, read_only
from readoutbench._compile.kernel import kernel
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.drivers.column_pass import BREACH, HALVES, WINDOW_ABOVE, Pass
from readoutbench._referee.drivers.compiled import Call
from readoutbench._referee.drivers.readings import Readings
from readoutbench._referee.meter import CLOCKS, RAMPS, STAGES
from readoutbench._referee.tally import Spent, Tally
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import delays_of

Run = Callable[[Callable[[Call], Any]], Any]
"""It does some work with the controller, as `Controller.run` does."""

_PIXELS_A_STEP, _STEPS_A_CODE = 4, 8
_SCENES_OF_A_RUN = 4  # A run usually has at least so many.
_MOST_STEPS = 1 << 22
_MOST_STEPS_KEPT = 1 << 24  # A worker keeps at most so many, usually about 150 MB.


class Table(NamedTuple):
    edges: Array
    """Each run rises from 0, and ends with the top of the range, at which no step begins."""
    run_of: Array
    halves: Array
    clocks: Array
    """The clocks for each edge, as in `run_of` and `halves`, or a single item if all are equal."""
    delays: Array
    """The delay of each run, or a single item if all are equal."""
    window_above: int
    rows: int | None
    """A pipeline's clocks hold only for frames of this height."""


def by_table(technique: Technique, frame: Frame, run: Run) -> Conversion | None:
    """Convert from a table. Return None if that would be wrong, or no quicker than by pixel."""
    if (table := _table_of(technique, frame, run)) is None:
        return None
    places, readings = _places(table, frame), Readings(frame)
    readings.look_up(slice(None), places, table.halves[None])
    clocks = np.full(frame.shape[0], table.clocks[0])
    if len(table.clocks) > 1:
        _most_in_each_row(places, table.clocks, table.clocks.max(), clocks)
    count = partial(run, partial(_spent, technique, frame, table, places, clocks))
    # Outside a run, the caller may change the pixels before asking for the events.
    return readings.conversion(clocks, count() if frame._of_the_run is None else count)


def _table_of(technique: Technique, frame: Frame, run: Run) -> Table | None:
    has_steps = frame._is_image or frame.levels.dtype == np.float32
    if frame.chip.circuit.reference_mismatch or not has_steps:
        return None
    delays, kept = (
        np.unique(delays_of(frame)),
        {} if frame._of_the_run is None else frame._of_the_run,
    )
    levels = frame._is_image, frame.chip.level_range
    key = type(technique), repr(vars(technique)), levels, delays.tobytes()
    if (table := kept.get(key)) and table.rows in (None, frame.shape[0]):
        return table
    table = run(lambda call: _make_table(Pass(technique, frame, call), frame, delays))
    if table and kept.get("steps", 0) < _MOST_STEPS_KEPT:
        kept["steps"] = kept.get("steps", 0) + len(table.edges) * (key not in kept)
        kept[key] = table
    return table


def _make_table(levels: Pass, frame: Frame, delays: Array) -> Table | None:
    top, pixels = frame.chip.level_range, math.prod(frame.shape)
    most = min(pixels // _PIXELS_A_STEP, _STEPS_A_CODE * top)
    if not (first := _steps(levels, frame, most, 0, 0.0)):
        return None
    edges, figures = first
    window = int(np.gcd.reduce(figures[WINDOW_ABOVE].astype(int)))
    delays = delays if figures[RAMPS].any() else np.zeros(1)
    codes = frame.chip.full_scale
    runs = [(above, delay) for above in range(0, codes, window or codes) for delay in delays]
    served = pixels * (1 if frame._of_the_run is None else _SCENES_OF_A_RUN)
    if (window and len(delays) > 1) or len(runs) * len(edges) > min(served, _MOST_STEPS):
        return None
    if levels.depends_on_order(edges, np.zeros(len(edges), np.int32)):
        return None
    parts, is_pipelined = [], False
    for above, delay in runs:
        found = (
            _steps(levels, frame, 4 * len(first[0]) + 64, above, delay) if above or delay else first
        )
        if not found:
            return None
        edges, figures = found
        if figures[BREACH].any() or (figures[WINDOW_ABOVE] % (window or math.inf)).any():
            return None
        is_pipelined |= figures[STAGES].max() > 1
        closed = np.append(np.arange(len(edges)), len(edges) - 1)
        parts.append((np.append(edges, top), figures[HALVES, closed], figures[CLOCKS, closed]))
    run_of = np.repeat(np.arange(len(runs), dtype=np.uint16), [len(each[0]) for each in parts])
    edges, halves, clocks = map(np.concatenate, zip(*parts, strict=True))
    clocks = clocks if np.ptp(clocks) else clocks[:1].copy()
    rows = frame.shape[0] if is_pipelined else None
    return Table(edges.astype("f4"), run_of, halves.astype("i4"), clocks, delays, window, rows)


def _steps(
    levels: Pass, frame: Frame, most: int, above: int, delay: float
) -> tuple[Array, Array] | None:
    if not frame._is_image:
        return levels.find_steps(most, above, delay)
    if frame.chip.circuit.comparator_noise or most < frame.chip.level_range:
        return None
    middles = np.arange(frame.chip.level_range) + 0.5  # an image has no other levels
    return middles, levels.convert(middles, np.full(len(middles), above, "i4"), np.array([delay]))


def _places(table: Table, frame: Frame) -> Array:
    """Return, for each pixel, the edge at which its step begins."""
    if frame._is_image and not table.run_of[-1]:
        return frame.codes
    apart, places = frame.chip.level_range + 1, np.empty(frame.shape, np.uint32)
    up_to_code = np.zeros((int(table.run_of[-1]) + 1) * apart, np.uint32)
    _count_edges(table.edges, table.run_of, apart, up_to_code)
    offsets = np.zeros(frame.shape[1], np.uint32)
    if len(table.delays) > 1:
        offsets[:] = np.searchsorted(table.delays, delays_of(frame)) * apart
    codes = np.arange(frame.chip.full_scale if table.window_above else 0, dtype=np.uint32)
    after = codes // max(table.window_above, 1) * apart
    _place(frame.levels, frame.codes, offsets, up_to_code, table.edges, table.halves, after, places)
    return read_only(places)


def _spent(
    technique: Technique, frame: Frame, table: Table, places: Array, clocks: Array, call: Call
) -> Spent:
    """Count events by converting the used steps again, since a table of all events is large."""
    counts = _tally(places, np.zeros(len(table.edges)))
    present, tally, predicts = np.flatnonzero(counts), Tally(), False
    for steps in np.array_split(present, len(present) // 8192 + 1):
        runs = table.run_of[steps].astype(np.int32)
        delays = table.delays[runs] if len(table.delays) > 1 else table.delays
        above = runs * np.int32(table.window_above)
        figures = Pass(technique, frame, call).convert(table.edges[steps], above, delays)
        tally.add(figures, counts[steps])
        predicts |= bool(figures[WINDOW_ABOVE].any())
    return tally.spent(clocks, memory=frame.shape[1] * predicts)


@kernel
def _count_edges(edges: Array, run_of: Array, apart: int, up_to_code: Array) -> None:
    for place in range(len(edges)):
        up_to_code[np.uint64(run_of[place] * apart + math.ceil(edges[place]))] = place + 1
    most = np.uint32(0)
    for place in range(len(up_to_code)):
        up_to_code[place] = most = max(most, up_to_code[place])


@kernel
def _place(
    levels: Array,
    codes: Array,
    offsets: Array,
    up_to_code: Array,
    edges: Array,
    halves: Array,
    offset_after: Array,
    places: Array,
) -> None:
    """Find each pixel's step. `offsets` select each column's run.

    If the controller predicts, a column's code selects its run for the next row.
    """
    one = np.uint64(1)
    for row in range(levels.shape[0]):
        for column in range(levels.shape[1]):
            level = levels[row, column]
            above = np.uint64(up_to_code[np.uint64(offsets[column] + codes[row, column])])
            above += np.uint64(edges[above] <= level)  # A branch here would often be mispredicted.
            while edges[above] <= level:
                above += one
            places[row, column] = above - one
        for column in range(levels.shape[1] if len(offset_after) else 0):
            offsets[column] = offset_after[np.uint64((halves[places[row, column]] + 1) >> 1)]


@kernel
def _tally(places: Array, counts: Array) -> Array:
    for row in range(places.shape[0]):
        for column in range(places.shape[1]):
            counts[places[row, column]] += 1
    return counts


@kernel
def _most_in_each_row(places: Array, table: Array, ceiling: float, most: Array) -> None:
    for row in range(places.shape[0]):
        highest = 0.0
        for column in range(places.shape[1]):
            # This is rare, so the processor need not wait for the previous comparison.
            if table[places[row, column]] > highest:
                highest = table[places[row, column]]
                if highest == ceiling:
                    break
        most[row] = highest
