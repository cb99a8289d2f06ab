"""A shared ramp's row of columns: which of them trip, and what each move costs."""

import math
from typing import Any

from readoutbench._base.errors import TechniqueError
from readoutbench._compile.inner import inner
from readoutbench._compile.objects import Floats, Int32s, Int64s, Uint16s, Uint32s, fill, seldom
from readoutbench._referee.controller import Endless, StartAgain
from readoutbench._referee.edges import WIDE_ZERO, edge_at
from readoutbench._referee.histograms import AHEAD, CODE_IN_USE, FAR, PIXEL, in_use_below
from readoutbench._referee.reference import Reference

_MOST_QUESTIONS = 1 << 26  # a thousand plain ramps at 16 bits


class BetweenCodes(StartAgain):
    """Histograms by code cannot answer this question."""


class MoreSamples(StartAgain):
    """The host has made too few samples of each row."""


@inner
def limited(code: float, top: int) -> int:
    if seldom(not 0 <= code <= top):
        return 0 if code < 0 else top
    return int(code)


@inner
def code_of(edges: Any, codes: Any, window: int) -> float:
    if codes is None:  # the middle, to the nearest half
        return math.floor(edge_at(edges, window) + edge_at(edges, window + 1) - 0.5) / 2
    return float(codes[window])


class RampCircuit(Reference):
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
    _delays: Floats
    _shifts: Int32s
    """What a bin reads more for its delay. The controller learns of the columns as if on time."""
    _has_delays: bool
    _index: Int64s
    _levels_apart: int
    _index_apart: int
    _bins_apart: int
    _samples_made: int
    _top_halves: int
    _binned_by: int
    _whole_codes_only: bool
    _may_skip_bins: bool
    _scratch: Uint32s
    _notes: Uint32s
    """Room for two numbers a column, and two more, within one operation."""

    # Columns are latched from the darkest upwards, so their state is three places among the bins.
    _latched: int
    _tripped: int
    _tripped_before_a_fall: int
    _answer: int

    _samples: int
    _questions_of_earlier_samples: int
    _has_glanced: bool
    _may_need_answers: bool
    """Whether its waits may be more than a plain ramp that is spelt step by step."""
    _climbs_cut_short: int
    """By an error that the controller caught. It has learnt who waits, and owes the latency."""
    _references_summed: float
    """It tells rows apart that were driven differently."""
    _waited: float
    """Clocks beyond the one of each question."""
    _unpaid: float
    """A free-running step below this size takes a clock, and leaves nothing to pay for the last."""
    _descent: float
    _waiting_when_asked: int
    _gated_questions: int
    _gated_waits: float

    def _ask(self, reference: float, waits: bool) -> None:
        if self._questions >= _MOST_QUESTIONS:
            raise Endless("a row does not end; see that every loop latches or moves on")
        takes_time = self._is_timed and (waits or not reference - self._reference < self._unpaid)
        if seldom(takes_time or not self._reference <= reference < FAR):
            self._pay_for_move_to(reference, waits)
        if int(reference) != reference and self._whole_codes_only:
            raise BetweenCodes
        self._questions += 1
        self._reference = reference
        self._references_summed += reference
        self._trip(self._bins_below(reference))

    def _pay_for_move_to(self, reference: float, waits: bool) -> None:
        if not -FAR < reference < FAR:
            raise TechniqueError("a ramp takes only finite references")
        if self._is_timed:
            move, is_free = abs(reference - self._reference), self._by_decision and not waits
            self._settle(move, waits and self._by_decision)
            self._unpaid = (
                self._free_in_a_clock if is_free and move < self._free_in_a_clock else 0.0
            )
            self._wait(self._latency * waits, self.waiting)
        if reference < self._reference:
            self._fall_to(reference)

    def _fall_to(self, reference: float) -> None:
        self._descent += self._reference - reference
        self._wait(self._fallback_cost * (self._questions > 0), self.waiting)
        self._may_need_answers |= self._tripped > self._latched
        self._tripped_before_a_fall = max(self._tripped_before_a_fall, self._tripped)
        self._tripped = self._latched

    def _go_to_start(self, start: float) -> None:
        """It settles in full. Nothing is asked there, so that takes no clock of its own."""
        if not -FAR < start < FAR:
            raise TechniqueError("a ramp takes only finite references")
        move = abs(start - self._reference)
        settled = self._settling * math.log(max(2 * move, 1.0))
        self._wait(max(move / self._slew, settled), self.waiting)
        if start < self._reference:
            self._fall_to(start)
        self._reference = start

    def _read_late(self, edges: Any, codes: Any, window: int) -> None:
        """Each column that has just tripped takes the code that shows after its own delay."""
        if self._latched == self._tripped:
            return
        low, clocks = edge_at(edges, window), self._clocks_of_window(edges, window)
        pace = clocks / (edge_at(edges, window + 1) - low)
        own = self._halves_of(code_of(edges, codes, window))
        up = self._halves_of(code_of(edges, codes, min(window + 1, len(edges) - 2))) - own
        down = self._halves_of(code_of(edges, codes, max(window - 1, 0))) - own
        for place in range(self._latched, self._tripped):
            time = max(self._levels[place] - low, 0.0) * pace + self._delays[place]
            # A window lasts a clock at least. Which one shows is too random to branch on.
            self._shifts[place] = up * (time >= clocks) + down * (time < 0)
            if seldom(not -1 <= time < clocks + 1):
                shown = self._window_showing(edges, window, time)[0]
                self._shifts[place] = self._halves_of(code_of(edges, codes, shown)) - own

    def _halves_of(self, code: float) -> int:
        halves = 2 * (code + WIDE_ZERO)
        if seldom(not (abs(halves) < math.inf and int(halves) == halves)):
            raise TechniqueError("climb() takes whole codes, or halves; round them")
        return limited(halves, self._top_halves)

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

    def _jump_bin_by_bin(self, low: int, step: int, jumps: int, most: int, early_stop: bool) -> int:
        """Up to so many even windows at once; returns how many. A deep row has far fewer bins."""
        first = place = self._latched
        window, counted, per_code = -1, 0, 1 / step
        while self._below[place] < self.width:
            window = int((self._codes[place] - low + 0.5) * per_code)
            if window >= jumps:
                break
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
        return jumps

    def _latch(self, halves: int) -> None:
        # Whether any column has tripped is too random to branch on.
        fill(self._reads, self._latched, self._tripped, halves)
        self._latched = self._tripped
        self._gated_questions += self._answer * self._questions
        self.waiting -= self._answer
        self._answer = 0

    def _trip(self, bins: int) -> None:
        self._tripped = bins
        self._answer = self._below[bins] - (self.width - self.waiting)

    def _settle(self, next_move: float, to_code: bool) -> None:
        self._wait(self._delay_before(next_move, to_code), self._waiting_when_asked)
        self._waiting_when_asked = self.waiting

    def _wait(self, clocks: float, columns_on: int) -> None:
        self._waited += clocks
        self._gated_waits += clocks * columns_on

    def _finish(self) -> None:
        if self._questions == 0:
            raise TechniqueError("drive_ramp() asked nothing; convert by calling ramp.climb()")
        if self.waiting:
            raise TechniqueError(
                "drive_ramp() left columns without a code; step to ramp.full_scale, and latch"
            )
        if self._is_timed:
            self._wait(self._latency * self._climbs_cut_short, self.width)
            self._settle(self._last_move, False)
