"""What a column's operations cost, and the errors that its comparator meets."""

import math

from readoutbench._base.errors import TechniqueError
from readoutbench._compile.objects import Floats
from readoutbench._referee.controller import Endless
from readoutbench._referee.reference import Reference

NORMALS = 1 << 16
_MOST_RAMPS = 3  # a three-step ramp is still a ramp; a binary search is not
_MOST_QUESTIONS = 1 << 26
_LAST_PHASE = 61
_32_BITS = (1 << 32) - 1


class ColumnCircuit(Reference):
    _has_dac: bool
    _switch_cost: float
    _held: float
    _sample: float
    _charge: float
    """The level before read noise."""

    _read_noise: float
    _comparator_noise: float
    _normals: Floats
    _draws: int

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

    def _begin_ramp(self, first: float) -> float:
        """Take its first step, and return the level as the comparator sees it for this ramp."""
        if not self._has_dac:
            if self._questions == _MOST_RAMPS:
                raise TechniqueError(
                    'more than 3 ramps take a DAC in each column; set division = "column-dac"'
                )
            if self._questions > 1 and first < self._reference:
                self._clocks += self._fallback_cost
        level = self._ask(float(first), 0.0, 1, True)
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
            self._settle(step, False)
            if steps > 1:
                delay = self._delay_before(step, False)
                self._clocks += delay * (steps - 1)
                self._gated += delay * min(steps_on, steps - 1)
        if steps:
            self._comparators_on = steps_on == steps

    def _decide(self, reference: float, swing: float, comparators: int) -> float:
        if not self._has_dac:
            raise TechniqueError(
                'below() and cycle() take a DAC in each column; set division = "column-dac"'
            )
        return self._ask(float(reference), swing, comparators, False)

    def _ask(self, reference: float, swing: float, comparators: int, is_ramp: bool) -> float:
        """`swing` is that of an amplifier's DAC, which has to settle as the reference does."""
        if self._questions == _MOST_QUESTIONS:
            raise Endless("a conversion does not end; see that every loop does")
        if not abs(reference) + swing < math.inf:
            raise TechniqueError("a reference must be finite")
        move = max(abs(reference - self._reference), swing)
        if self._is_timed:
            self._settle(move, not is_ramp)
        self._questions += 1
        self._clocks += 1 + self._switch_cost * self._on_shared_ramp
        self._gated += comparators
        self._travel += move
        self._comparators_on = comparators
        self._comparators_of_stage = max(self._comparators_of_stage, comparators)
        self._reference, self._on_shared_ramp, self._may_time = reference, False, False
        if self._mismatch and (is_ramp or self._phase_is_ramp or not self._phase_is_open):
            self._begin_phase(is_ramp)
        noise = self._comparator_noise * self._normal() if self._comparator_noise else 0.0
        return self._held + self._offset + noise

    def _settle(self, next_move: float, own_dac: bool) -> None:
        delay = self._delay_before(next_move, own_dac)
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
        if self._read_noise:
            level = self._charge + self._read_noise * self._normal()
            self._sample = min(max(level, 0.0), self.full_scale - 1e-3)

    def _normal(self) -> float:
        """From a table, by a hash of a counter: Python and compiled code then draw the same."""
        self._draws += 1
        mixed = (self._draws ^ self._draws >> 32) & _32_BITS
        mixed = (mixed ^ mixed >> 16) * 0x21F0AAAD & _32_BITS
        mixed = ((mixed ^ mixed >> 15) + (self._draws >> 32)) * 0x735A2D97 & _32_BITS
        return self._normals[(mixed ^ mixed >> 16) & (NORMALS - 1)]
