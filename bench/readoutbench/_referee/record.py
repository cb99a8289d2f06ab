"""What a controller asks while it converts one row, for drawing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array
from readoutbench._referee.record_column import record_column
from readoutbench._referee.record_row import record_row
from readoutbench._referee.technique import Technique, controller_of
from readoutbench._referee.whole_rows.columns import Columns
from readoutbench._referee.whole_rows.control import control_rows
from readoutbench._sensor.frame import Frame

Line = tuple[Array, Array]
"""The clock at which each question is answered, and its reference."""

_FOLLOWED_COLUMNS = 3


def record_ramp(technique: Technique, frame: Frame, row: int) -> list[Line]:
    """Of the darkest, the middle and the brightest column; one line if they share it."""
    controller, levels = controller_of(type(technique)), frame.levels[row]
    if controller == "drive_ramp":
        return [_record_shared(technique, frame, row)]
    followed = followed_columns(levels)
    if controller == "drive_column":
        lines = [record_column(technique, frame, levels[column]) for column in followed]
    else:
        lines = _record_control(technique, frame, row, followed)
    return list(
        {references.tobytes(): (clocks, references) for clocks, references in lines}.values()
    )


def followed_columns(levels: Array) -> Array:
    """The darkest, the middle and the brightest."""
    ranks = np.linspace(0, len(levels) - 1, _FOLLOWED_COLUMNS).astype(int)
    return np.argsort(levels, kind="stable")[ranks]


def _record_shared(technique: Technique, frame: Frame, row: int) -> Line:
    if type(technique)._stand_in is Technique._stand_in:
        return record_row(technique, frame, row)
    # A log holds for one draw of the noise, and recording would draw it anew.
    circuit = frame.chip.circuit.model_copy(update={"comparator_noise": 0})
    quiet = Frame(frame.levels[: row + 1], replace(frame.chip, circuit=circuit))
    return record_row(technique._stand_in(quiet), quiet, row)


def _record_control(technique: Technique, frame: Frame, row: int, followed: Array) -> list[Line]:
    record: list[tuple[float, Array]] = []

    class Recorded(Columns):
        def below(self, reference: ArrayLike) -> Array:
            answers = super().below(reference)
            record.append((self._costs.clocks, np.broadcast_to(reference, self.width)[followed]))
            return answers

    def last_row_from(first: int) -> Columns:
        def rows() -> Iterator[int]:
            for each in range(first, row + 1):
                record.clear()
                yield each

        *_, last = control_rows(technique, frame, rows(), Recorded)
        return last.columns

    if last_row_from(row).memory:
        last_row_from(0)
    clocks, references = zip(*record, strict=True)
    return [(np.array(clocks), line) for line in np.transpose(references).astype(float)]
