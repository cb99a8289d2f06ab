"""The clocks and events of a row that `control` converts."""

from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.circuit import window_grain
from readoutbench._circuit.energy import Events, events_of
from readoutbench._referee.technique import Division

Reference = float | Array


class RowCosts:
    """`control` has no latch, so a column is done at the last question that tells it anything."""

    def __init__(self, chip: Chip, division: Division, levels: Array) -> None:
        self.clocks, self.asked = 0.0, 0
        self.previous: Reference | None = None
        self.most_references = 1
        self.shared_references_summed = 0.0
        self._chip, self._division = chip, division
        self._last_move: Any = 0.0
        self._last_was_to_code = self._last_began_ramp = False
        self._has_switched = False
        self._ramps_beside_a_dac: list[int] = []
        """The steps of each."""
        self._travel: Any = 0.0
        self._decisions = self.samples = 0
        self._gated = self._counted = 0.0
        self._begin_sample(levels)

    def note(self, reference: Reference, answers: Array) -> None:
        move = abs(reference - (0.0 if self.previous is None else self.previous))
        from_a_dac = self._division == "column-dac" and not isinstance(reference, float)
        if self._chip.circuit.is_timed:
            begins = not from_a_dac and self._begins_ramp(reference)
            if self._last_began_ramp and not (begins or from_a_dac):
                self._last_move = np.maximum(self._last_move, np.asarray(move))
            self._settle(move)
            self._last_move, self._last_began_ramp = move, begins
            self._last_was_to_code = from_a_dac or begins
        if self._division == "column-dac" and not from_a_dac:
            if self._begins_ramp(reference):
                self._ramps_beside_a_dac.append(0)
            self._ramps_beside_a_dac[-1] += 1
        self._charge_for_moving_to(reference)
        self.clocks += 1 + self._chip.circuit.latency
        self.asked += 1
        self.previous = reference
        self.shared_references_summed += reference if isinstance(reference, float) else 0
        self._travel = self._travel + move
        self._decisions += from_a_dac
        self._times.append(self.clocks)
        self._steps.append(self._steps[-1] + (not from_a_dac))
        if self._division == "shared-ramp":  # these are looked at once, at the end
            self._shared.append(reference)
        else:
            telling = (self._floor < reference) & (reference < self._ceiling)
            np.copyto(self._floor, reference, where=telling & ~answers)
            np.copyto(self._ceiling, reference, where=telling & answers)
            self._done_at[telling] = len(self._times) - 1

    def forget_answers(self, levels: Array) -> None:
        """Under new noise, a question that was asked before tells something again."""
        self._levels = levels
        self._shared: list[Reference] = []
        self._floor, self._ceiling = np.full(len(levels), -np.inf), np.full(len(levels), np.inf)

    def resample(self, levels: Array) -> None:
        self._end_sample()
        self._begin_sample(levels)

    def finish(self) -> Events:
        if self._chip.circuit.is_timed:
            self._settle(self._last_move)
        self._end_sample()
        # As for `Column.ramp`: only a DAC can set one level, or ramp after ramp.
        ramps = self._ramps_beside_a_dac
        self._decisions += len(ramps[1:]) + (ramps[:1] == [1])
        return events_of(
            comparator_clocks=self.clocks,
            gated_comparator_clocks=self._gated,
            counter_clocks=self._counted,
            reference_travel=np.mean(self._travel),
            dac_decisions=self._decisions,
            samples=self.samples,
        )

    def _begin_sample(self, levels: Array) -> None:
        self.samples += 1
        self._times, self._steps = [self.clocks], [0]
        self._done_at = np.zeros(len(levels), int)
        self.forget_answers(levels)

    def _end_sample(self) -> None:
        if self._shared:
            references, first_asked = np.unique(np.array(self._shared), return_index=True)
            around = np.pad(first_asked + len(self._times) - len(self._shared), 1)
            above = np.searchsorted(references, self._levels, side="right")
            self._done_at = np.maximum(around[above], around[above + 1])
        self._gated += np.array(self._times)[self._done_at].mean() - self._times[0]
        self._counted += np.array(self._steps)[self._done_at].mean()

    def _settle(self, next_move: Any) -> None:
        """Charge the last question for its move, as far as the slowest column needs."""
        circuit, last = self._chip.circuit, self._last_move
        to_code = self._last_was_to_code or circuit.settle_to != "window"
        grain = 1.0 if to_code else window_grain(last, next_move)
        delay = float(np.max(circuit.clocks_for(last, grain))) - 1
        self.clocks += delay
        self._times[-1] += delay * (len(self._times) > 1)

    def _begins_ramp(self, reference: Reference) -> bool:
        """A column's ramp, whose first step settles to a code, as it does for `Column.ramp`."""
        previous = self.previous
        if self._division == "shared-ramp":
            return False
        if previous is None or isinstance(reference, float) != isinstance(previous, float):
            return True
        if np.any(reference < previous):
            return True
        return bool(np.ptp(reference - previous)) and (
            len(np.unique(reference)) > len(np.unique(previous))
        )

    def _charge_for_moving_to(self, reference: Reference) -> None:
        previous, costs = self.previous, self._chip.overheads
        if isinstance(reference, float) and isinstance(previous, float):
            if reference < previous:
                self.clocks += costs.fallback_cost
            return
        if previous is None:
            self._count(reference)
        elif isinstance(reference, float) or isinstance(previous, float):
            self.clocks += costs.switch_cost
            self._has_switched = True
            self._count(reference)
        else:
            change = reference - previous
            least = change.min()
            if least < 0 and self._division == "multi-ramp":
                # Arrays from the start may have been a shared ramp, which the columns now leave.
                unpaid = 0 if self._has_switched else costs.switch_cost
                self.clocks += max(costs.fallback_cost, unpaid)
                self._has_switched = True
            if least != change.max():  # moving in step cannot add a reference
                self._count(reference)

    def _count(self, reference: Reference) -> None:
        count = 1 if isinstance(reference, float) else len(np.unique(reference))
        self.most_references = max(self.most_references, count)
