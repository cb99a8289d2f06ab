"""What a shared ramp and a single column have in common: a reference that takes time to move."""

import math
from typing import NamedTuple

from readoutbench._circuit.chip import Chip
from readoutbench._circuit.circuit import question_clocks, window_grain
from readoutbench._compile.inner import inner

inner(question_clocks)
inner(window_grain)


class ChipFigures(NamedTuple):
    """A chip, as compiled code can take it."""

    bits: int
    gain: float
    black_level: float
    fallback_cost: float
    switch_cost: float
    is_timed: bool
    slew: float
    settling: float
    settles_to_code: bool
    comparator_noise: float
    flash_phases: int


def figures_of(chip: Chip) -> ChipFigures:
    costs, circuit = chip.overheads, chip.circuit
    return ChipFigures(
        bits=chip.bits,
        gain=float(chip.gain),
        black_level=float(chip.black_level),
        fallback_cost=float(costs.fallback_cost),
        switch_cost=float(costs.switch_cost),
        is_timed=circuit.is_timed,
        slew=float(circuit.slew or math.inf),
        settling=float(circuit.settling),
        settles_to_code=circuit.settle_to == "code",
        comparator_noise=float(circuit.comparator_noise),
        flash_phases=circuit.flash_phases,
    )


class Reference:
    full_scale: int
    """The number of codes."""
    bits: int
    gain: float
    """Codes per electron; 1 without a sensor."""
    black_level: float

    _fallback_cost: float
    _is_timed: bool
    _slew: float
    _settling: float
    _settles_to_code: bool

    _reference: float
    _questions: int
    _last_move: float
    _last_was_to_code: bool
    _known_move: float
    _known_grain: float
    _known_delay: float

    def _set_up(self, chip: ChipFigures) -> None:
        self.bits, self.full_scale = chip.bits, 1 << chip.bits
        self.gain, self.black_level = chip.gain, chip.black_level
        self._fallback_cost, self._is_timed = chip.fallback_cost, chip.is_timed
        self._slew, self._settling = chip.slew, chip.settling
        self._settles_to_code = chip.settles_to_code

    def _delay_before(self, move: float, to_code: bool) -> float:
        """What the last question took beyond its clock. That is known only from the next move."""
        last = self._last_move
        grain = 1.0 if self._last_was_to_code else window_grain(last, move)
        self._last_move, self._last_was_to_code = move, to_code or self._settles_to_code
        if last != self._known_move or grain != self._known_grain:  # most steps are like the last
            self._known_move, self._known_grain = last, grain
            self._known_delay = question_clocks(last, grain, self._slew, self._settling) - 1
        return self._known_delay
