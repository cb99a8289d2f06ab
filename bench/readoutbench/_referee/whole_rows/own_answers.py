"""Finding codes that `control` has taken from other columns than their own."""

import time

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array
from readoutbench._referee.status import POST_PROCESSED
from readoutbench._referee.technique import Technique
from readoutbench._referee.whole_rows.columns import Columns
from readoutbench._referee.whole_rows.control import control_rows
from readoutbench._sensor.frame import Frame

_FEWEST_ROWS = 4
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class _Logged(Columns):
    history: Array | np.uint64 = np.uint64(0)
    """For each column, a hash of its questions and answers in this row."""

    def below(self, reference: ArrayLike) -> Array:
        answers = super().below(reference)
        question = np.asarray(self._costs.previous, np.float64).view(np.uint64)
        mixed = (answers ^ question ^ self.history) * _MIXER
        self.history = mixed ^ mixed >> np.uint64(29)
        return answers


def borrowed_codes(technique: Technique, frame: Frame, seconds: float) -> str | None:
    """Shuffle half of each row's pixels. That leaves its histogram, and so a sound ramp, as it was.

    A column that is then asked the same, and answers the same, must get the same code.
    """
    generator, height = np.random.default_rng(), frame.shape[0]

    def shuffled(levels: Array) -> Array:
        moved, result = generator.permutation(len(levels))[len(levels) // 2 :], levels.copy()
        result[moved] = levels[np.roll(moved, 1)]
        return result

    for first in 0, int(generator.integers(max(height - _FEWEST_ROWS, 0) + 1)):
        deadline, rows = time.monotonic() + seconds / 2, range(first, height)
        runs = (control_rows(technique, frame, rows, _Logged, how) for how in (None, shuffled))
        for done, (row, other) in enumerate(zip(*runs, strict=True), start=1):
            if ((row.columns.history == other.columns.history) & (row.codes != other.codes)).any():
                return f"{POST_PROCESSED}: a column's code changed when only other pixels had moved"
            if done == height:
                return None
            if done >= _FEWEST_ROWS and time.monotonic() > deadline:
                break
    return None
