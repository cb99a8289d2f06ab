"""The orders that `control` has given in a row, which the meter is told at the end of a sample.

`control` has no latch. So only then is it known which question was the last to tell a column
anything, and until when its comparator was on.
"""

from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._referee.meter import Meter

Reference = float | Array


class _Question(NamedTuple):
    reference: float
    """If each column has its own reference, this is that of the traced column."""
    is_shared: bool
    falls: bool
    largest_move: float
    mean_move: float


class Orders:
    def __init__(self, meter: Meter, levels: Array, followed: int) -> None:
        self.meter, self._followed = meter, followed
        self.asked = 0
        self.previous: Reference = 0.0
        self._is_shared = True
        self._given: list[_Question | float] = []
        self._done_at = np.zeros(len(levels), int)
        """For each column, the number of orders up to the last that told it anything."""
        self._shared: list[tuple[float, int]] = []
        self.forget_answers(levels)

    def ask(self, reference: Reference, answers: Array) -> None:
        previous, has_dac = self.previous, self.meter.prices.has_dac
        change = reference - previous
        if isinstance(change, float):
            question = _Question(float(reference), True, change < 0, abs(change), abs(change))
        else:
            falls, moves = bool(change.min() < 0), np.abs(change)
            # Without a DAC, columns that start on references of their own know nothing yet.
            starts_alike = not self.asked or not (falls or isinstance(previous, float))
            is_shared = isinstance(reference, float) or (
                self._is_shared and starts_alike and not has_dac
            )
            followed = float(np.broadcast_to(reference, len(answers))[self._followed])
            question = _Question(followed, is_shared, falls, moves.max(), moves.mean())
        self._given.append(question)
        self.asked, self.previous, self._is_shared = self.asked + 1, reference, question.is_shared
        # Shared references are many, so they are processed together later.
        if isinstance(reference, float):
            self._shared.append((reference, len(self._given)))
        else:
            self._note_shared()
            telling = (self._floor < reference) & (reference < self._ceiling)
            np.copyto(self._floor, reference, where=telling & ~answers)
            np.copyto(self._ceiling, reference, where=telling & answers)
            self._done_at[telling] = len(self._given)

    def idle(self, clocks: float) -> None:
        self._given.append(clocks)

    def forget_answers(self, levels: Array) -> None:
        """Forget the answers, since under new noise a repeated question is informative again."""
        self._note_shared()
        self._levels = levels
        self._floor, self._ceiling = np.full(len(levels), -np.inf), np.full(len(levels), np.inf)

    def tell_the_meter(self) -> None:
        self._note_shared()
        meter, given = self.meter, self._given
        on = len(self._done_at) - np.bincount(self._done_at, minlength=len(given)).cumsum()
        shared = [False, *(each.is_shared for each in given if isinstance(each, _Question)), False]
        asked = 0
        for order, columns_on in zip(given, on.tolist(), strict=False):
            if not isinstance(order, _Question):
                meter.idle(order, columns_on)
                continue
            asked += 1
            # As for a column's ramp of one step, it takes a DAC to set a single level.
            is_ramp = order.is_shared and (shared[asked - 1] or shared[asked + 1])
            by_dac = meter.prices.has_dac and not is_ramp
            meter.connect(order.is_shared, order.falls, columns_on)
            meter.step(order.reference, order.largest_move, order.mean_move, columns_on, by_dac)
        self._given, self._done_at[:] = [], 0

    def _note_shared(self) -> None:
        """Note the two shared references around each column's level.

        Only they can tell it anything.
        """
        if not self._shared:
            return
        asked, numbers = np.array(self._shared).T
        references, first = np.unique(asked, return_index=True)
        around, told_at = np.pad(references, 1, constant_values=np.nan), np.pad(numbers[first], 1)
        above = np.searchsorted(references, self._levels, side="right")
        for place, bound in (above, self._floor), (above + 1, self._ceiling):
            telling = (self._floor < around[place]) & (around[place] < self._ceiling)
            np.copyto(bound, around[place], where=telling)
            self._done_at = np.maximum(self._done_at, (told_at[place] * telling).astype(int))
        self._shared = []
