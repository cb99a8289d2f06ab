"""A list of every step that the meter counted, for ramp plots, exhibits and the SPICE export."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._referee.meter import Meter
from readoutbench._referee.parts.edges import code_of, edge_at, halves_of
from readoutbench._referee.ramp import Ramp


@dataclass
class Step:
    """From clock `begins` to clock `ends`, the reference is on its way to `edge`."""

    begins: float
    ends: float
    edge: float
    free_move: float = 0.0
    """On a free-running ramp, how far it rises."""
    is_strobed: bool = True
    """Whether the comparators decide at its end."""
    is_counted: bool = True
    """False for a step that the ramp runs only while it waits for its last column's answer."""
    code: float | None = None
    """Under a shared ramp, the code of the columns that are below this edge and no lower one."""


class Trace(Meter):
    """A trace is a meter that keeps every step. It runs only as plain Python."""

    def __init__(self, column: int | None = None) -> None:
        self.history: list[Step] = []
        self.column = column
        """The column that it follows, unless all share the ramp."""
        self.code = 0
        """What that column reads."""

    def line(self) -> Array:
        """Return two rows: the clock at which each comparison is made, and its reference."""
        asked = (each for each in self.history if each.is_strobed and each.is_counted)
        return np.array([(each.ends, each.edge) for each in asked]).reshape(-1, 2).T

    def rise(self, edge: float, steps: int, on: int) -> None:
        before = self.reference
        super().rise(edge, steps, on)
        whole = self.history.pop()
        times = np.linspace(whole.begins, whole.ends, steps + 1).tolist()
        edges = np.linspace(before, edge, steps + 1).tolist()
        move = (edge - before) / steps
        self.history += [Step(times[n], times[n + 1], edges[n + 1], move) for n in range(steps)]

    def _go_to_start(self, start: float, move: float, on: int) -> None:
        began = self.clocks
        super()._go_to_start(start, move, on)
        self.history.append(Step(began, self.clocks, start, is_strobed=False))

    def _take_steps(self, edge: float, move: float, steps: int, on: int, to_code: bool) -> None:
        super()._take_steps(edge, move, steps, on, to_code)
        began = self.clocks - steps * self.step_clocks(move, to_code)
        self.history.append(Step(began, self.clocks, edge))


class TracedRamp(Ramp):
    """This ramp has a trace as its meter, and notes the code of each step in it."""

    _meter: Trace

    def __init__(self) -> None:
        super().__init__()
        self._meter, self._latched_up_to = Trace(), -math.inf

    def climb(
        self, edges: Any, codes: Any = None, early_stop: bool = False, counts: Any = None
    ) -> int:
        windows, trace = super().climb(edges, codes, early_stop, counts), self._meter
        steps = trace.history[len(trace.history) - windows :]
        # Late columns need the windows that pass while the ramp waits for its latency.
        for window in range(windows, len(edges) - 1 if windows else 0):
            last, edge = steps[-1], float(edge_at(edges, window + 1))
            ends = last.ends + trace.step_clocks(edge - last.edge, False)
            if not edge > last.edge or ends > trace.clocks:
                break
            steps.append(Step(last.ends, ends, edge, edge - last.edge, is_counted=False))
        trace.history += steps[windows:]
        for window, step in enumerate(steps):
            self._give(step, code_of(edges, codes, window))
        return windows

    def latch(self, code: float) -> None:
        super().latch(code)
        if self._meter.history:
            self._give(self._meter.history[-1], code)

    def latch_rest(self, code: float) -> None:
        if self._meter.history:
            self._give(max(reversed(self._meter.history), key=lambda step: step.edge), code)
        super().latch_rest(code)

    def _give(self, step: Step, code: float) -> None:
        # Otherwise no column waits below this step.
        if step.edge > self._latched_up_to and code % 0.5 == 0:
            step.code, self._latched_up_to = halves_of(code, self.full_scale) / 2, step.edge
