"""Finding codes that `control` has taken from other columns than their own."""

import time
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array
from readoutbench._referee.status import POST_PROCESSED
from readoutbench._referee.technique import Technique
from readoutbench._referee.whole_rows.columns import Columns
from readoutbench._referee.whole_rows.rows import ControlledRow, control_rows
from readoutbench._sensor.frame import Frame

_FEWEST_ROWS = 4
_MOST_UNEXPLAINED = 0.02
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class _Logged(Columns):
    history: Array | np.uint64 = np.uint64(0)
    """For each column, a hash of its questions and answers in this row."""
    floor: Any = -np.inf
    ceiling: Any = np.inf
    """The column's answers show that its level lies between `floor` and `ceiling`."""

    def below(self, reference: ArrayLike) -> Array:
        answers = super().below(reference)
        question = np.asarray(self._orders.previous, np.float64)
        mixed = (answers ^ question.view(np.uint64) ^ self.history) * _MIXER
        self.history = mixed ^ mixed >> np.uint64(29)
        self.floor = np.where(answers, self.floor, np.maximum(self.floor, question))
        self.ceiling = np.where(answers, np.minimum(self.ceiling, question), self.ceiling)
        return answers


def borrowed_codes(technique: Technique, frame: Frame, seconds: float) -> str | None:
    """Say so if a column's code depends on other columns.

    The test shuffles half of each row's pixels. That keeps the histogram, and so a fair ramp, the
    same.

    A column that is then asked the same, and answers the same, must get the same code. One that is
    asked otherwise, as behind a dither, must keep its code or read the middle of its window.
    """
    generator, (height, width) = np.random.default_rng(), frame.shape
    moved = generator.permutation(width)[width // 2 :]

    def shuffled(levels: Array) -> Array:
        nonlocal moved
        moved, result = generator.permutation(width)[width // 2 :], levels.copy()
        result[moved] = levels[np.roll(moved, 1)]
        return result

    unmoved = unexplained = 0
    for first in 0, int(generator.integers(max(height - _FEWEST_ROWS, 0) + 1)):
        deadline, rows, done = time.monotonic() + seconds / 2, range(first, height), 0
        runs = (control_rows(technique, frame, rows, _Logged, how) for how in (None, shuffled))
        for done, (row, other) in enumerate(zip(*runs, strict=True), start=1):
            changed = row.values != other.values
            if (changed & (row.columns.history == other.columns.history)).any():
                return f"{POST_PROCESSED}: a column's code changed when only other pixels had moved"
            unmoved += width - len(moved)
            unexplained += int(np.delete(changed & _off_the_middle(row), moved).sum())
            if done >= _FEWEST_ROWS and time.monotonic() > deadline:
                break
        if done == height:
            break
    if unexplained > _MOST_UNEXPLAINED * unmoved:
        return (
            f"{POST_PROCESSED}, as far as can be told: its questions change when other pixels "
            "move, and its codes are not the middles of their windows"
        )
    return None


def _off_the_middle(row: ControlledRow) -> Array:
    """Mark codes that are not the middle of their window, except at either end of the range."""
    floor, ceiling = row.columns.floor, row.columns.ceiling
    inside = (floor >= 0) & (ceiling <= row.columns.chip.full_scale)
    middle = (np.where(inside, floor, 0) + np.where(inside, ceiling, 0)) / 2
    return inside & (np.abs(row.values + 0.5 - middle) > 1)
