"""Watching a `drive_ramp` controller convert one row."""

from typing import Any, TypeVar, cast

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._referee.controller import Call, Controller
from readoutbench._referee.drive_ramp import _convert, _ramp_loop, _run
from readoutbench._referee.histograms import Sampling
from readoutbench._referee.ramp import Ramp
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame

Watcher = TypeVar("Watcher", bound=Ramp)


class Watched(Ramp):
    def _jump_bin_by_bin(self, *_: Any) -> int:
        return 0  # every question is to be seen


class _Recorded(Watched):
    def __init__(self) -> None:
        self.record: list[list[float]] = []

    def _ask(self, reference: float, waits: bool) -> None:
        super()._ask(reference, waits)
        self.record.append([self._questions + self._waited, reference])

    def _settle(self, next_move: float, to_code: bool) -> None:
        before = self._waited
        super()._settle(next_move, to_code)
        if self.record:
            self.record[-1][0] += self._waited - before


def record_row(technique: Technique, frame: Frame, row: int) -> tuple[Array, Array]:
    """The clock and the reference of each question of one row."""
    clocks, references = np.array(watch_row(_Recorded, technique, frame, row).record).T
    return clocks, references


def watch_row(
    kind: type[Watcher], technique: Technique, frame: Frame, row: int, *, plain: bool = False
) -> Watcher:
    """A ramp of this kind, as that row has left it. `plain` is for the rows above."""
    ramps: list[Watcher] = []

    def make_ramp() -> Watcher:
        ramps.append(kind())
        return ramps[-1]

    def down_to_the_row(sampling: Sampling, call: Call) -> None:
        if row:  # the controller may learn from the rows above
            _convert(Frame(frame.levels[:row], frame.chip), sampling, call)
        in_python = controller.watched_by(cast(type, make_ramp))
        _convert(Frame(frame.levels[row : row + 1], frame.chip), sampling, in_python)

    controller = Controller(technique, frame, _ramp_loop)
    _run(controller, down_to_the_row, plain=plain)
    return ramps[-1]
