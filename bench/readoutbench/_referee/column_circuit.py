"""What a column's operations cost, and the errors that its comparator meets."""

import math

from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import Floats, seldom
from readoutbench._referee.controller import Endless, StartAgain
from readoutbench._referee.reference import Reference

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
    """How far the held level moves for a code of the pixel's. Amplifiers change it."""
    _breach: int

    _sample: float
    _charge: float
    """The level before read noise."""
    _sample_is_unseen: bool
    _samples_seen: int
    _sum_of_samples: float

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

    _on_shared_ramp: bool
    _after_ramp: bool
    _after_cycle: bool
    _may_time: bool
    _clocks: float
    _slowest_stage: float
    _stages_ended: int

    _comparators_on: int
    _comparators_of_stage: int
    _comparators: int
    _gated: float
    _counted: float
    _travel: float
    _decisions: int
    _cycles: int
    _fresh_samples: int

    def _begin_ramp(self, first: float, steps: int) -> float:
        """Take its first step, and return the level as the comparator sees it for this ramp."""
        if self._has_dac:
            # Only a DAC can set one level, or ramp after ramp.
            self._decisions += steps == 1 or self._after_ramp
        elif self._questions == MOST_RAMPS:
            raise TechniqueError(
                'more than 3 ramps take a DAC in each column; set division = "column-dac"'
            )
        elif self._questions > 1 and first < self._reference:
            self._clocks += self._fallback_cost
        level = self._ask(float(first), self._scale, 0.0, 0.0, 1, True)
        self._counted += 1
        # Before its first answer a column knows nothing, so that ramp is the same for all.
        self._on_shared_ramp = self._questions == 1
        return level

    def _rise(self, step: float, steps: int, steps_on: int) -> None:
        """Further equal steps of a ramp. The comparator is off once it has tripped."""
        self._clocks += steps
        self._gated += steps_on
        self._counted += steps_on
        self._travel += step * steps
        if self._is_timed and steps:
            move = self._at_the_input(step, self._scale)
            self._settle(move, False)
            if steps > 1:
                delay = self._delay_before(move, False)
                self._clocks += delay * (steps - 1)
                self._gated += delay * min(steps_on, steps - 1)
        if steps:
            self._comparators_on = steps_on == steps

    def _need_dac(self) -> None:
        if not self._has_dac:
            raise TechniqueError(
                'below() and cycle() take a DAC in each column; set division = "column-dac"'
            )

    def _ask(
        self,
        reference: float,
        scale: float,
        swing: float,
        swing_at_the_input: float,
        comparators: int,
        is_ramp: bool,
    ) -> float:
        """A decision, or a ramp's first step: either settles to a code.

        `swing` is the furthest that anything else moves, which has to settle as the reference does.
        """
        if self._questions == _MOST_QUESTIONS:
            raise Endless("a conversion does not end; see that every loop does")
        if not abs(reference) + swing < math.inf:
            raise TechniqueError("a reference must be finite")
        move = abs(reference - self._reference)
        if self._is_timed:
            self._settle(max(self._at_the_input(move, scale), swing_at_the_input), True)
        self._questions += 1
        self._clocks += 1 + self._switch_cost * self._on_shared_ramp
        self._gated += comparators
        self._travel += max(move, swing)
        self._comparators_on = comparators
        self._comparators_of_stage = max(self._comparators_of_stage, comparators)
        self._reference, self._on_shared_ramp, self._may_time = reference, False, False
        self._after_ramp, self._after_cycle = is_ramp, False
        self._see_sample()
        if self._mismatch and (is_ramp or self._phase_is_ramp or not self._phase_is_open):
            self._begin_phase(is_ramp)
        noise = self._comparator_noise * self._normal() if self._comparator_noise else 0.0
        return self._held + self._offset + noise

    def _at_the_input(self, move: float, scale: float) -> float:
        """Behind an attenuator a code is smaller, and a reference has to settle that much finer."""
        return move / abs(scale) if seldom(0 < abs(scale) < 1) else move

    def _note_edge(self, gap: float, scale: float) -> None:
        """An answer changes if what the comparator sees moves by `gap`."""
        if (gap > 0 and scale > 0) or (gap <= 0 and scale < 0):
            doubt = _ROUNDING * self.full_scale * (1 + abs(scale))
            self._room = min(self._room, (abs(gap) - doubt) / abs(scale))

    def _settle(self, next_move: float, to_code: bool) -> None:
        delay = self._delay_before(next_move, to_code)
        self._clocks += delay
        self._gated += delay * self._comparators_on

    def _begin_phase(self, is_ramp: bool) -> None:
        self._found_coarse |= self._phase_is_open << self._phases
        self._phases = min(self._phases + 1, _LAST_PHASE)
        self._phase_is_open, self._phase_is_ramp = True, is_ramp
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
        self._fresh_samples += 1
        self._sample_is_unseen = True
        if self._read_noise:
            if self._finds_steps:
                raise NeedsFreshNoise
            level = self._charge + self._read_noise * self._normal()
            self._sample = min(max(level, 0.0), self.full_scale - 1e-3)

    def _see_sample(self) -> None:
        """A sample counts as drawn once something has been asked of it."""
        if self._sample_is_unseen:
            self._sample_is_unseen = False
            self._samples_seen += 1
            self._sum_of_samples += self._sample

    def _normal(self) -> float:
        """From a table, by a hash of a counter: Python and compiled code then draw the same."""
        self._draws += 1
        mixed = (self._draws ^ self._draws >> 32) & _32_BITS
        mixed = (mixed ^ mixed >> 16) * 0x21F0AAAD & _32_BITS
        mixed = ((mixed ^ mixed >> 15) + (self._draws >> 32)) * 0x735A2D97 & _32_BITS
        return self._normals[(mixed ^ mixed >> 16) & (NORMALS - 1)]
