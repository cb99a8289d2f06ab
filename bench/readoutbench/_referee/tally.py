"""The events and the hardware of a whole frame, from the meter's figures for its rows or pixels."""

from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._circuit.energy import Events
from readoutbench._referee import meter
from readoutbench._referee.uses import Uses, uses_of

_EVENTS = {
    "gated_comparator_clocks": meter.GATED,
    "counter_clocks": meter.COUNTED,
    "reference_travel": meter.TRAVEL,
    "dac_decisions": meter.DECISIONS,
    "amplifier_cycles": meter.CYCLES,
    "samples": meter.SAMPLES,
}


class Spent(NamedTuple):
    events: Events
    uses: Uses


class Tally:
    def __init__(self) -> None:
        self._sums, self._count = np.zeros(meter.METER_FIGURES), 0.0
        self._comparators = self._timers = 0.0

    def add(self, figures: Array, weights: Array | None = None) -> "Tally":
        """Add many conversions, which are the columns of `figures`. Each may stand for several."""
        read = figures[: meter.METER_FIGURES]
        self._sums += read.sum(axis=1) if weights is None else np.einsum("ij,j", read, weights)
        self._count += read.shape[1] if weights is None else weights.sum()
        self._comparators = max(self._comparators, read[meter.COMPARATORS].max())
        self._timers = max(self._timers, read[meter.TIMERS].max())
        return self

    def spent(self, row_clocks: Array, *, feedback: bool = False, memory: int = 0) -> Spent:
        events = {"comparator_clocks": float(self._comparators * row_clocks.mean())}
        events |= {name: float(self._sums[place] / self._count) for name, place in _EVENTS.items()}
        timer = bool(self._timers)
        return Spent(events, uses_of(events, feedback=feedback, memory=memory, timer=timer))
