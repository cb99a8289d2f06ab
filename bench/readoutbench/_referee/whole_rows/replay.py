"""Checking a fast path against its controller."""

import time
from collections.abc import Iterable, Iterator

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._referee.conversion import Conversion, Counted, disagreement
from readoutbench._referee.meter import CLOCKS
from readoutbench._referee.technique import Technique
from readoutbench._referee.whole_rows.fast import by_fast_path
from readoutbench._referee.whole_rows.rows import control_rows
from readoutbench._sensor.frame import Frame

_STRIP_ROWS = 6
_ALWAYS_REPLAYED = 6


class _Remembers(Exception):
    """The controller carries something from row to row, so no row can be replayed alone."""


def replay(technique: Technique, frame: Frame, claimed: Conversion, seconds: float) -> str | None:
    """Say how `control` differs from the fast path, on as many rows as time allows."""
    deadline = time.monotonic() + seconds
    # Unseeded: whatever seed the author could know, the author could also prepare for.
    order = np.random.default_rng().permutation(frame.shape[0])
    fastest, slowest = int(np.argmin(claimed.cycles)), int(np.argmax(claimed.cycles))
    try:
        rows = dict.fromkeys([0, fastest, slowest, *order.tolist()])
        return disagreement(claimed, _until(deadline, _one_by_one(technique, frame, rows)))
    except _Remembers:
        pass
    if dispute := disagreement(claimed, _until(deadline, _from_the_top(technique, frame))):
        return dispute
    # For rows that time may not have reached, both paths start afresh on strips.
    for last in fastest, int(order[0]):
        strip = Frame(frame.levels[max(0, last - _STRIP_ROWS + 1) :][:_STRIP_ROWS], frame.chip)
        if dispute := disagreement(by_fast_path(technique, strip), _from_the_top(technique, strip)):
            return dispute
    return None


def _one_by_one(technique: Technique, frame: Frame, rows: Iterable[int]) -> Counted:
    for row in rows:
        [counted] = control_rows(technique, frame, [row])
        if counted.columns.memory:
            raise _Remembers
        yield row, counted.values, counted.figures[CLOCKS, 0]


def _from_the_top(technique: Technique, frame: Frame) -> Counted:
    for row, counted in enumerate(control_rows(technique, frame, range(frame.shape[0]))):
        yield row, counted.values, counted.figures[CLOCKS, 0]


def _until(deadline: float, rows: Counted) -> Iterator[tuple[int, Array, float]]:
    for done, row in enumerate(rows, start=1):
        yield row
        if done >= _ALWAYS_REPLAYED and time.monotonic() > deadline:
            return
