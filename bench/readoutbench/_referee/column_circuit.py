"""What a column's operations cost, and the errors that its comparator meets."""

import math

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import Floats, seldom
from readoutbench._referee.controller import Endless, StartAgain
from readoutbench._referee.reference import Reference
from readoutbench._sensor.samples import FEWEST_LOOKS

NORMALS = 1 << 16
MOST_RAMPS = 3  # a three-step ramp is still a ramp; a binary search is not
_MOST_QUESTIONS = 1 << 26
_LAST_PHASE = 61
_32_BITS = (1 << 32) - 1
_ROUNDING = 1e-11  # of the range; far above a double's, and far below a level's

# Rules that a column can break and still convert.
TOO_MANY_STAGES, TOO_MANY_PHASES, LATE_SAMPLE = 1, 2, 3


class NeedsFreshNoise(StartAgain):
    """The controller's answers depend on more than its level."""


class ColumnCircuit(Reference):
    _has_dac: bool
    _switch_cost: float
    _held: float
    _scale: float
    _bias: float
    """From mid-scale, the held level is `_scale` times the pixel's, plus `_bias`."""
    _threshold: float
    """The pixel's level at which the last question's answer would have changed."""
    _breach: int

    _sample: float
    _charge: float
    """The level before read noise."""
    _looks: int
    """Comparisons of this sample."""
    _samples_seen: int
    _sum_of_samples: float

    _delay: float
    """The clocks by which it is later than the mean column."""
    _has_ramped: bool

    _read_noise: float
    _comparator_noise: float
    _normals: Floats
    _draws: int

    _finds_steps: bool
    _room: float
    """How far the pixel's level could rise with every answer the same."""

    # A phase is a ramp, or a run of DAC decisions. It is coarse if another follows it.
    _phases: int
    _phase_is_open: bool
    _phase_is_ramp: bool
    _found_coarse: int
    _known_coarse: int
    """Both have a bit for each phase. The second is from a trial conversion of the same level."""
    _mismatch: float
    _next_mismatch: float
    _offset: float
    _opening: float
    _opening_steps: int
    """Of the first question. To repeat it on a fresh sample is to begin anew."""

    _on_shared_ramp: bool
    _after_cycle: bool
    _may_time: bool
    _clocks: float
    _slowest_stage: float
    _stages_ended: int
    _stage_is_new: bool

    _comparators_on: int
    _comparators_of_stage: int
    _comparators: int
    _gated: float
    _counted: float
    _travel: float
    _decisions: int
    _cycles: int
    _fresh_samples: int

    def _begin_ramp(self, first: float, least_move: float, steps: int) -> float:
        """Take its first step, and return the level as the comparator sees it for this ramp.

        That settles in full, over `least_move` at least: or a ramp would begin by standing still.
        """
        if self._has_dac:
            # Only a DAC can set one level, or ramp after ramp.
            self._decisions += steps == 1 or self._has_ramped
        elif self._questions == MOST_RAMPS:
            raise TechniqueError(
                'more than 3 ramps take a DAC in each column; set division = "column-dac"'
            )
        elif self._questions > 1 and first < self._reference:
            self._clocks += self._fallback_cost
        at_least = self._at_the_input(least_move)
        level = self._ask(float(first), self._threshold_of(first), 0.0, at_least, 1, steps)
        self._counted += 1
        self._has_ramped = True
        # Before its first answer a column knows nothing, so that ramp is the same for all.
        self._on_shared_ramp = self._questions == 1
        return level

    def _passed_when_late(self, references: Array, passed: int, level: float) -> int:
        """Of a staircase on which it has tripped: the count that shows after its delay."""
        window = max(passed - 1, 0)
        low, high = references[window], references[window + 1]
        if low == high:
            return passed
        pace = self._clocks_of_window(references, window) / (high - low)
        time = (level - low) * pace + self._delay
        window, time, clocks = self._window_showing(references, window, time)
        if self._finds_steps:
            self._note_edge(-time / pace, self._scale)
            self._note_edge((clocks - time) / pace, self._scale)
        return window + int(time >= 0)

    def _rise(self, step: float, steps: int, steps_on: int) -> None:
        """Further equal steps of a ramp. The comparator is off once it has tripped."""
        self._clocks += steps
        self._gated += steps_on
        self._counted += steps_on
        self._travel += step * steps
        if self._is_timed and steps:
            move = self._at_the_input(step)
            self._settle(move, False)
            if steps > 1:
                delay = self._delay_before(move, False)
                self._clocks += delay * (steps - 1)
                self._gated += delay * min(steps_on, steps - 1)
        if steps:
            self._comparators_on = steps_on == steps

    def _rise_through(self, references: Array, passed: int) -> None:
        """Run by run of equal steps, since a staircase has few kinds of them."""
        first = 1
        while first < len(references):
            step, end = references[first] - references[first - 1], first + 1
            while end < len(references) and references[end] - references[end - 1] == step:
                end += 1
            self._rise(step, end - first, min(max(passed + 1 - first, 0), end - first))
            first = end

    def _end_ramp_at(self, reference: float) -> None:
        self._reference, self._threshold = reference, self._threshold_of(reference)

    def _need_dac(self) -> None:
        if not self._has_dac:
            raise TechniqueError(
                'below() and cycle() take a DAC in each column; set division = "column-dac"'
            )

    def _ask(
        self,
        reference: float,
        threshold: float,
        swing: float,
        least_settled: float,
        comparators: int,
        ramp_steps: int,
    ) -> float:
        """A decision, or a ramp's first step. Either settles to a code, after the largest move.

        That is of the reference, of the threshold that the pixel sees, however an amplifier has
        brought that about, or the `swing` of anything else.
        """
        if self._questions == _MOST_QUESTIONS:
            raise Endless("a conversion does not end; see that every loop does")
        if not abs(reference) + swing < math.inf:
            raise TechniqueError("a reference must be finite")
        move = max(abs(reference - self._reference), abs(threshold - self._threshold), swing)
        if self._stage_is_new:  # it has a DAC of its own, which rests at mid-scale
            move, self._stage_is_new = max(move, abs(reference - self.full_scale / 2)), False
        if self._is_timed:
            self._settle(max(move, least_settled), True)
        if self._mismatch:
            self._follow_phases(reference, ramp_steps)
        self._questions += 1
        self._looks += max(ramp_steps, 1)
        self._clocks += 1 + self._latency + self._switch_cost * self._on_shared_ramp
        self._gated += comparators * (1 + self._latency)
        self._travel += move
        self._comparators_on = comparators
        self._comparators_of_stage = max(self._comparators_of_stage, comparators)
        self._reference, self._threshold = reference, threshold
        self._on_shared_ramp = self._may_time = self._after_cycle = False
        noise = self._comparator_noise * self._normal() if self._comparator_noise else 0.0
        return self._held + self._offset + noise

    def _threshold_of(self, reference: float) -> float:
        return self._level_at(reference - self.full_scale / 2 - self._bias, self._scale)

    def _level_at(self, signal: float, scale: float) -> float:
        """The pixel's level that gives this signal, or the nearest that a pixel can have."""
        if scale == 0:
            return self._threshold
        return min(max(self.full_scale / 2 + signal / scale, 0.0), self.full_scale)

    def _at_the_input(self, step: float) -> float:
        """Behind an attenuator a code is smaller, and a reference has to settle that much finer."""
        return step / abs(self._scale) if seldom(0 < abs(self._scale) < 1) else step

    def _note_edge(self, gap: float, scale: float) -> None:
        """An answer changes if what the comparator sees moves by `gap`."""
        if (gap > 0 and scale > 0) or (gap <= 0 and scale < 0):
            doubt = _ROUNDING * self.full_scale * (1 + abs(scale))
            self._room = min(self._room, (abs(gap) - doubt) / abs(scale))

    def _settle(self, next_move: float, to_code: bool) -> None:
        delay = self._delay_before(next_move, to_code)
        self._clocks += delay
        self._gated += delay * self._comparators_on

    def _follow_phases(self, reference: float, ramp_steps: int) -> None:
        if self._questions == 0:
            self._opening, self._opening_steps = reference, ramp_steps
        elif self._looks == 0 and reference == self._opening and ramp_steps == self._opening_steps:
            self._phase_is_open = False
        if self._phase_is_open and not (ramp_steps or self._phase_is_ramp):
            return
        self._found_coarse |= self._phase_is_open << self._phases
        self._phases = min(self._phases + 1, _LAST_PHASE)
        self._phase_is_open, self._phase_is_ramp = True, ramp_steps > 0
        self._offset = self._mismatch * (self._known_coarse >> self._phases & 1)
        self._mismatch, self._next_mismatch = self._next_mismatch, self._mismatch

    def _end_stage(self) -> None:
        if self._is_timed:
            self._settle(self._last_move, False)
            self._last_move = 0
        self._stages_ended += 1
        self._slowest_stage, self._clocks = max(self._slowest_stage, self._clocks), 0
        self._comparators += self._comparators_of_stage
        self._comparators_of_stage = 0

    def _take_sample(self) -> None:
        if self._looks >= FEWEST_LOOKS:
            self._count_sample()
        self._fresh_samples += 1
        self._looks = 0
        if self._read_noise:
            if self._finds_steps:
                raise NeedsFreshNoise
            level = self._charge + self._read_noise * self._normal()
            self._sample = min(max(level, 0.0), self.full_scale - 1e-3)

    def _count_sample(self) -> None:
        self._samples_seen += 1
        self._sum_of_samples += self._sample

    def _normal(self) -> float:
        """From a table, by a hash of a counter: Python and compiled code then draw the same."""
        self._draws += 1
        mixed = (self._draws ^ self._draws >> 32) & _32_BITS
        mixed = (mixed ^ mixed >> 16) * 0x21F0AAAD & _32_BITS
        mixed = ((mixed ^ mixed >> 15) + (self._draws >> 32)) * 0x735A2D97 & _32_BITS
        return self._normals[(mixed ^ mixed >> 16) & (NORMALS - 1)]
