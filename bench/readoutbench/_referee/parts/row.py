"""The comparators and latches of a row under a shared ramp."""

from typing import Any, NamedTuple

from readoutbench._base.arrays import Array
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
    pointer,
    seldom,
)
from readoutbench._metrics.ccm import SCRATCH_ROWS, ccm_of_row
from readoutbench._referee.comparator import trip_time, window_showing
from readoutbench._referee.meter import Meter
from readoutbench._referee.parts.bands import AHEAD
from readoutbench._referee.parts.edges import code_of, edge_at, halves_of, limited
from readoutbench._referee.shortcuts.histograms import in_use_below

# The places in `Rows.wanted`.
LEVELS_WANTED, SAMPLES_WANTED = range(2)

_MISSED = -1  # the code of a bin that a sample left waiting


class Rows(NamedTuple):
    """This is a `Band` in the form that compiled code takes, with room for its bins' codes."""

    width: int
    samples: int
    whole_codes_only: bool
    below: Array
    codes: Array
    in_use: Array
    levels: Array
    delays: Array
    reads: Array
    """The code of each bin, in halves."""
    shifts: Array
    """What each bin's delay adds to its code. The controller's answers ignore the delays."""
    scratch: Array
    wanted: Array
    """A row notes here what it was asked for and lacks. The driver then starts again."""


@compilable
class Row:
    """Columns latch from the darkest upwards, so their state is a few places among the bins."""

    width: int
    waiting: int
    answer: int
    """The waiting columns that are below the reference."""
    latched: int
    tripped: int
    most_tripped: int

    below: Int32s
    codes: Uint16s
    in_use: Int64s
    reads: Int32s
    has_delays: bool
    _levels: Floats
    _delays: Floats
    _shifts: Int32s
    _scratch: Uint32s
    _wanted: Int64s
    _full_scale: int
    _samples_made: int
    _whole_codes_only: bool
    _bins_apart: int
    _levels_apart: int
    _index_apart: int

    def load(self, rows: Rows, row: int, full_scale: int) -> None:
        self.width = self.waiting = rows.width
        self._full_scale, self._samples_made = full_scale, rows.samples
        self._whole_codes_only, self.has_delays = rows.whole_codes_only, rows.delays.size > 0
        self._bins_apart, self._levels_apart = rows.below.shape[1], rows.levels.shape[1]
        self._index_apart = rows.in_use.shape[1]
        self.below, self.reads = pointer(rows.below), pointer(rows.reads)
        self.codes, self.in_use = pointer(rows.codes), pointer(rows.in_use)
        self._levels, self._delays = pointer(rows.levels), pointer(rows.delays)
        self._shifts, self._scratch = pointer(rows.shifts), pointer(rows.scratch)
        self._wanted = pointer(rows.wanted)
        self._advance(row * rows.samples)

    def compare(self, reference: float) -> None:
        """Find the columns below the reference. Those that have latched always count."""
        if seldom(self._levels_apart > 0):
            has_fallen = self.tripped > 0 and self._levels[self.tripped - 1] >= reference
            bins, passed = self.latched if has_fallen else self.tripped, AHEAD
            # Test several bins at once: the number that trip is too random for branch prediction.
            while passed == AHEAD:
                passed = 0
                for ahead in range(AHEAD):
                    passed += self._levels[bins + ahead] < reference
                bins += passed
        else:
            code = int(reference)
            if seldom(code != reference):  # an image's pixels sit in the middle of their codes
                self._wanted[LEVELS_WANTED] |= self._whole_codes_only
                code += reference - code > 0.5
            code = limited(code, self._full_scale)
            bins = max(in_use_below(self.in_use, code) if self._index_apart else code, self.latched)
        self.trip(bins)

    def trip(self, bins: int) -> None:
        self.tripped, self.most_tripped = bins, max(self.most_tripped, bins)
        self.answer = self.below[bins] - (self.width - self.waiting)

    def latch(self, halves: int) -> None:
        # There is no test for an empty range, since that branch would often be mispredicted.
        fill(self.reads, self.latched, self.tripped, halves)
        self.latched, self.waiting, self.answer = self.tripped, self.waiting - self.answer, 0

    def read_late(self, meter: Meter, edges: Any, codes: Any, window: int) -> None:
        """Give each column that has just tripped the code that shows after its own delay."""
        low, top = edge_at(edges, window), self._full_scale
        width = float(edge_at(edges, window + 1) - low)
        clocks = meter.step_clocks(width, False)
        pace, own = clocks / width, halves_of(code_of(edges, codes, window), top)
        up = halves_of(code_of(edges, codes, min(window + 1, len(edges) - 2)), top) - own
        down = halves_of(code_of(edges, codes, max(window - 1, 0)), top) - own
        for place in range(self.latched, self.tripped):
            time = trip_time(self._levels[place], low, pace, self._delays[place])
            # A window lasts at least a clock. A branch here would often be mispredicted.
            self._shifts[place] = up * (time >= clocks) + down * (time < 0)
            if seldom(not -1 <= time < clocks + 1):
                shown = window_showing(meter, edges, window, clocks, time, 1.0)[0]
                self._shifts[place] = halves_of(code_of(edges, codes, shown), top) - own

    def take_sample(self, number: int) -> None:
        """Let all columns wait again, on the sample of this number, counted from 1."""
        fill(self.reads, self.latched, self._bins_apart, _MISSED)
        if number > self._samples_made:
            self._wanted[SAMPLES_WANTED] = max(self._wanted[SAMPLES_WANTED], number)
        else:
            self._advance(1)
        self.latched = self.tripped = self.most_tripped = self.answer = 0
        self.waiting = self.width

    def ccm(self) -> float:
        room = SCRATCH_ROWS * (self._full_scale + 1)
        codes, count, last = advanced(self._scratch, room), 0, -1
        for place in range(self.latched):  # A branch on empty bins would often be mispredicted.
            codes[count] = code = (self.reads[place] + 1) >> 1
            is_new = (self.below[place + 1] > self.below[place]) & (code != last)
            count, last = count + is_new, code if is_new else last
        scratch = array_at(self._scratch, (SCRATCH_ROWS, self._full_scale + 1))
        return ccm_of_row(array_at(codes, (count,)), self.width, self._full_scale, scratch)

    def _advance(self, rows: int) -> None:
        bins = rows * self._bins_apart
        self.below, self.reads = advanced(self.below, bins), advanced(self.reads, bins)
        self.codes = advanced(self.codes, bins)
        self.in_use = advanced(self.in_use, rows * self._index_apart)
        self._levels = advanced(self._levels, rows * self._levels_apart)
        self._delays, self._shifts = advanced(self._delays, bins), advanced(self._shifts, bins)
