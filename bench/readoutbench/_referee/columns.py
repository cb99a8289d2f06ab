"""The row of columns that a `control` method drives, all at once."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._circuit.chip import Chip
from readoutbench._referee.partings import Partings
from readoutbench._referee.technique import Division

Reference = float | Array


class Columns:
    """One sampled row. It hides the levels, answers questions about them, and counts the clocks."""

    def __init__(
        self, levels: Array, chip: Chip, division: Division, memory: dict[Any, Any]
    ) -> None:
        self.chip = chip
        self.width = len(levels)
        self.memory = memory
        """The controller's own store. It lasts from row to row, and starts each frame empty."""
        self._levels = levels.astype(np.float64)
        self._division = division
        self._clocks = 0.0
        self._previous: Reference | None = None
        self._most_references = 1
        self._partings = Partings(self.width) if division == "multi-ramp" else None

    def below(self, reference: ArrayLike) -> Array:
        """Which columns are below the reference? One clock.

        One number is a reference that all columns share; an array gives each column its own.
        A reference that steps down costs a fall-back, unless it comes from a column's own DAC.
        """
        checked = self._checked(reference)
        self._charge_for_moving_to(checked)
        self._clocks += 1
        self._previous = checked
        answers = self._levels < checked
        if self._partings:
            self._partings.note(np.broadcast_to(checked, self.width), answers)
        return answers

    def idle(self, clocks: float = 1) -> None:
        """Let time pass, for settling or for logic."""
        if not 0 <= clocks < math.inf:
            raise TechniqueError(f"idle({clocks}): a controller can only wait 0 clocks or more")
        self._clocks += clocks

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

    def _charge_for_moving_to(self, reference: Reference) -> None:
        previous, costs = self._previous, self.chip.overheads
        if isinstance(reference, float) and isinstance(previous, float):
            if reference < previous:
                self._clocks += costs.fallback_cost
            return
        if previous is None:
            self._count(reference)
        elif isinstance(reference, float) or isinstance(previous, float):
            self._clocks += costs.switch_cost
            self._count(reference)
        else:
            change = reference - previous
            least = change.min()
            if least < 0 and self._division == "multi-ramp":
                self._clocks += costs.fallback_cost
            if least != change.max():  # moving in step cannot add a reference
                self._count(reference)

    def _count(self, reference: Reference) -> None:
        count = 1 if isinstance(reference, float) else len(np.unique(reference))
        self._most_references = max(self._most_references, count)
