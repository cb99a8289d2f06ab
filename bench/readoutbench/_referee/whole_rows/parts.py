"""The log of what the references of a `control` method did, from which its hardware follows."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array
from readoutbench._referee.bill import LEVEL, RAMP
from readoutbench._referee.whole_rows.columns import Columns


class LoggedColumns(Columns):
    """A run of questions in which no reference steps down is one ramp for each column."""

    def __init__(self, *given: Any) -> None:
        super().__init__(*given)
        self._entries: list[Array] = []
        self._steps, self._is_shared = 0, True
        self._first = self._last = self._moment = np.zeros(self.width)

    def below(self, reference: ArrayLike) -> Array:
        answers, is_shared = super().below(reference), np.ndim(reference) == 0
        each = np.broadcast_to(self._orders.previous, self.width)
        if is_shared != self._is_shared or (each < self._last).any():
            self._end_run(self._orders.asked - 1)
        self._is_shared = is_shared
        if self._division == "column-dac" and not is_shared:
            self._note(LEVEL, each, 0, 0, 0, 0)
            return answers
        if not self._steps:
            self._first, self._moment = each, np.zeros(self.width)
        self._moment += self._steps * (each - self._first)
        self._steps, self._last = self._steps + 1, each
        return answers

    def entries(self) -> Array:
        """Return the entries of a `PartsLog`, once the row is converted."""
        self._end_run(self._orders.asked)
        return np.vstack(self._entries)

    def _end_run(self, ended: int) -> None:
        if self._steps == 1 and self._division == "column-dac":
            self._note(LEVEL, self._first, 0, 0, 0, 0)
        elif self._steps:
            span = self._last - self._first
            self._note(RAMP, ended, self._steps, self._first, span, self._moment)
        self._steps = 0

    def _note(self, kind: int, *numbers: Any) -> None:
        self._entries.append(np.column_stack(np.broadcast_arrays(kind, 1, *numbers)))
