"""What a shared ramp and a single column have in common: a reference that takes time to move."""

import math
from typing import Any, NamedTuple

from readoutbench._circuit.chip import Chip
from readoutbench._circuit.circuit import free_grain, question_clocks, window_grain
from readoutbench._compile.inner import inner
from readoutbench._referee.edges import edge_at

inner(question_clocks)
inner(window_grain)
inner(free_grain)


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
    by_decision: bool
    latency: float
    free_in_a_clock: float
    """A free-running step up to this size is known to take one clock."""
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
        by_decision=circuit.settle_to == "decision",
        latency=float(circuit.latency),
        free_in_a_clock=_free_in_a_clock(chip),
        comparator_noise=float(circuit.comparator_noise),
        flash_phases=circuit.flash_phases,
    )


def _free_in_a_clock(chip: Chip) -> float:
    circuit, most = chip.circuit, float(chip.circuit.slew or math.inf)
    if not circuit.settling:
        return most
    ahead = chip.full_scale / 4 * (circuit.settle_to == "decision")
    return min(most, ahead / circuit.settling)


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
    _by_decision: bool
    _latency: float
    _free_in_a_clock: float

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
        self._settles_to_code, self._by_decision = chip.settles_to_code, chip.by_decision
        self._latency, self._free_in_a_clock = chip.latency, chip.free_in_a_clock

    def _delay_before(self, move: float, to_code: bool) -> float:
        """What the last question took beyond its clock. That is known only from the next move."""
        last = self._last_move
        if self._by_decision and not self._last_was_to_code and last <= self._free_in_a_clock:
            self._last_move, self._last_was_to_code = move, to_code
            return 0.0
        grain = 1.0 if self._last_was_to_code else self._grain_of_ramp(last, move)
        self._last_move, self._last_was_to_code = move, to_code or self._settles_to_code
        if last != self._known_move or grain != self._known_grain:  # most steps are like the last
            self._known_move, self._known_grain = last, grain
            self._known_delay = question_clocks(last, grain, self._slew, self._settling) - 1
        return self._known_delay

    def _grain_of_ramp(self, move: float, next_move: float) -> float:
        if self._by_decision:
            return free_grain(move, self.full_scale)
        return window_grain(move, next_move)

    def _free_step_clocks(self, move: float) -> float:
        """Of a step among its like, on a ramp that runs freely."""
        if move <= self._free_in_a_clock:
            return 1.0
        grain = 1.0 if self._settles_to_code else self._grain_of_ramp(move, move)
        return question_clocks(move, grain, self._slew, self._settling)

    def _window_showing(self, edges: Any, window: int, time: float) -> tuple[int, float, float]:
        """The window that a free ramp is in, `time` clocks after it has begun this one.

        Also the time since it began that, and its clocks. It stays in its first and its last.
        """
        clocks = self._clocks_of_window(edges, window)
        while time >= clocks and window < len(edges) - 2:
            time, window = time - clocks, window + 1
            clocks = self._clocks_of_window(edges, window)
        while time < 0 and window > 0:
            window -= 1
            clocks = self._clocks_of_window(edges, window)
            time += clocks
        return window, time, clocks

    def _clocks_of_window(self, edges: Any, window: int) -> float:
        return self._free_step_clocks(float(edge_at(edges, window + 1) - edge_at(edges, window)))
