"""The pixel that a `drive_pixel` controller steers. It runs compiled and as plain Python."""

import math

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import Int32s, compilable, seldom
from readoutbench._referee.comparator import Comparator, steps_passed, trip_time, window_showing
from readoutbench._referee.meter import Meter
from readoutbench._referee.parts.noise import Noise
from readoutbench._referee.parts.on_chip import OnChip
from readoutbench._referee.parts.photodiode import Photodiode
from readoutbench._referee.schedule import EXPOSE, RAMP, READ_OUT, RESET, STORED, WATCH, Branch
from readoutbench._referee.status import BAD_RAMP, BAD_STAIRCASE

MOST_WORDS, UNCALIBRATED = 128, -1

_TOO_LONG = (
    "each exposure of a pixel must be above 0, and their sum at most pixel.longest_exposure; let "
    "objection() refuse a sensor that has too few doublings"
)


@compilable
class Pixel(OnChip):
    """A pixel has its own converter, and starts just after a reset. Times are in exposures."""

    longest_exposure: float
    """The most that it may integrate in a frame."""

    _meter: Meter
    _comparator: Comparator
    _diode: Photodiode
    _noise: Noise
    _branch: Branch

    _exposure_clocks: float
    _sharing: int
    """The pixels that take turns at one comparator."""
    _calibration: int
    _words: Int32s
    _word_stride: int
    _words_read: int

    def reset(self) -> None:
        """Empty the pixel, in one clock. Its level is then a new reset sample."""
        self._diode.reset(self._noise)
        self._meter.expose(1.0, 0, 0)
        self._branch.note(RESET, 1.0, 0.0, 0.0, 0.0)

    def integrate(self, exposures: float) -> None:
        """Collect light for so long, and then hold the level for the ramps that follow."""
        clocks = self._begin_exposure(exposures)
        self._diode.integrate(float(exposures), self._noise)
        self._meter.expose(clocks, 0, 0)
        self._branch.note(EXPOSE, clocks, float(exposures), 0.0, 0.0)

    def watch(self, threshold: float, exposures: float, ticks: int) -> int:
        """Integrate, and count the even ticks that pass before the level reaches the threshold.

        It returns `ticks` if the level never does. A tick takes at least one clock.
        """
        clocks = max(self._begin_watch(exposures, ticks), float(ticks))
        share = self._diode.integrate_past(self._seen(threshold), float(exposures), self._noise)
        passed = int(min(max(share * ticks, 0), ticks - (share < math.inf)))
        self._meter.expose(clocks, 1, passed)
        self._branch.note(WATCH, clocks, float(exposures), float(threshold), float(ticks))
        return passed

    def self_reset(self, threshold: float, exposures: float, most: int) -> int:
        """Integrate, and reset whenever the level reaches the threshold, at most so many times.

        It returns the number of resets. Each loses the light of one clock and the latency.
        """
        clocks, dead = self._begin_watch(exposures, most), 1 + self._meter.prices.latency
        blind = dead / self._exposure_clocks if self._exposure_clocks else 0.0
        resets = self._diode.integrate_resetting(
            self._seen(threshold), float(exposures), blind, int(most), self._noise
        )
        clocks = max(clocks, most * dead)
        self._meter.expose(clocks, 1, resets)
        self._branch.note(WATCH, clocks, float(exposures), float(threshold), -float(most))
        return resets

    def ramp(self, start: float, slope: float, steps: int) -> int:
        """Run a shared ramp to start + slope, start + 2·slope and so on, a clock a step.

        It returns the number of steps that did not get above the level.
        """
        if not (abs(start) < math.inf and 0 < slope < math.inf and steps == int(steps) >= 1):
            raise TechniqueError(BAD_RAMP)
        meter, steps, end = self._meter, int(steps), float(start + steps * slope)
        level, began = self._seen(self._diode.level()), meter.clocks
        has_tripped = level < end
        if seldom(self._comparator.delay != 0) and has_tripped:
            pace = meter.step_clocks(float(slope), False) / slope
            level = start + trip_time(level, start, pace, self._comparator.delay) / pace
        passed = steps_passed(level, start, slope, steps, has_tripped)
        meter.begin_ramp(float(start), float(start + slope), steps, 1, True)
        if steps > 1:
            meter.rise(end, steps - 1, min(passed, steps - 1))
        self._end_ramp(began, float(start + slope), end, float(steps))
        return passed

    def staircase(self, references: Array) -> int:
        """Run a ramp through any rising references, and return the steps passed, as `ramp` does."""
        meter, steps = self._meter, len(references)
        if steps == 0 or not abs(references[0]) + abs(references[steps - 1]) < math.inf:
            raise TechniqueError(BAD_STAIRCASE)
        level, began, first = self._seen(self._diode.level()), meter.clocks, float(references[0])
        passed, course = int(first <= level), float(steps)
        for step in range(1, steps):
            if not references[step - 1] <= references[step]:
                raise TechniqueError(BAD_STAIRCASE)
            passed += references[step] <= level
            course += step * references[step]
        if seldom(self._comparator.delay != 0) and 0 < passed < steps:
            low, high = references[passed - 1], references[passed]
            clocks = meter.step_clocks(float(high - low), False)
            time = trip_time(level, low, clocks / (high - low), self._comparator.delay)
            shown = window_showing(meter, references, passed - 1, clocks, time, 1.0)
            passed = shown[0] + (shown[2] >= 0)
        start = 2 * first - float(references[min(1, steps - 1)])
        meter.begin_ramp(start, first, steps, 1, True)
        for step in range(1, steps):
            meter.rise(float(references[step]), 1, int(step <= passed))
        self._end_ramp(began, first, float(references[steps - 1]), course)
        return int(passed)

    def stored(self, bits: int) -> int:
        """Return this pixel's word from `calibration_words`, or all ones while that is made."""
        word = self._calibration if self._calibration != UNCALIBRATED else (1 << int(bits)) - 1
        if not (1 <= bits <= 31 and word < 1 << int(bits)):
            raise TechniqueError(
                "stored() needs 1 to 31 bits, and every word of calibration_words() must fit in "
                "them"
            )
        self._branch.note(STORED, 0.0, float(bits), 0.0, 0.0)
        return word

    def read_out(self, word: int, bits: int) -> None:
        """Send a word of so many bits out of the array, to `decode_words`."""
        if not (1 <= bits <= 31 and 0 <= word == int(word) < 1 << int(bits)):
            raise TechniqueError(
                "read_out() needs 1 to 31 bits, and a whole number that fits in them"
            )
        if seldom(self._words_read == MOST_WORDS):
            raise TechniqueError("a pixel can read out at most 128 words; see that every loop ends")
        self._words[self._words_read * self._word_stride] = int(word)
        self._words_read += 1
        self._branch.note(READ_OUT, 0.0, float(int(bits)), 0.0, 0.0)

    def _seen(self, level: float) -> float:
        return self._comparator.sees(float(level), True, True, self._noise)

    def _end_ramp(self, began: float, first: float, last: float, course: float) -> None:
        self._meter.end_ramp()
        self._branch.note(RAMP, (self._meter.clocks - began) * self._sharing, first, last, course)

    def _begin_exposure(self, exposures: float) -> float:
        """Check an exposure, count its sample, and return its clocks."""
        if not 0 < exposures <= self.longest_exposure * (1 + 1e-9) - self._diode.now:
            raise TechniqueError(_TOO_LONG)
        if self._diode.samples:
            self._meter.sample()
        return exposures * self._exposure_clocks

    def _begin_watch(self, exposures: float, count: int) -> float:
        if self._sharing > 1 or not count == int(count) >= 1:
            raise TechniqueError(
                "watch() and self_reset() need a comparator in each pixel, and a count that is a "
                "whole number, 1 or more"
            )
        self._meter.connect(True, False, 1)
        return self._begin_exposure(exposures)
