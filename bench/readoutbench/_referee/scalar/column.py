"""The column that a `drive_column` controller steers. It runs compiled and as plain Python."""

import math

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import compilable
from readoutbench._referee.scalar.controller import Endless

_MOST_RAMPS = 3  # a three-step ramp is still a ramp; a binary search is not
_MOST_STAGES = 3
_MOST_QUESTIONS = 1 << 26


@compilable
class Column:
    """One column, which holds a hidden level. Each operation is charged for as it is used."""

    full_scale: int
    """The number of codes."""
    bits: int
    gain: float
    """Codes per electron; 1 without a sensor."""
    black_level: float

    _sample: float
    _held: float
    _has_dac: bool
    _fallback_cost: float
    _switch_cost: float

    _reference: float
    _on_shared_ramp: bool
    _may_time: bool
    _past_the_last_step: float
    _questions: int
    _clocks: float
    _stages_before: int
    _slowest_stage: float

    def ramp(self, start: float, slope: float, steps: int) -> int:
        """A ramp to start + slope, start + 2·slope and so on, a clock a step.

        Returns the number of steps that did not get above the level.
        """
        if not (abs(start) < math.inf and 0 < slope < math.inf and steps == math.floor(steps) >= 1):
            raise TechniqueError("ramp() takes a finite start, a slope above 0, and whole steps")
        self._begin_ramp(start + slope, start + steps * slope, steps)
        # The nearest step is found by arithmetic, but the comparator has the last word.
        passed = int(min(max((self._held - start) / slope + 0.5, 0), steps))
        passed = max(passed - (self._held < start + passed * slope), 0)
        self._past_the_last_step, self._may_time = self._held - (start + passed * slope), True
        return passed

    def staircase(self, references: Array) -> int:
        """The same for a ramp through any rising references."""
        count = len(references)
        if count == 0:
            raise TechniqueError("staircase() takes at least one reference")
        self._begin_ramp(references[0], references[count - 1], count)
        passed = 0
        while count > 1:  # a binary search without a branch, which would be mispredicted
            half = count >> 1
            passed += half * int(references[passed + half - 1] <= self._held)
            count -= half
        return passed + int(references[passed] <= self._held)

    def timer(self, ticks: int, period: float, flash: bool = False) -> int:
        """Time the last `ramp` from its last clock to the trip; a tick is `period` codes of it.

        Returns 0 to ticks − 1. A tick takes a clock, as the time is stretched; a `flash` timer,
        a delay line, takes none.
        """
        if not (self._may_time and ticks == math.floor(ticks) >= 1 and period > 0):
            raise TechniqueError("timer() follows a ramp(), once, with whole ticks and a period")
        self._may_time = False
        self._clocks += 0 if flash else ticks
        return int(min(max(self._past_the_last_step / period, 0), ticks - 1))

    def below(self, reference: float) -> bool:
        """Is the level below this reference, from the column's own DAC? One clock."""
        self._begin_decision(reference)
        return self._held < reference

    def cycle(self, low: float, high: float, gain: float, dac: float, sample: float = 0) -> int:
        """A cycle of the column's amplifier, in one clock. All levels count from mid-scale.

        It returns a digit: −1 below `low`, 1 from `high`, and else 0. The level then becomes
        gain · level − digit · dac, plus `sample` times the pixel's own.
        """
        middle = self.full_scale / 2
        self._begin_decision(middle + high)
        level = self._held - middle
        digit = int(level >= high) - int(level < low)
        self._held = middle + (gain * level - digit * dac + sample * (self._sample - middle))
        return digit

    def next_stage(self) -> None:
        """Hand the level on to the next stage of a pipeline, which frees this for the next row."""
        if not self._has_dac or self._stages_before + 1 == _MOST_STAGES:
            raise TechniqueError('a pipeline has at most 3 stages, and division = "column-dac"')
        self._stages_before += 1
        self._slowest_stage, self._clocks = max(self._slowest_stage, self._clocks), 0

    def idle(self, clocks: float = 1) -> None:
        """Let time pass, for settling or for logic."""
        if not 0 <= clocks < math.inf:
            raise TechniqueError("idle(): a controller can only wait 0 clocks or more")
        self._clocks += clocks

    def _begin_ramp(self, first: float, last: float, steps: int) -> None:
        if not self._has_dac:
            if self._questions == _MOST_RAMPS:
                raise TechniqueError(
                    'more than 3 ramps take a DAC in each column; set division = "column-dac"'
                )
            if self._questions > 1 and first < self._reference:
                self._clocks += self._fallback_cost
        self._ask(last, steps)
        # Before its first answer a column knows nothing, so that ramp is the same for all.
        self._on_shared_ramp = self._questions == 1

    def _begin_decision(self, reference: float) -> None:
        if not self._has_dac:
            raise TechniqueError(
                'below() and cycle() take a DAC in each column; set division = "column-dac"'
            )
        if not abs(reference) < math.inf:
            raise TechniqueError("a reference must be finite")
        self._ask(reference, 1)

    def _ask(self, reference: float, clocks: float) -> None:
        if self._questions == _MOST_QUESTIONS:
            raise Endless("a conversion does not end; see that every loop does")
        self._questions += 1
        self._clocks += clocks + self._switch_cost * self._on_shared_ramp
        self._reference, self._on_shared_ramp, self._may_time = reference, False, False

    def _code(self, code: float) -> int:
        if self._questions == 0:
            raise TechniqueError("drive_column() asked nothing; convert by calling column.ramp()")
        if code is None or code != math.floor(code):
            raise TechniqueError("drive_column() must return a whole code; divide with //")
        return int(min(max(code, 0), self.full_scale - 1))

    def _row_clocks(self, rows: int) -> float:
        """The slowest stage, and a share of the clocks that fill the pipeline."""
        slowest = max(self._slowest_stage, self._clocks)
        return slowest * (rows + self._stages_before) / rows if self._stages_before else slowest
