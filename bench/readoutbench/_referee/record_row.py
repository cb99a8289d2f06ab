"""Watching a `drive_ramp` controller convert one row."""

from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._referee.controller import Call, Controller
from readoutbench._referee.drive_ramp import _convert, _ramp_loop, _run
from readoutbench._referee.histograms import Sampling
from readoutbench._referee.ramp import Ramp
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame


def record_row(technique: Technique, frame: Frame, row: int) -> tuple[Array, Array]:
    """The clock and the reference of each question of one row."""
    record: list[list[float]] = []

    class Recorded(Ramp):
        def _ask(self, reference: float, waits: bool) -> None:
            super()._ask(reference, waits)
            record.append([self._questions + self._waited, reference])

        def _jump_bin_by_bin(self, *_: Any) -> int:
            return 0  # every question is to be seen

        def _settle(self, next_move: float, to_code: bool) -> None:
            before = self._waited
            super()._settle(next_move, to_code)
            if record:
                record[-1][0] += self._waited - before

    def down_to_the_row(sampling: Sampling, call: Call) -> None:
        record.clear()
        if row:  # the controller may learn from the rows above
            _convert(Frame(frame.levels[:row], frame.chip), sampling, call)
        in_python = controller.watched_by(Recorded)
        _convert(Frame(frame.levels[row : row + 1], frame.chip), sampling, in_python)

    controller = Controller(technique, frame, _ramp_loop)
    _run(controller, down_to_the_row, plain=False)
    clocks, references = np.array(record).T
    return clocks, references
