"""The shared ramp that a `drive_ramp` controller steers. It runs compiled and as plain Python."""

import math

from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import Floats, Int32s, Uint32s, advanced, array_at, compilable
from readoutbench._metrics.ccm import SCRATCH_ROWS, ccm_of_row
from readoutbench._referee.scalar.controller import Endless, StartAgain
from readoutbench._referee.scalar.histograms import AHEAD, FAR
from readoutbench._referee.scalar.reference import Reference

# Among a row's reads: a bin with the code of the bin before it, and the first that has no code.
AS_BEFORE, MISSED = -1, -2
_MOST_QUESTIONS = 1 << 26  # a thousand plain ramps at 16 bits
_MOST_SAMPLES = 256


class BetweenCodes(StartAgain):
    """Histograms by code cannot answer this question."""


class MoreSamples(StartAgain):
    """The host has made too few samples of each row."""


@compilable
class Ramp(Reference):
    """One reference, and a row of columns that compare their hidden levels with it."""

    width: int
    """The number of columns."""
    waiting: int
    """The columns that have no code yet."""

    # The row, as `histograms` describes it; those of its further samples follow it in memory.
    _levels: Floats
    _below: Int32s
    _reads: Int32s
    _levels_apart: int
    _bins_apart: int
    _samples_made: int
    _every_code_has_a_bin: bool
    _whole_codes_only: bool
    _scratch: Uint32s
    _codes_in_use: Uint32s

    # Columns are latched from the darkest upwards, so their state is three places among the bins.
    _latched: int
    _tripped: int
    _ever_tripped: int
    _next_level: float
    """That of the darkest bin that has not tripped."""
    _answer: int

    _samples: int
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
        if self._questions == _MOST_QUESTIONS:
            raise Endless("a row does not end; see that every loop latches or moves on")
        if not self._reference <= reference <= self._next_level:
            self._compare_with(reference)
        if int(reference) != reference and self._whole_codes_only:
            raise BetweenCodes
        self._questions += 1
        self._reference = reference
        return self._answer

    def latch(self, code: float) -> None:
        """The waiting columns below the reference take this code, limited to the range."""
        if self._answer:
            if int(code) != code:
                raise TechniqueError("latch() takes a whole code; divide with // and not with /")
            self._reads[self._latched] = min(max(int(code), 0), self.full_scale - 1)
            self._latched = self._tripped
            self._gated_questions += self._answer * self._questions
            self.waiting -= self._answer
            self._answer = 0

    def latch_rest(self, code: float) -> None:
        """The same for those below the row's highest reference so far.

        That ends a fall-back: the look ahead has already answered its last question.
        """
        self._trip(self._ever_tripped)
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
        self._reads[self._latched] = MISSED
        self._gated_questions -= (self.width - self.waiting) * self._questions
        self._levels = advanced(self._levels, self._levels_apart)
        self._below = advanced(self._below, self._bins_apart)
        self._reads = advanced(self._reads, self._bins_apart)
        self._latched = self._tripped = self._ever_tripped = self._answer = 0
        self.waiting, self._next_level = self.width, -FAR

    def idle(self, clocks: float = 1) -> None:
        """Let time pass, for settling or for logic."""
        if not 0 <= clocks < math.inf:
            raise TechniqueError("idle(): a controller can only wait 0 clocks or more")
        if clocks:
            self._wait(clocks, self.waiting)

    def ccm(self) -> float:
        """The conversion complexity of the codes latched in this row, as `row_ccm` gives it."""
        count, code = 0, 0
        for place in range(self._latched):
            code = code if self._reads[place] == AS_BEFORE else self._reads[place]
            if self._below[place + 1] > self._below[place]:
                self._codes_in_use[count] = code
                count += 1
        scratch = array_at(self._scratch, (SCRATCH_ROWS, self.full_scale + 1))
        return ccm_of_row(
            array_at(self._codes_in_use, (count,)), self.width, self.full_scale, scratch
        )

    def _compare_with(self, reference: float) -> None:
        if not -FAR < reference < FAR:
            raise TechniqueError("step_to() takes a finite reference")
        if self._is_timed:
            self._settle(abs(reference - self._reference))
        falls_back = reference < self._reference
        if falls_back:
            self._descent += self._reference - reference
            self._wait(self._fallback_cost * (self._questions > 0), self.waiting)
        if self._every_code_has_a_bin:
            code = int(reference)  # and an image's pixels sit in the middle of their codes
            bins = min(max(code + (reference - code > 0.5), self._latched), self.full_scale)
        else:
            bins, passed = self._latched if falls_back else self._tripped, AHEAD
            while passed == AHEAD:  # several at a look: how many trip is too random to branch on
                passed = 0
                for ahead in range(AHEAD):
                    passed += self._levels[bins + ahead] < reference
                bins += passed
        self._ever_tripped = max(self._ever_tripped, bins)
        self._trip(bins)

    def _trip(self, bins: int) -> None:
        self._tripped = bins
        # Where moves take time, none may pass unseen.
        self._next_level = -FAR if self._is_timed else self._levels[bins]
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
