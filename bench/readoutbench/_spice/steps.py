"""A ramp and a column that note when each step begins and ends, by the referee's own clock."""

import math
from dataclasses import dataclass
from typing import Any, NoReturn

from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError
from readoutbench._circuit.circuit import question_clocks
from readoutbench._referee.column import Column
from readoutbench._referee.edges import edge_at
from readoutbench._referee.ramp_circuit import code_of
from readoutbench._referee.record_row import Watched
from readoutbench._referee.reference import Reference


class Unwritable(UserError):
    """No source would say truly what this converter does."""


@dataclass
class Step:
    """The reference is on its way to `edge` from clock `begins` to clock `ends`."""

    begins: float
    ends: float
    edge: float
    ahead: float = 0.0
    """The codes by which it is driven beyond the edge meanwhile."""
    is_strobed: bool = True
    code: float | None = None
    """For the columns that are below this edge and no lower one that has a code."""


class TimedRamp(Watched):
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._owed = 0.0  # the referee charges for a step's settling only at the next
        self._highest = self._answered = Step(0, 0, -math.inf)
        self._latched_up_to = -math.inf

    @property
    def clocks(self) -> float:
        return self._questions + self._waited

    def climb(
        self, edges: Any, codes: Any = None, early_stop: bool = False, counts: Any = None
    ) -> int:
        windows = super().climb(edges, codes, early_stop, counts)
        # The ramp runs on until the news of its last column arrives. Late columns need that.
        for window in range(windows, len(edges) - 1 if windows else 0):
            step = _free_step(self, self.steps[-1], float(edge_at(edges, window + 1)))
            if not step.edge > self.steps[-1].edge or step.ends > self.clocks + self._owed:
                break
            self._note(step)
            self._give(self._halves_of(code_of(edges, codes, window)))
        return windows

    def latch_rest(self, code: float) -> None:
        self._answered = self._highest
        super().latch_rest(code)

    def resample(self) -> NoReturn:
        raise Unwritable("it takes several samples of each pixel")

    def _go_to_start(self, start: float) -> None:
        clocks = self._settling * math.log(max(2 * abs(start - self._reference), 1.0))
        super()._go_to_start(start)
        ends = self.clocks + self._owed
        self.steps.append(Step(ends - clocks, ends, start, is_strobed=False))

    def _ask(self, reference: float, waits: bool) -> None:
        before = self._reference
        super()._ask(reference, waits)
        begins = self.clocks - 1 - self._latency * waits
        if waits:
            step = _waited_step(self, begins, abs(reference - before), float(reference))
        else:
            step = _free_step(self, Step(begins, begins, before), float(reference))
        self._owed = step.ends - step.begins - 1
        self._note(step)

    def _latch(self, halves: int) -> None:
        super()._latch(halves)
        self._give(halves)

    def _note(self, step: Step) -> None:
        self.steps.append(step)
        self._answered = step
        if step.edge >= self._highest.edge:
            self._highest = step

    def _give(self, halves: int) -> None:
        if self._answered.edge > self._latched_up_to:  # or else no column waits below it
            self._answered.code, self._latched_up_to = halves / 2, self._answered.edge


class TimedColumn(Column):
    def __init__(self) -> None:
        self.steps: list[Step] = []

    @property
    def clocks(self) -> float:
        """Once it has its code."""
        return self._slowest_stage

    def ramp(self, start: float, slope: float, steps: int) -> int:
        passed = super().ramp(start, slope, steps)
        self._run_through([start + slope * step for step in range(2, int(steps) + 1)])
        return passed

    def staircase(self, references: Array) -> int:
        passed = super().staircase(references)
        self._run_through(list(references[1:]))
        return passed

    def timer(self, *_: Any, **__: Any) -> NoReturn:
        raise Unwritable("it times a trip between two clocks, which no strobe shows")

    def cycle(self, *_: Any, **__: Any) -> NoReturn:
        raise Unwritable("its amplifier moves the level, and not just a reference")

    def resample(self) -> NoReturn:
        raise Unwritable("it takes several samples of each pixel")

    def _ask(self, reference: float, *more: Any) -> float:
        seen = super()._ask(reference, *more)
        begins = self._clocks - 1 - self._latency
        self.steps.append(_waited_step(self, begins, self._last_move, reference))
        return seen

    def _run_through(self, edges: list[float]) -> None:
        for edge in edges:
            self.steps.append(_free_step(self, self.steps[-1], float(edge)))


def _waited_step(reference: Reference, begins: float, move: float, edge: float) -> Step:
    clocks = question_clocks(move, 1.0, reference._slew, reference._settling)
    return Step(begins, begins + float(clocks), edge)


def _free_step(reference: Reference, last: Step, edge: float) -> Step:
    """Its drive is the constant that takes a first-order lag from edge to edge just in time."""
    move, tau = edge - last.edge, reference._settling
    clocks = float(reference._free_step_clocks(move))
    left = math.exp(-clocks / tau) if tau else 0.0
    return Step(last.ends, last.ends + clocks, edge, ahead=move * left / (1 - left))
