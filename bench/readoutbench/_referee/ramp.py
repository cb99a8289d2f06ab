"""The shared ramp that a `drive_ramp` controller steers. It runs compiled and as plain Python."""

import math
from typing import Any

from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import advanced, array_at, compilable, fill, seldom
from readoutbench._metrics.ccm import SCRATCH_ROWS, ccm_of_row
from readoutbench._referee.edges import WIDE_ZERO, edge_at, even_step
from readoutbench._referee.ramp_circuit import MoreSamples, RampCircuit, code_of, limited
from readoutbench._referee.status import RAMPS_RISE
from readoutbench._sensor.samples import FEWEST_LOOKS

_MISSED = -1  # the code of a bin that a sample left waiting
_MOST_SAMPLES = 256
_BAD_EDGES = f"climb() takes edges that rise; {RAMPS_RISE}"


@compilable
class Ramp(RampCircuit):
    """One reference, and a row of columns that compare their hidden levels with it."""

    def climb(
        self, edges: Any, codes: Any = None, early_stop: bool = False, counts: Any = None
    ) -> int:
        """Run through rising edges without waiting, a clock a window. Returns the windows run.

        Waiting columns read the middle of the window that they trip in, or its item of `codes`.
        With `early_stop` it ends once no column waits. `counts` is left with each window's columns.
        """
        windows, window, noted = len(edges) - 1, 0, 0
        if codes is not None and len(codes) < windows:
            raise TechniqueError("climb() takes a code for each window between two edges")
        if counts is not None:
            if len(counts) < windows:
                raise TechniqueError("climb() needs room for the count of each window")
            for each in range(windows):
                counts[each] = 0
        if windows < 1 or (early_stop and not self.waiting):
            return 0
        self._climbs_cut_short += 1
        comparators_on = self.waiting
        if seldom(self._by_decision):
            self._go_to_start(float(edge_at(edges, 0)))
        step = even_step(edges) * (codes is None) * (counts is None) * self._may_skip_bins
        while window < windows and (self.waiting or not early_stop):
            top = edge_at(edges, window + 1)
            if seldom(not edge_at(edges, window) < top):
                raise TechniqueError(_BAD_EDGES)
            self._ask(top, False)
            if counts is not None:
                self._notes[noted], self._notes[noted + 1] = window, self._answer
                noted += 2 * (self._answer > 0)
            if self._has_delays:
                self._read_late(edges, codes, window)
            self._latch(self._halves_of(code_of(edges, codes, window)))
            window += 1
            if step:
                left = windows - window
                window += self._jump_bin_by_bin(int(top), step, left, self.width, early_stop)
        self._climbs_cut_short -= 1
        self._may_need_answers = True
        self._wait(self._latency, comparators_on)  # each column has waited for its own answer
        if counts is not None:  # only now, since they may share their memory with later edges
            for each in range(0, noted, 2):
                counts[self._notes[each]] = self._notes[each + 1]
        return window

    def step_to(self, reference: float) -> int:
        """Move the reference, and wait for the answer: how many waiting columns are below it.

        That takes a clock. A step down costs the suite's fall-back too, and a slow circuit more.
        """
        self._ask(reference, True)
        return self._answer

    def latch(self, code: float) -> None:
        """The waiting columns below the reference take this code: whole or a half, and limited."""
        halves = 2 * (code + WIDE_ZERO)
        if abs(halves) < math.inf and int(halves) == halves:
            self._latch(limited(halves, self._top_halves))
        elif self._answer:
            raise TechniqueError("latch() takes a whole code, or a half; round it")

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
        while low < self.full_scale:
            if early_stop and not self.waiting:
                return self.full_scale
            if self.step_to(low + step) > most:
                break
            self.latch(low + (step - 1) / 2)
            self.idle(pause)
            low += step
            if self._may_skip_bins and not pause:
                left = max(-((low - self.full_scale) // step), 0)
                low += step * self._jump_bin_by_bin(low, step, left, most, early_stop)
        return low

    def latch_rest(self, code: float) -> None:
        """The same for those below the row's highest reference so far.

        That ends a fall-back: the look ahead has already answered its last question.
        """
        self._trip(max(self._tripped, self._tripped_before_a_fall))
        self.latch(code)

    def resample(self) -> None:
        """Take a fresh sample of every pixel; all columns wait again.

        A column's code is the mean of those that it latches, or its last if it ever misses one.
        """
        if self._samples == _MOST_SAMPLES:
            raise TechniqueError("a row can be sampled at most 256 times")
        if self._samples == self._samples_made:
            raise MoreSamples
        self._samples += 1
        fill(self._reads, self._latched, self._bins_apart, _MISSED)
        looks = self._questions - self._questions_of_earlier_samples
        self._has_glanced |= looks < FEWEST_LOOKS
        self._questions_of_earlier_samples = self._questions
        self._gated_questions -= (self.width - self.waiting) * self._questions
        self._levels = advanced(self._levels, self._levels_apart)
        self._index = advanced(self._index, self._index_apart)
        self._codes = advanced(self._codes, self._bins_apart)
        self._below = advanced(self._below, self._bins_apart)
        self._reads = advanced(self._reads, self._bins_apart)
        self._delays = advanced(self._delays, self._bins_apart * self._has_delays)
        self._shifts = advanced(self._shifts, self._bins_apart * self._has_delays)
        self._latched = self._tripped = self._tripped_before_a_fall = self._answer = 0
        self.waiting = self.width

    def idle(self, clocks: float = 1) -> None:
        """Let time pass, for settling or for logic."""
        if not 0 <= clocks < math.inf:
            raise TechniqueError("idle(): a controller can only wait 0 clocks or more")
        if clocks:
            self._wait(clocks, self.waiting)

    def ccm(self) -> float:
        """The conversion complexity of the codes latched in this row, as `row_ccm` gives it."""
        count, last = 0, -1
        for place in range(self._latched):  # with no branch: which bins are empty is random
            self._notes[count] = code = (self._reads[place] + 1) >> 1
            is_new = (self._below[place + 1] > self._below[place]) & (code != last)
            count, last = count + is_new, code if is_new else last
        scratch = array_at(self._scratch, (SCRATCH_ROWS, self.full_scale + 1))
        return ccm_of_row(array_at(self._notes, (count,)), self.width, self.full_scale, scratch)
