"""Watching a `drive_column` controller convert one level."""

from typing import Any, TypeVar, cast

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._referee.column import Column
from readoutbench._referee.column_pass import Pass, column_loop
from readoutbench._referee.controller import Call, Controller
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame

Watcher = TypeVar("Watcher", bound=Column)


class _Recorded(Column):
    def __init__(self) -> None:
        self.earlier_stages = 0.0
        self.record: list[tuple[Array, Array]] = []

    def ramp(self, start: float, slope: float, steps: int) -> int:
        passed = super().ramp(start, slope, steps)
        self._note(start + slope * np.arange(1, steps + 1))
        return passed

    def staircase(self, references: Array) -> int:
        passed = super().staircase(references)
        self._note(np.array(references))
        return passed

    def _end_stage(self) -> None:
        self.earlier_stages += self._clocks
        super()._end_stage()

    def _ask(self, reference: float, *more: Any) -> float:
        seen = super()._ask(reference, *more)
        self.record.append((np.array([self.earlier_stages + self._clocks]), np.array([reference])))
        return seen

    def _note(self, references: Array) -> None:
        [first], last = self.record.pop()[0], self.earlier_stages + self._clocks
        self.record.append((np.linspace(first, last, len(references)), references))


def record_column(technique: Technique, frame: Frame, level: float) -> tuple[Array, Array]:
    """The clock and the reference of each question to a column that holds this level.

    The clocks of a ramp's steps are spread evenly over it.
    """
    record = watch_column(_Recorded, technique, frame, level).record
    clocks, references = map(np.concatenate, zip(*record, strict=True))
    return clocks, references


def watch_column(
    kind: type[Watcher], technique: Technique, frame: Frame, level: float, code_above: int = 0
) -> Watcher:
    """A column of this kind, as converting that level has left it."""
    columns: list[Watcher] = []

    def make_column() -> Watcher:
        columns.append(kind())
        return columns[-1]

    def convert(_: Call) -> None:
        watched = Pass(technique, frame, controller.watched_by(cast(type, make_column)))
        watched.convert(np.array([level]), np.array([code_above], np.int32))

    controller = Controller(technique, frame, column_loop)
    controller.run(convert, plain=True)
    return columns[-1]
