"""The row of columns that a `control` method drives, all at once."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._circuit.chip import Chip
from readoutbench._referee.meter import Meter, Prices
from readoutbench._referee.technique import Division
from readoutbench._referee.trace import Trace
from readoutbench._referee.whole_rows.orders import Orders, Reference
from readoutbench._referee.whole_rows.partings import Partings
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import FEWEST_COMPARISONS, RowSamples


class Columns:
    """It hides the levels of one sampled row, answers questions about them, and counts clocks."""

    def __init__(
        self,
        levels: Array,
        chip: Chip,
        division: Division,
        memory: dict[Any, Any],
        samples: RowSamples | None = None,
        trace: Trace | None = None,
    ) -> None:
        self.chip = chip
        self.width = len(levels)
        self.memory = memory
        """The controller's own store. It lasts from row to row, and starts each frame empty."""
        self._division = division
        self._samples = samples or RowSamples(Frame(levels[None], chip), 0)
        self._sampled = levels
        self._seen: list[Array] = []
        """The earlier samples that count as drawn."""
        self._comparisons = 0
        self._levels = self._samples.compared(levels).astype(np.float64)
        self._meter = trace or Meter()
        self._meter.start(Prices.of(chip, division))
        self._orders = Orders(self._meter, self._levels, (trace and trace.column) or 0)
        self._partings = Partings(self.width) if division == "multi-ramp" else None
        self._ramp_start: Reference | None = None
        self._last_coarse = 0
        """The questions before the columns last took references of their own."""
        self._known_coarse = 0
        """`_last_coarse` as a trial of this row found it.

        The mismatch applies to those questions.
        """

    def below(self, reference: ArrayLike) -> Array:
        """Return which columns are below the reference, in one clock, or more in a slow circuit.

        One number is a reference that all columns share; an array gives each column its own.
        A reference that steps down costs a fall-back, unless it comes from a column's own DAC.
        """
        checked, asked = self._checked(reference), self._orders.asked
        previous = self._orders.previous if asked else None
        if self.chip.circuit.comparator_noise and self._draws_new_noise(checked, previous):
            self._levels = self._samples.compared(self._sampled).astype(np.float64)
            self._orders.forget_answers(self._levels)
        levels = (
            self._levels + self._samples.mismatch if asked < self._known_coarse else self._levels
        )
        answers = levels < checked
        self._comparisons += 1
        self._orders.ask(checked, answers)
        parted = self._partings and self._partings.note(
            np.broadcast_to(checked, self.width), answers
        )
        if parted or (isinstance(previous, float) and not isinstance(checked, float)):
            self._last_coarse = asked
        return answers

    def resample(self) -> None:
        """Take a fresh sample of every pixel: the same charge, with new read noise."""
        if self._comparisons >= FEWEST_COMPARISONS:
            self._seen.append(self._sampled)
        self._sampled, self._ramp_start, self._comparisons = self._samples.fresh(), None, 0
        self._levels = self._samples.compared(self._sampled).astype(np.float64)
        self._orders.tell_the_meter()
        self._orders.forget_answers(self._levels)
        self._meter.sample()

    def idle(self, clocks: float = 1) -> None:
        """Let time pass, for settling or for logic."""
        self._orders.idle(clocks)

    def _mean_of_samples(self) -> Array | None:
        """Return the mean of the samples drawn, or None if there was only one."""
        drawn = self._seen + [self._sampled] * (self._comparisons > 0 or not self._seen)
        return np.mean(drawn, axis=0) if self._meter.samples > 1 else None

    def _draws_new_noise(self, reference: Reference, previous: Reference | None) -> bool:
        """Return True for a decision of a column's own DAC, and for a ramp that begins anew."""
        start = self._ramp_start
        if start is None or previous is None:
            self._ramp_start = reference
            return False
        if isinstance(reference, float) and isinstance(previous, float):
            # A fall-back does not begin a new ramp.
            begins = bool(np.all(reference <= start) and np.all(previous > start))
        else:
            switches = isinstance(reference, float) or isinstance(previous, float)
            begins = (
                switches or self._division == "column-dac" or bool(np.any(reference < previous))
            )
        if begins:
            self._ramp_start = reference
        return begins

    def _checked(self, reference: ArrayLike) -> Reference:
        if isinstance(reference, int | float | np.number) and math.isfinite(reference):
            return float(reference)
        own = np.array(reference, dtype=np.float64)  # a copy: controllers reuse their arrays
        if own.shape not in ((), (self.width,)) or not np.isfinite(own).all():
            raise TechniqueError("below() takes one finite reference, or one for each column")
        if own.ndim and self._division != "shared-ramp":
            return own
        if own.min() != own.max():
            raise TechniqueError(
                "it gives columns different references, which the shared-ramp division forbids; "
                'set division = "multi-ramp" or "column-dac"'
            )
        return float(own.flat[0])
