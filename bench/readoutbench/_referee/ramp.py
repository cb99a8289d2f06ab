"""The shared ramp that a `drive_ramp` controller steers. It runs compiled and as plain Python."""

import math

import numpy as np

from readoutbench._base.errors import TechniqueError
from readoutbench._compile.inner import inner
from readoutbench._compile.objects import (
    Floats,
    Int32s,
    Int64s,
    Uint16s,
    Uint32s,
    advanced,
    array_at,
    compilable,
    fill,
    seldom,
)
from readoutbench._metrics.ccm import SCRATCH_ROWS, ccm_of_row
from readoutbench._referee.controller import Endless, StartAgain
from readoutbench._referee.histograms import AHEAD, CODE_IN_USE, FAR, PIXEL, in_use_below
from readoutbench._referee.reference import Reference
from readoutbench._sensor.samples import FEWEST_LOOKS

_MISSED = -1  # the code of a bin that a sample left waiting
_MOST_QUESTIONS = 1 << 26  # a thousand plain ramps at 16 bits
_MOST_SAMPLES = 256
_WIDE_ZERO = np.int64(0)  # twice an 8-bit integer would wrap round


class BetweenCodes(StartAgain):
    """Histograms by code cannot answer this question."""


class MoreSamples(StartAgain):
    """The host has made too few samples of each row."""


@inner
def limited(code: float, top: int) -> int:
    if seldom(not 0 <= code <= top):
        return 0 if code < 0 else top
    return int(code)


@compilable
class Ramp(Reference):
    """One reference, and a row of columns that compare their hidden levels with it."""

    width: int
    """The number of columns."""
    waiting: int
    """The columns that have no code yet."""

    # The row, as `histograms` describes it; those of its further samples follow it in memory.
    _levels: Floats
    _codes: Uint16s
    _below: Int32s
    _reads: Int32s
    """In half codes."""
    _index: Int64s
    _levels_apart: int
    _index_apart: int
    _bins_apart: int
    _samples_made: int
    _top_halves: int
    _binned_by: int
    _whole_codes_only: bool
    _scratch: Uint32s
    _codes_in_use: Uint32s

    # Columns are latched from the darkest upwards, so their state is three places among the bins.
    _latched: int
    _tripped: int
    _tripped_before_a_fall: int
    _answer: int

    _samples: int
    _questions_of_earlier_samples: int
    _has_glanced: bool
    _references_summed: float
    """It tells rows apart that were driven differently."""
    _waited: float
    """Clocks beyond the one of each question."""
    _descent: float
    _waiting_when_asked: int
    _gated_questions: int
    _gated_waits: float

    def step_to(self, reference: float) -> int:
        """Move the reference, for one clock. Returns how many waiting columns are below it.

        A step down costs the suite's fall-back as well, and a slow circuit more clocks.
        """
        if self._questions >= _MOST_QUESTIONS:
            raise Endless("a row does not end; see that every loop latches or moves on")
        if seldom(self._is_timed or not self._reference <= reference < FAR):
            self._pay_for_move_to(reference)
        if int(reference) != reference and self._whole_codes_only:
            raise BetweenCodes
        self._questions += 1
        self._reference = reference
        self._references_summed += reference
        self._trip(self._bins_below(reference))
        return self._answer

    def latch(self, code: float) -> None:
        """The waiting columns below the reference take this code: whole or a half, and limited."""
        # Whether any column has tripped is too random to branch on.
        halves = 2 * (code + _WIDE_ZERO)
        if abs(halves) < math.inf and int(halves) == halves:
            fill(self._reads, self._latched, self._tripped, limited(halves, self._top_halves))
            self._latched = self._tripped
            self._gated_questions += self._answer * self._questions
            self.waiting -= self._answer
            self._answer = 0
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
        low, step = int(low), int(step)
        while low < self.full_scale:
            if early_stop and not self.waiting:
                return self.full_scale
            if self.step_to(low + step) > most:
                break
            self.latch(low + (step - 1) / 2)
            self.idle(pause)
            low += step
            if self._binned_by == CODE_IN_USE and not (self._is_timed or pause):
                low = self._jump_bin_by_bin(low, step, most, early_stop)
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
            self._codes_in_use[count] = code = (self._reads[place] + 1) >> 1
            is_new = (self._below[place + 1] > self._below[place]) & (code != last)
            count, last = count + is_new, code if is_new else last
        scratch = array_at(self._scratch, (SCRATCH_ROWS, self.full_scale + 1))
        return ccm_of_row(
            array_at(self._codes_in_use, (count,)), self.width, self.full_scale, scratch
        )

    def _pay_for_move_to(self, reference: float) -> None:
        if not -FAR < reference < FAR:
            raise TechniqueError("step_to() takes a finite reference")
        if self._is_timed:
            self._settle(abs(reference - self._reference))
        if reference < self._reference:
            self._descent += self._reference - reference
            self._wait(self._fallback_cost * (self._questions > 0), self.waiting)
            self._tripped_before_a_fall = max(self._tripped_before_a_fall, self._tripped)
            self._tripped = self._latched

    def _bins_below(self, reference: float) -> int:
        """The latched ones always count."""
        if seldom(self._binned_by == PIXEL):
            bins, passed = self._tripped, AHEAD
            while passed == AHEAD:  # several at a look: how many trip is too random to branch on
                passed = 0
                for ahead in range(AHEAD):
                    passed += self._levels[bins + ahead] < reference
                bins += passed
            return bins
        code = int(reference)  # and an image's pixels sit in the middle of their codes
        code = limited(code + (reference - code > 0.5), self.full_scale)
        bins = in_use_below(self._index, code) if self._binned_by == CODE_IN_USE else code
        return max(bins, self._latched)

    def _jump_bin_by_bin(self, low: int, step: int, most: int, early_stop: bool) -> int:
        """The further jumps of `jump_from` at once. A deep row has far fewer bins than windows."""
        first = place = self._latched
        jumps, counted, per_code = max(-((low - self.full_scale) // step), 0), 0, 1 / step
        window = -1
        while self._below[place] < self.width:
            window = int((self._codes[place] - low + 0.5) * per_code)
            bottom = low + window * step
            above = in_use_below(self._index, min(bottom + step, self.full_scale))
            if self._below[above] - self._below[place] > most:
                jumps = window
                break
            self._reads[place] = limited(2 * bottom + step - 1, self._top_halves)
            counted += (self._below[place + 1] - self._below[place]) * (window + 1)
            place += 1
        latched = self._below[place] - self._below[first]
        if early_stop and latched == self.waiting:
            jumps = window + 1
        self._gated_questions += latched * self._questions + counted
        self.waiting -= latched
        self._latched = self._tripped = place
        self._questions += jumps
        self._references_summed += jumps * low + step * jumps * (jumps + 1) // 2
        self._reference = low + jumps * step
        return low + jumps * step

    def _trip(self, bins: int) -> None:
        self._tripped = bins
        self._answer = self._below[bins] - (self.width - self.waiting)

    def _settle(self, next_move: float) -> None:
        self._wait(self._delay_before(next_move, False), self._waiting_when_asked)
        self._waiting_when_asked = self.waiting

    def _wait(self, clocks: float, columns_on: int) -> None:
        self._waited += clocks
        self._gated_waits += clocks * columns_on

    def _finish(self) -> None:
        if self._questions == 0:
            raise TechniqueError("drive_ramp() asked nothing; convert by calling ramp.step_to()")
        if self.waiting:
            raise TechniqueError(
                "drive_ramp() left columns without a code; step to ramp.full_scale, and latch"
            )
        if self._is_timed:
            self._settle(self._last_move)
