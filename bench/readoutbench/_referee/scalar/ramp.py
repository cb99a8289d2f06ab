"""The shared ramp that a `drive_ramp` controller steers. It runs compiled and as plain Python."""

import math

from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import Floats, Int32s, array_at, compilable
from readoutbench._metrics.ccm import SCRATCH_ROWS, ccm_of_row
from readoutbench._referee.scalar.controller import Endless, StartAgain
from readoutbench._referee.scalar.histograms import AHEAD, FAR

UNLATCHED = -1
"""Among a row's reads, marks a bin that has the code of the bin before it."""
_MOST_QUESTIONS = 1 << 26  # a thousand plain ramps at 16 bits


@compilable
class Ramp:
    """One reference, and a row of columns that compare their hidden levels with it."""

    full_scale: int
    """The number of codes."""
    bits: int
    gain: float
    """Codes per electron; 1 without a sensor."""
    black_level: float
    width: int
    """The number of columns."""
    waiting: int
    """The columns that have no code yet."""

    # The row, as `histograms` describes it. Columns are latched from the darkest upwards, so the
    # state of all of them is three places in the order of its bins.
    _levels: Floats
    _below: Int32s
    _every_code_has_a_bin: bool
    _whole_codes_only: bool
    _reads: Int32s
    _scratch: Int32s
    _latched: int
    _tripped: int
    _ever_tripped: int

    _next_level: float
    """That of the darkest bin that has not tripped."""
    _answer: int

    _reference: float
    _questions: int
    _fallbacks: int
    _idled: float

    def step_to(self, reference: float) -> int:
        """Move the reference, for one clock. Returns how many waiting columns are below it.

        A step down costs the suite's fall-back as well.
        """
        if self._questions == _MOST_QUESTIONS:
            raise Endless("a row does not end; see that every loop latches or moves on")
        if not self._reference <= reference <= self._next_level:
            self._compare_with(reference)
        if int(reference) != reference and self._whole_codes_only:
            raise StartAgain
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
            self.waiting -= self._answer
            self._answer = 0

    def latch_rest(self, code: float) -> None:
        """The same for those below the row's highest reference so far.

        That ends a fall-back: the look ahead has already answered its last question.
        """
        self._trip(self._ever_tripped)
        self.latch(code)

    def idle(self, clocks: float = 1) -> None:
        """Let time pass, for settling or for logic."""
        if not 0 <= clocks < math.inf:
            raise TechniqueError("idle(): a controller can only wait 0 clocks or more")
        self._idled += clocks

    def ccm(self) -> float:
        """The conversion complexity of the codes latched in this row, as `row_ccm` gives it."""
        working = SCRATCH_ROWS * (self.full_scale + 1)
        scratch = array_at(self._scratch, working + self.width)
        count, code = 0, 0
        for place in range(self._latched):
            code = code if self._reads[place] == UNLATCHED else self._reads[place]
            if self._below[place + 1] > self._below[place]:
                self._scratch[working + count] = code
                count += 1
        codes = scratch[working : working + count]
        return ccm_of_row(codes, self.width, self.full_scale, scratch[:working])

    def _compare_with(self, reference: float) -> None:
        if not -FAR < reference < FAR:
            raise TechniqueError("step_to() takes a finite reference")
        falls_back = reference < self._reference
        self._fallbacks += falls_back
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
        self._tripped, self._next_level = bins, self._levels[bins]
        self._answer = self._below[bins] - (self.width - self.waiting)

    def _time(self, fallback_cost: float) -> float:
        return self._questions + self._fallbacks * fallback_cost + self._idled

    def _finish(self, fallback_cost: float) -> float:
        if self._questions == 0:
            raise TechniqueError("drive_ramp() asked nothing; convert by calling ramp.step_to()")
        if self.waiting:
            raise TechniqueError(
                "drive_ramp() left columns without a code; step to ramp.full_scale, and latch"
            )
        return self._time(fallback_cost)
