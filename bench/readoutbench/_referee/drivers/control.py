"""Taking a `control` method through a frame. It sees whole rows, so it is checked afterwards."""

import copy
from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.hardware import Bill, most_of
from readoutbench._referee.bill import parts_of
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.drivers.advice import tell_of_free_running
from readoutbench._referee.drivers.driver import Driver, trial_rows, without_noise
from readoutbench._referee.drivers.readings import Readings
from readoutbench._referee.meter import CLOCKS, COURSE
from readoutbench._referee.tally import Spent, Tally
from readoutbench._referee.technique import Technique
from readoutbench._referee.trace import Trace
from readoutbench._referee.uses import words_in
from readoutbench._referee.whole_rows.columns import Columns
from readoutbench._referee.whole_rows.own_answers import borrowed_codes
from readoutbench._referee.whole_rows.parts import LoggedColumns
from readoutbench._referee.whole_rows.replay import replay
from readoutbench._referee.whole_rows.rows import control_rows
from readoutbench._sensor.frame import Frame

_ROWS_FOR_EVENTS, _ROWS_FOR_REFERENCES = 16, 4
_FEWEST_COLUMNS = 512  # so that each of many ramps has a column on it
_RUNS_FREELY_BY = {
    "shared-ramp": "ramp.climb in drive_ramp",
    "multi-ramp": "column.ramp in drive_column",
}


class ControlDriver(Driver):
    method, argument = "control", "columns"
    is_compiled = False

    borrowed_codes = staticmethod(borrowed_codes)
    replay = staticmethod(replay)

    def convert(self, technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
        conversion = _convert(technique, frame, range(frame.shape[0]))
        if frame.chip.circuit.latency and technique.division in _RUNS_FREELY_BY:
            tell_of_free_running(technique, frame.chip, _RUNS_FREELY_BY[technique.division])
        return conversion

    def traces(
        self, technique: Technique, frame: Frame, row: int, followed: list[int], plain: bool
    ) -> list[Trace]:
        quiet = without_noise(frame.levels, frame.chip)
        [alone], memory = control_rows(technique, quiet, [row]), {}
        for above in control_rows(technique, quiet, range(row if alone.columns.memory else 0)):
            memory = above.columns.memory
        traces = [*map(Trace, followed)]
        for trace in traces:
            make = partial(Columns, trace=trace)
            [traced] = control_rows(technique, quiet, [row], make, memory=copy.deepcopy(memory))
            trace.code = int(traced.values[trace.column] + 0.5)
        return traces

    def bill(self, technique: Technique, chip: Chip, width: int) -> Bill:
        bills = [super().bill(technique, chip, width)]
        if technique.division != "shared-ramp":
            trial, bills[0]["ramps"] = trial_rows(chip, max(width, _FEWEST_COLUMNS)), 0
            for row in control_rows(technique, trial, range(trial.shape[0]), LoggedColumns):
                entries = row.columns.entries()
                bills.append(parts_of(entries, chip.full_scale, technique.shares_ramps_by))
        return most_of(bills)

    def references(self, technique: Technique, frame: Frame) -> int:
        counts = [1]

        class Counting(Columns):
            def below(self, reference: ArrayLike) -> Array:
                counts.append(len(np.unique(reference)))
                return super().below(reference)

        rows = np.linspace(0, frame.shape[0] - 1, _ROWS_FOR_REFERENCES).astype(int)
        if technique.division != "shared-ramp":
            list(control_rows(technique, frame, rows, Counting))
        return max(counts)

    def spent_behind(
        self, technique: Technique, frame: Frame, claimed: Conversion, is_ranked: bool
    ) -> Spent:
        """Count the events on a few rows, since all rows would undo the fast path's saving.

        If the events are ranked and the controller remembers earlier rows, all rows are counted.
        """
        middles = (np.arange(_ROWS_FOR_EVENTS) + 0.5) / _ROWS_FOR_EVENTS
        rows = np.unique((middles * frame.shape[0]).astype(int))
        events, uses = _convert(technique, frame, rows.tolist())._spent
        if is_ranked and "memory" in uses:
            return self.convert(technique, frame)._spent
        return Spent(events | {"comparator_clocks": float(claimed.cycles.mean())}, uses)


def _convert(technique: Technique, frame: Frame, rows: Iterable[int]) -> Conversion:
    readings, by_row, rows = Readings(frame), [], list(rows)
    for index, row in zip(rows, control_rows(technique, frame, rows), strict=True):
        sampled = row.columns._mean_of_samples() if frame._read_noise else None
        readings.put(slice(index, index + 1), row.values, sampled)
        by_row.append(row.figures)
    figures, words = np.hstack(by_row), sum(each.size for each in words_in(row.columns.memory))
    feedback = bool(np.ptp(figures[COURSE]))
    spent = Tally().add(figures).spent(figures[CLOCKS], feedback=feedback, memory=words)
    return readings.conversion(figures[CLOCKS].copy(), spent)
