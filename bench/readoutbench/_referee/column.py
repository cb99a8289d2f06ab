"""The column that a `drive_column` controller steers. It runs compiled and as plain Python."""

import math

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import compilable, seldom
from readoutbench._referee.bill import PartsLog
from readoutbench._referee.comparator import Comparator, steps_passed, trip_time, window_showing
from readoutbench._referee.meter import Meter
from readoutbench._referee.parts.amplifier import Amplifier
from readoutbench._referee.parts.noise import Noise
from readoutbench._referee.parts.on_chip import OnChip
from readoutbench._referee.parts.sampler import Sampler
from readoutbench._referee.shortcuts.headroom import Headroom
from readoutbench._referee.status import BAD_RAMP, BAD_STAIRCASE
from readoutbench._sensor.samples import FEWEST_COMPARISONS

# Rules that a column can break and still convert.
TOO_MANY_RAMPS, TOO_MANY_PHASES, LATE_SAMPLE = 1, 2, 3

_MOST_RAMPS = 3  # a three-step ramp is still a ramp; a binary search is not
_MOST_STAGES = 3
_NO_DAC = 'below(), predict() and cycle() need a DAC in each column; set division = "column-dac"'


@compilable
class Column(OnChip):
    """A column holds one hidden level. Each of its operations is charged for as it is used."""

    _meter: Meter
    _comparator: Comparator
    _amplifier: Amplifier
    _sampler: Sampler
    _noise: Noise
    _headroom: Headroom
    _parts: PartsLog

    _breach: int
    _code_above: int
    _window_above: int
    _opening_start: float
    _opening_edge: float
    _sample_is_summed: bool
    _handovers: int
    _may_hand_on: bool
    _may_time: bool
    _slope: float
    _past_the_last_step: float
    """The codes by which the level lies above the last step passed; infinite without a trip."""
    _flash_phases_left: float

    def ramp(self, start: float, slope: float, steps: int) -> int:
        """Run a ramp to start + slope, start + 2·slope and so on, a clock a step.

        Returns the number of steps that did not get above the level.
        """
        if not (abs(start) < math.inf and 0 < slope < math.inf and steps == int(steps) >= 1):
            raise TechniqueError(BAD_RAMP)
        steps, end, amplifier = int(steps), float(start + steps * slope), self._amplifier
        level = self._begin_ramp(float(start), float(start + slope), steps)
        has_tripped = level < end
        self._headroom.note(end - level, amplifier.scale)
        if seldom(self._comparator.delay != 0) and has_tripped:
            pace = self._meter.step_clocks(slope * amplifier.magnification, False) / slope
            level = start + trip_time(level, start, pace, self._comparator.delay) / pace
        passed = steps_passed(level, start, slope, steps, has_tripped)
        if steps > 1:
            self._meter.rise(amplifier.at_the_pixel(end), steps - 1, min(passed, steps - 1))
        self._meter.end_ramp()
        if seldom(self._parts.room > 0):
            step = slope * amplifier.magnification * (steps > 1)
            moment = step * (steps - 1) * steps * (2 * steps - 1) / 6
            self._parts.ramp(
                self._meter, steps, amplifier.at_the_pixel(start + slope), step, moment
            )
        past = level - (start + passed * slope)
        self._note_window(past, slope)
        self._slope, self._may_time = slope, True
        self._past_the_last_step = past if has_tripped else math.inf
        return passed

    def staircase(self, references: Array) -> int:
        """Run a ramp through any rising references, and return the steps passed, as `ramp` does."""
        steps, meter, amplifier = len(references), self._meter, self._amplifier
        if steps == 0:
            raise TechniqueError("staircase() needs at least one reference")
        first = float(references[0])
        start = amplifier.from_the_pixel(meter.reference) if self._sampler.comparisons else 0.0
        if first < start:  # it has to go down, and then its first step is like its second
            start = 2 * first - float(references[min(1, steps - 1)])
        level = self._begin_ramp(start, first, steps)
        passed, rises = int(first <= level), references[steps - 1] < math.inf
        for step in range(1, steps):
            rises &= references[step - 1] <= references[step]
            passed += references[step] <= level
        if not rises:
            raise TechniqueError(BAD_STAIRCASE)
        low, high = references[passed - 1] if passed else start, references[min(passed, steps - 1)]
        self._note_window(level - low, high - low)
        if seldom(self._comparator.delay != 0) and low < high:
            clocks = meter.step_clocks((high - low) * amplifier.magnification, False)
            pace = clocks / (high - low)
            time = trip_time(level, low, pace, self._comparator.delay)
            shown = window_showing(
                meter, references, passed - 1, clocks, time, amplifier.magnification
            )
            self._note_window(shown[2] / pace, shown[1] / pace)
            passed = max(shown[0] + (shown[2] >= 0), 0)
        for step in range(1, steps):
            meter.rise(amplifier.at_the_pixel(float(references[step])), 1, int(step <= passed))
        meter.end_ramp()
        if seldom(self._parts.room > 0):
            moment, second = 0.0, references[min(1, steps - 1)] - first
            for step in range(steps):
                moment += step * (references[step] - first) * amplifier.magnification
            first = amplifier.at_the_pixel(first)
            self._parts.ramp(meter, steps, first, second * amplifier.magnification, moment)
        return int(passed)

    def timer(self, ticks: int, period: float, flash: bool = False) -> int:
        """Time the last `ramp` from its last clock to the trip; a tick is `period` codes of it.

        Returns 0 to ticks − 1, and the last if the column did not trip. A tick takes a clock, as
        the time is stretched; a `flash` timer, a delay line, takes none.
        """
        if not (self._may_time and ticks == int(ticks) >= 1 and period > 0):
            raise TechniqueError(
                "timer() can be called only once, straight after ramp(); it needs a whole number "
                "of ticks and a period above 0"
            )
        self._may_time = False
        counted = int(min(max(self._past_the_last_step / period, 0), ticks - 1))
        self._note_window(self._past_the_last_step - counted * period, period)
        if flash:
            self._flash_phases_left /= min(ticks, max(self._slope / period, 1))
        self._meter.time(0 if flash else int(ticks), 0 if flash else counted + 1)
        return counted

    def below(self, reference: float) -> bool:
        """Return whether the level is below this reference of the column's DAC, in one clock."""
        level = self._decide(float(reference))
        self._meter.step_to(self._amplifier.at_the_pixel(float(reference)), 1, False)
        if seldom(self._parts.room > 0):
            self._parts.level(self._meter, self._meter.reference)
        self._headroom.note(reference - level, self._amplifier.scale)
        return level < reference

    def predict(self, window: int) -> int:
        """Test, with two `below`s, whether the level is in the same window as in the last row.

        Returns the window's lowest code if it is, and else −1.
        """
        if not window == int(window) >= 1:
            raise TechniqueError(
                "predict() needs a window that is a whole number of codes, 1 or more"
            )
        self._window_above = math.gcd(self._window_above, int(window))
        low = self._code_above // int(window) * int(window)
        too_low, inside = self.below(low), self.below(low + window)
        return low if inside and not too_low else -1

    def cycle(
        self, low: float, high: float, gain: float, dac: float, sample: float = 0, feed: float = 0
    ) -> int:
        """Run a cycle of the column's amplifier, in one clock. All levels count from mid-scale.

        It returns a digit: −1 below `low`, 1 from `high`, and else 0. The level then becomes
        gain · level − digit · dac, plus `sample` times a fresh sample. A second amplifier sums
        those levels, and the digit is decided with `feed` times that sum added.
        """
        amplifier, middle = self._amplifier, self.full_scale / 2
        if not abs(low) + abs(dac) < math.inf:
            raise TechniqueError("a reference must be finite")
        seen = self._decide(middle + high) - middle + feed * amplifier.integral
        scale_seen = amplifier.scale + feed * amplifier.scale_of_integral
        self._headroom.note(low - seen, scale_seen)
        self._headroom.note(high - seen, scale_seen)
        amplifier.fit_magnification(scale_seen)
        threshold = amplifier.at_the_pixel(middle + high)
        low_move = amplifier.move_low_threshold(low) if low != high else 0.0
        is_retuned = amplifier.retune(gain, dac, sample, feed)
        amplifier.rescale(gain, dac, sample)
        # Another gain can move the threshold anywhere, as the pixel sees it.
        swing = max(abs(dac) * amplifier.magnification, low_move, middle * is_retuned)
        is_set = is_retuned or low_move > 0
        self._meter.cycle(threshold, swing, 1 + (low != high), is_set, feed != 0)
        if seldom(self._parts.room > 0):
            at_low = threshold if low == high else amplifier.low_threshold
            self._parts.cycle(self._meter, at_low, dac * amplifier.magnification, 1 + (feed != 0))
        if sample:
            self._reach_the_pixel(self._sample_is_summed)
            self._sample_is_summed, self._sampler.comparisons = True, FEWEST_COMPARISONS
        digit = int(seen >= high) - int(seen < low)
        amplifier.amplify(gain, digit * dac, sample * (self._sampler.level - middle))
        self._may_hand_on = True
        return digit

    def resample(self) -> None:
        """Hold a fresh sample of the pixel: the same charge, with new read noise."""
        self._reach_the_pixel(True)
        self._amplifier.hold(self._sampler.level)
        self._sample_is_summed = False

    def next_stage(self) -> None:
        """Hand the level on to the next stage of a pipeline, and free this stage for the next row.

        Only an amplifier can hand a level on, so no stage is freed unless this follows a `cycle`.
        Nor is one freed after a `predict`, which has to wait for the code of the row before.
        """
        self._handovers += 1
        if not self._meter.prices.has_dac or self._handovers == _MOST_STAGES:
            raise TechniqueError(
                'a pipeline can have at most 3 stages, and needs division = "column-dac"'
            )
        if self._may_hand_on and not self._window_above:
            self._may_hand_on = False
            self._amplifier.next_stage()
            self._meter.next_stage()

    def idle(self, clocks: float = 1) -> None:
        """Let time pass, for settling or for logic."""
        self._meter.idle(clocks, 0)

    def _begin_ramp(self, start: float, first: float, steps: int) -> float:
        """Take a ramp's first step, and return the level as the comparator sees it in that ramp."""
        meter, amplifier = self._meter, self._amplifier
        if meter.ramps == _MOST_RAMPS and not meter.prices.has_dac:
            raise TechniqueError(
                'more than 3 ramps need a DAC in each column; set division = "column-dac"'
            )
        # A column that has learnt nothing of its sample acts like all the others, so they share a
        # ramp.
        is_shared = self._begins_anew(start, first)
        level = self._compare(start, steps, True, is_shared)
        at_start, at_first = amplifier.at_the_pixel(start), amplifier.at_the_pixel(first)
        meter.begin_ramp(at_start, at_first, steps, 1, is_shared)
        return level

    def _decide(self, reference: float) -> float:
        """Return the level as the comparator sees it in a decision of the column's DAC."""
        if not self._meter.prices.has_dac:
            raise TechniqueError(_NO_DAC)
        return self._compare(reference, 1, False, self._begins_anew(reference, reference))

    def _begins_anew(self, start: float, edge: float) -> bool:
        """Return whether this is the first operation, or a repeat of it on a fresh sample."""
        if self._meter.steps == 0:
            self._opening_start, self._opening_edge = start, edge
        is_the_same = start == self._opening_start and edge == self._opening_edge
        return is_the_same and self._sampler.comparisons == 0

    def _compare(
        self, reference: float, comparisons: int, is_ramp: bool, begins_anew: bool
    ) -> float:
        if not abs(reference) < math.inf:
            raise TechniqueError("a reference must be finite")
        self._sampler.comparisons += comparisons
        self._may_time = self._may_hand_on = False
        return self._comparator.sees(self._amplifier.level, is_ramp, begins_anew, self._noise)

    def _note_window(self, above_its_bottom: float, width: float) -> None:
        self._headroom.note(-above_its_bottom, self._amplifier.scale)
        self._headroom.note(width - above_its_bottom, self._amplifier.scale)

    def _reach_the_pixel(self, for_a_new_sample: bool) -> None:
        if self._meter.stages > 1:  # the first stage has the next row by now
            self._breach = LATE_SAMPLE
        if for_a_new_sample:
            self._sampler.take(self._noise, self.full_scale)
            self._meter.sample()

    def _finish(self, code: float) -> int:
        """Check the conversion, and return its code in halves."""
        meter = self._meter
        if meter.steps == 0:
            raise TechniqueError(
                "drive_column() made no comparison; convert by calling column.ramp()"
            )
        if code is None or 2.0 * code != math.floor(2.0 * code):
            raise TechniqueError("drive_column() must return a whole code, or a half; round it")
        if self._flash_phases_left < 1 - 1e-9:
            self._breach = TOO_MANY_PHASES
        if meter.ramps + meter.timers > _MOST_RAMPS and not meter.prices.has_dac:
            self._breach = TOO_MANY_RAMPS
        return int(min(max(2.0 * code, 0), 2 * (self.full_scale - 1)))
