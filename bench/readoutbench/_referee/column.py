"""The column that a `drive_column` controller steers. It runs compiled and as plain Python."""

import math

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import compilable, seldom
from readoutbench._referee.column_circuit import (
    LATE_SAMPLE,
    MOST_RAMPS,
    TOO_MANY_PHASES,
    TOO_MANY_STAGES,
    ColumnCircuit,
)
from readoutbench._referee.status import RAMPS_RISE
from readoutbench._sensor.samples import FEWEST_LOOKS

_MOST_STAGES = 3
_BAD_RAMP = f"ramp() takes a finite start, a slope above 0, and whole steps; {RAMPS_RISE}"
_BAD_STAIRCASE = f"staircase() takes finite references that rise; {RAMPS_RISE}"


@compilable
class Column(ColumnCircuit):
    """One column, which holds a hidden level. Each operation is charged for as it is used."""

    _code_above: int
    _window_above: int
    _sample_is_spent: bool
    _handovers: int

    _integral: float
    _unpaid_sums: int
    _scale_of_integral: float
    _bias_of_integral: float
    _low: float
    _low_threshold: float
    """Of an amplifier's second comparator."""
    _gain: float
    _dac: float
    _weight: float
    _feed: float
    """Of this stage's last cycle."""

    _slope: float
    _has_tripped: bool
    _past_the_last_step: float
    _timers: int
    _flash_phases_left: float

    def ramp(self, start: float, slope: float, steps: int) -> int:
        """A ramp to start + slope, start + 2·slope and so on, a clock a step.

        Returns the number of steps that did not get above the level.
        """
        if not (abs(start) < math.inf and 0 < slope < math.inf and steps == int(steps) >= 1):
            raise TechniqueError(_BAD_RAMP)
        level = self._begin_ramp(start + slope, float(slope), int(steps))
        most = steps
        if seldom(self._delay != 0):
            if self._finds_steps:
                self._note_edge(start + steps * slope - level, self._scale)
            if level < start + steps * slope:  # it trips however late, and the count has stopped
                level += self._delay * slope / self._free_step_clocks(self._at_the_input(slope))
                most = steps - 1
        # The nearest step is found by arithmetic, but the comparator has the last word.
        passed = int(min(max((level - start) / slope + 0.5, 0), most))
        passed = max(passed - (level < start + passed * slope), 0)
        self._rise(slope, steps - 1, min(passed, steps - 1))
        self._end_ramp_at(start + steps * slope)
        self._past_the_last_step, self._may_time = level - (start + passed * slope), True
        self._slope, self._has_tripped = slope, passed < steps
        if self._finds_steps:
            self._note_edge(-self._past_the_last_step, self._scale)
            self._note_edge(slope - self._past_the_last_step, self._scale)
        return passed

    def staircase(self, references: Array) -> int:
        """The same for a ramp through any rising references."""
        steps = count = len(references)
        if steps == 0:
            raise TechniqueError("staircase() takes at least one reference")
        rises, largest = references[steps - 1] < math.inf, 0.0
        for step in range(1, steps):
            rises &= references[step - 1] <= references[step]
            largest = max(largest, float(references[step] - references[step - 1]))
        if not rises:
            raise TechniqueError(_BAD_STAIRCASE)
        # Later steps are driven ahead, so a lead-in of small ones would make any leap cheap.
        second = float(references[min(1, steps - 1)] - references[0])
        level = self._begin_ramp(references[0], largest if self._by_decision else second, steps)
        passed = 0
        while count > 1:  # a binary search without a branch, which would be mispredicted
            half = count >> 1
            passed += half * int(references[passed + half - 1] <= level)
            count -= half
        passed += int(references[passed] <= level)
        if self._finds_steps:
            self._note_edge(references[max(passed - 1, 0)] - level, self._scale)
            self._note_edge(references[min(passed, steps - 1)] - level, self._scale)
        if seldom(self._delay != 0) and passed < steps and steps > 1:
            passed = self._passed_when_late(references, passed, level)
        if self._is_timed:
            self._rise_through(references, passed)
        elif steps > 1:
            mean_step = (references[steps - 1] - references[0]) / (steps - 1)
            self._rise(mean_step, steps - 1, min(passed, steps - 1))
        self._end_ramp_at(references[steps - 1])
        return passed

    def timer(self, ticks: int, period: float, flash: bool = False) -> int:
        """Time the last `ramp` from its last clock to the trip; a tick is `period` codes of it.

        Returns 0 to ticks − 1, and the last if the column did not trip. A tick takes a clock, as
        the time is stretched; a `flash` timer, a delay line, takes none.
        """
        if not (self._may_time and ticks == int(ticks) >= 1 and period > 0):
            raise TechniqueError("timer() follows a ramp(), once, with whole ticks and a period")
        self._may_time = False
        self._timers += 1
        counted = ticks - 1
        if self._has_tripped:
            counted = int(min(max(self._past_the_last_step / period, 0), counted))
            if self._finds_steps:
                self._note_edge(counted * period - self._past_the_last_step, self._scale)
                self._note_edge((counted + 1) * period - self._past_the_last_step, self._scale)
        if flash:
            self._flash_phases_left /= min(ticks, max(self._slope / period, 1))
        else:
            self._clocks += ticks
            self._gated += counted + 1  # a comparator has to end the stretched time
            self._counted += counted + 1
        return counted

    def below(self, reference: float) -> bool:
        """Is the level below this reference, from the column's own DAC? One clock."""
        self._need_dac()
        self._decisions += 1
        level = self._ask(float(reference), self._threshold_of(reference), 0.0, 0.0, 1, 0)
        if self._finds_steps:
            self._note_edge(reference - level, self._scale)
        return level < reference

    def predict(self, window: int) -> int:
        """Is the level in the same window of codes as this column's last row? Two `below`s.

        Returns the window's lowest code if it is, and else −1.
        """
        if not self._has_dac:
            raise TechniqueError(
                'predict() takes a DAC in each column; set division = "column-dac"'
            )
        if not window == int(window) >= 1:
            raise TechniqueError("predict() takes a whole number of codes")
        self._window_above = math.gcd(self._window_above, int(window))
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
        self._need_dac()
        middle, scale_seen = self.full_scale / 2, self._scale + feed * self._scale_of_integral
        bias_seen = self._bias + feed * self._bias_of_integral
        swing, has_moved = abs(dac), middle + high != self._reference
        if low != high:
            threshold = self._level_at(low - bias_seen, scale_seen)
            swing = max(swing, abs(middle + low - self._low), abs(threshold - self._low_threshold))
            has_moved |= middle + low != self._low
            self._low, self._low_threshold = middle + low, threshold
        if gain or dac or sample:  # without any, the cycle only clears the amplifier
            has_moved |= self._is_retuned(gain, dac, sample, feed)
        self._decisions += has_moved and self._cycles > 0
        threshold = self._level_at(high - bias_seen, scale_seen)
        seen = self._ask(middle + high, threshold, swing, 0.0, 1 + (low != high), 0) - middle
        seen += feed * self._integral
        if self._finds_steps:
            self._note_edge(low - seen, scale_seen)
            self._note_edge(high - seen, scale_seen)
        digit = int(seen >= high) - int(seen < low)
        level = gain * (self._held - middle) - digit * dac
        if sample:
            self._need_the_pixel()
            if self._sample_is_spent:
                self._take_sample()
            self._sample_is_spent, self._looks = True, FEWEST_LOOKS
            level += sample * (self._sample - middle)
        self._held = middle + level
        self._scale, self._bias = gain * self._scale + sample, gain * self._bias - digit * dac
        self._integral += level
        self._scale_of_integral += self._scale
        self._bias_of_integral += self._bias
        self._cycles += 1
        self._unpaid_sums += 1
        if feed:  # the second amplifier has been at work all along
            self._cycles, self._unpaid_sums = self._cycles + self._unpaid_sums, 0
        self._after_cycle = True
        return digit

    def resample(self) -> None:
        """Hold a fresh sample of the pixel: the same charge, with new read noise."""
        self._need_the_pixel()
        self._take_sample()
        self._held, self._scale, self._bias, self._sample_is_spent = self._sample, 1.0, 0.0, False

    def next_stage(self) -> None:
        """Hand the level on to the next stage of a pipeline, which frees this for the next row.

        It takes an amplifier to hand a level on. So unless it follows a `cycle`, nothing is freed.
        Nor is it after a `predict`, which has to wait until the row before has its code.
        """
        self._handovers += 1
        if not self._has_dac or self._handovers == _MOST_STAGES:
            raise TechniqueError('a pipeline has at most 3 stages, and division = "column-dac"')
        if self._after_cycle and not self._window_above:
            self._after_cycle, self._stage_is_new = False, True
            self._gain = self._dac = self._weight = 0.0
            # Whatever its DAC did, the amplifier has to charge the next stage to the level.
            self._last_move = max(self._last_move, self.full_scale / 2)
            self._end_stage()

    def idle(self, clocks: float = 1) -> None:
        """Let time pass, for settling or for logic."""
        if not 0 <= clocks < math.inf:
            raise TechniqueError("idle(): a controller can only wait 0 clocks or more")
        self._clocks += clocks

    def _is_retuned(self, gain: float, dac: float, weight: float, feed: float) -> bool:
        """Whatever is set anew for a cycle is a DAC, by which one could search."""
        differs = self._weight != 0 and weight != self._weight
        self._weight = float(weight)
        if gain or dac:  # without either, it starts afresh from a sample
            was_in_use = self._gain != 0 or self._dac != 0
            differs |= was_in_use and (gain != self._gain or dac != self._dac or feed != self._feed)
            self._gain, self._dac, self._feed = float(gain), float(dac), float(feed)
        return differs

    def _need_the_pixel(self) -> None:
        if self._stages_ended:  # the first stage has the next row by now
            self._breach = LATE_SAMPLE

    def _finish(self, code: float) -> int:
        """Returns the code in halves."""
        if self._questions == 0:
            raise TechniqueError("drive_column() asked nothing; convert by calling column.ramp()")
        if code is None or 2.0 * code != math.floor(2.0 * code):
            raise TechniqueError("drive_column() must return a whole code, or a half; round it")
        if self._flash_phases_left < 1 - 1e-9:
            self._breach = TOO_MANY_PHASES
        if not self._has_dac and self._questions + self._timers > MOST_RAMPS:
            self._breach = TOO_MANY_STAGES
        self._end_stage()
        if self._looks or not self._samples_seen:
            self._count_sample()
        return int(min(max(2.0 * code, 0), 2 * (self.full_scale - 1)))
