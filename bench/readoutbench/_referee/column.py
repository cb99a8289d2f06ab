"""The column that a `drive_column` controller steers. It runs compiled and as plain Python."""

import math

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import compilable
from readoutbench._referee.column_circuit import ColumnCircuit
from readoutbench._referee.controller import StartAgain

_MOST_STAGES = 3


class NeedsRowAbove(StartAgain):
    """The controller depends on more than its own level."""


@compilable
class Column(ColumnCircuit):
    """One column, which holds a hidden level. Each operation is charged for as it is used."""

    _code_above: int
    """Negative where the host has not kept it."""
    _integral: float
    _sample_is_spent: bool
    _past_the_last_step: float

    def ramp(self, start: float, slope: float, steps: int) -> int:
        """A ramp to start + slope, start + 2·slope and so on, a clock a step.

        Returns the number of steps that did not get above the level.
        """
        if not (abs(start) < math.inf and 0 < slope < math.inf and steps == int(steps) >= 1):
            raise TechniqueError("ramp() takes a finite start, a slope above 0, and whole steps")
        level = self._begin_ramp(start + slope)
        # The nearest step is found by arithmetic, but the comparator has the last word.
        passed = int(min(max((level - start) / slope + 0.5, 0), steps))
        passed = max(passed - (level < start + passed * slope), 0)
        self._rise(slope, steps - 1, min(passed, steps - 1))
        self._reference = start + steps * slope
        self._past_the_last_step, self._may_time = level - (start + passed * slope), True
        return passed

    def staircase(self, references: Array) -> int:
        """The same for a ramp through any rising references."""
        steps = count = len(references)
        if steps == 0:
            raise TechniqueError("staircase() takes at least one reference")
        level, passed = self._begin_ramp(references[0]), 0
        while count > 1:  # a binary search without a branch, which would be mispredicted
            half = count >> 1
            passed += half * int(references[passed + half - 1] <= level)
            count -= half
        passed += int(references[passed] <= level)
        if self._is_timed:
            for step in range(1, steps):
                self._rise(abs(references[step] - references[step - 1]), 1, int(step <= passed))
        elif steps > 1:
            mean_step = abs(references[steps - 1] - references[0]) / (steps - 1)
            self._rise(mean_step, steps - 1, min(passed, steps - 1))
        self._reference = references[steps - 1]
        return passed

    def timer(self, ticks: int, period: float, flash: bool = False) -> int:
        """Time the last `ramp` from its last clock to the trip; a tick is `period` codes of it.

        Returns 0 to ticks − 1. A tick takes a clock, as the time is stretched; a `flash` timer,
        a delay line, takes none.
        """
        if not (self._may_time and ticks == int(ticks) >= 1 and period > 0):
            raise TechniqueError("timer() follows a ramp(), once, with whole ticks and a period")
        self._may_time = False
        counted = int(min(max(self._past_the_last_step / period, 0), ticks - 1))
        if not flash:
            self._clocks += ticks
            self._counted += counted + 1
        return counted

    def below(self, reference: float) -> bool:
        """Is the level below this reference, from the column's own DAC? One clock."""
        self._decisions += 1
        return self._decide(reference, 0.0, 1) < reference

    def predict(self, window: int) -> int:
        """Is the level in the same window of codes as this column's last row? Two `below`s.

        Returns the window's lowest code if it is, and else −1.
        """
        if not window == int(window) >= 1:
            raise TechniqueError("predict() takes a whole number of codes")
        if self._code_above < 0:
            raise NeedsRowAbove
        low = self._code_above // int(window) * int(window)
        too_low, inside = self.below(low), self.below(low + window)
        return low if inside and not too_low else -1

    def cycle(
        self, low: float, high: float, gain: float, dac: float, sample: float = 0, feed: float = 0
    ) -> int:
        """A cycle of the column's amplifier, in one clock. All levels count from mid-scale.

        It returns a digit: −1 below `low`, 1 from `high`, and else 0. The level then becomes
        gain · level − digit · dac, plus `sample` times a fresh sample. A second amplifier sums
        those levels, and the digit is decided with `feed` times that sum added.
        """
        middle = self.full_scale / 2
        seen = self._decide(middle + high, abs(dac), 1 + (low != high)) - middle
        seen += feed * self._integral
        digit = int(seen >= high) - int(seen < low)
        level = gain * (self._held - middle) - digit * dac
        if sample:
            if self._sample_is_spent:
                self._take_sample()
            self._sample_is_spent = True
            level += sample * (self._sample - middle)
        self._held = middle + level
        self._integral += level
        self._cycles += 1 + (feed != 0)
        return digit

    def resample(self) -> None:
        """Hold a fresh sample of the pixel: the same charge, with new read noise."""
        self._take_sample()
        self._held, self._sample_is_spent, self._phase_is_open = self._sample, False, False

    def next_stage(self) -> None:
        """Hand the level on to the next stage of a pipeline, which frees this for the next row."""
        if not self._has_dac or self._stages_ended + 1 == _MOST_STAGES:
            raise TechniqueError('a pipeline has at most 3 stages, and division = "column-dac"')
        self._end_stage()

    def idle(self, clocks: float = 1) -> None:
        """Let time pass, for settling or for logic."""
        if not 0 <= clocks < math.inf:
            raise TechniqueError("idle(): a controller can only wait 0 clocks or more")
        self._clocks += clocks

    def _finish(self, code: float) -> int:
        if self._questions == 0:
            raise TechniqueError("drive_column() asked nothing; convert by calling column.ramp()")
        if code is None or code != math.floor(code):
            raise TechniqueError("drive_column() must return a whole code; divide with //")
        self._end_stage()
        return int(min(max(code, 0), self.full_scale - 1))
