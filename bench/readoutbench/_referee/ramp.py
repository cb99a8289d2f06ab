"""The shared ramp that a `drive_ramp` controller steers. It runs compiled and as plain Python."""

from typing import Any

from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import compilable, seldom
from readoutbench._referee.meter import Meter
from readoutbench._referee.parts.bands import FAR
from readoutbench._referee.parts.edges import code_of, edge_at, even_step, halves_of
from readoutbench._referee.parts.on_chip import OnChip
from readoutbench._referee.parts.row import Row
from readoutbench._referee.shortcuts.empty_windows import skip_empty_windows
from readoutbench._referee.status import RAMPS_RISE
from readoutbench._sensor.samples import FEWEST_COMPARISONS

MOST_SAMPLES = 256
_BAD_EDGES = f"climb() takes finite edges that rise; {RAMPS_RISE}"


@compilable
class Ramp(OnChip):
    """A ramp is one reference, with which a row of columns compare their hidden levels."""

    width: int
    """The number of columns."""
    waiting: int
    """The columns that have no code yet."""

    _meter: Meter
    _row: Row
    _may_skip_windows: bool
    _steps_of_earlier_samples: int
    _has_brief_sample: bool
    _may_need_answers: bool
    """False as long as the controller acts like a plain ramp that is written step by step."""

    def climb(
        self, edges: Any, codes: Any = None, early_stop: bool = False, counts: Any = None
    ) -> int:
        """Run through rising edges without waiting, a clock a window. Returns the windows run.

        Waiting columns read the middle of the window that they trip in, or its item of `codes`.
        With `early_stop` it ends once no column waits. `counts` is left with each window's columns.
        """
        meter, row, windows, window = self._meter, self._row, len(edges) - 1, 0
        if codes is not None and len(codes) < windows:
            raise TechniqueError("climb() needs a code for each window between two edges")
        if counts is not None:
            if len(counts) < windows:
                raise TechniqueError(
                    "climb() needs room for the count of each window; make counts longer"
                )
            for each in range(windows):
                counts[each] = 0
        step = even_step(edges) * (codes is None) * (counts is None) * self._may_skip_windows
        while window < windows and (row.waiting or not early_stop):
            low, top = edge_at(edges, window), edge_at(edges, window + 1)
            if seldom(not (low < top and -FAR < top < FAR)):
                raise TechniqueError(_BAD_EDGES)
            if window:
                meter.rise(float(top), 1, row.waiting)
            else:
                meter.begin_ramp(max(float(low), -FAR), float(top), windows, row.waiting, True)
            row.compare(top)
            if counts is not None:
                counts[window] = row.answer
            if row.has_delays and row.answer:
                row.read_late(meter, edges, codes, window)
            row.latch(halves_of(code_of(edges, codes, window), self.full_scale))
            window += 1
            if step:
                left = windows - window
                window += skip_empty_windows(
                    row, meter, int(top), step, left, row.width, early_stop
                )
        if window:
            meter.end_ramp()
            self.waiting = row.waiting
        self._may_need_answers = True
        return window

    def step_to(self, reference: float) -> int:
        """Move the reference, and wait for the answer: how many waiting columns are below it.

        That takes a clock. A step down costs the suite's fall-back too, and a slow circuit more.
        """
        if seldom(not -FAR < reference < FAR):
            raise TechniqueError("a ramp takes only finite references")
        if seldom(reference < self._meter.reference):
            self._may_need_answers |= self._row.answer > 0
        self._meter.step_to(float(reference), self._row.waiting, True)
        self._row.compare(reference)
        return self._row.answer

    def latch(self, code: float) -> None:
        """Give this code to the waiting columns below the reference.

        The code must be whole or a half. It is limited to the range.
        """
        self._row.latch(halves_of(code if self._row.answer else 0, self.full_scale))
        self.waiting = self._row.waiting

    def jump_from(
        self, low: int, step: int, most: int, pause: float = 0, early_stop: bool = False
    ) -> int:
        """Jump windows of `step` codes, up to the first that holds more than `most` columns.

        A jump is a `step_to` its window's top, a `latch` of its middle, and an `idle(pause)`.
        Returns the lowest code of the window that it stops in, whose columns have tripped and
        still wait. If there is no such window, that code is at least `full_scale`. So it is if
        `early_stop` ends the jumps, because no column waits.
        """
        if not (low % 1 == 0 and step % 1 == 0 and step >= 1):
            raise TechniqueError("jump_from() takes a whole code, and a whole step of 1 or more")
        low, step, self._may_need_answers = int(low), int(step), True
        while low < self.level_range:
            if early_stop and not self.waiting:
                return self.full_scale
            if self.step_to(low + step) > most:
                break
            self.latch(low + (step - 1) / 2)
            low += step
            if pause:
                self.idle(pause)
            elif self._may_skip_windows:
                row, left = self._row, max(-((low - self.level_range) // step), 0)
                low += step * skip_empty_windows(
                    row, self._meter, low, step, left, most, early_stop
                )
                self.waiting = row.waiting
        return low if low < self.level_range else max(low, self.full_scale)

    def latch_rest(self, code: float) -> None:
        """Give this code to the waiting columns below the row's highest reference so far.

        This ends a fall-back, whose last comparison the look-ahead has already made.
        """
        self._row.trip(max(self._row.most_tripped, self._row.latched))
        self.latch(code)

    def resample(self) -> None:
        """Take a fresh sample of every pixel; all columns wait again.

        A column's code is the mean of those that it latches, or its last if it ever misses one.
        """
        meter = self._meter
        if meter.samples == MOST_SAMPLES:
            raise TechniqueError("a row can be sampled at most 256 times")
        meter.sample()
        self._row.take_sample(meter.samples)
        self._has_brief_sample |= meter.steps - self._steps_of_earlier_samples < FEWEST_COMPARISONS
        self._steps_of_earlier_samples, self.waiting = meter.steps, self.width

    def idle(self, clocks: float = 1) -> None:
        """Let time pass, for settling or for logic."""
        self._meter.idle(clocks, self._row.waiting)

    def ccm(self) -> float:
        """Return the conversion complexity of the codes latched in this row, as `row_ccm` does."""
        return self._row.ccm()

    def _finish(self) -> None:
        if self._meter.steps == 0:
            raise TechniqueError("drive_ramp() made no comparison; convert by calling ramp.climb()")
        if self._row.waiting:
            raise TechniqueError(
                "drive_ramp() left columns without a code; step to ramp.full_scale, and latch"
            )
