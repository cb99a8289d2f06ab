"""What the referee returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from readoutbench._base.arrays import Array
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.circuit import Circuit
from readoutbench._circuit.energy import Events
from readoutbench._referee.uses import Uses


@dataclass(frozen=True, eq=False)
class Conversion:
    """A converted frame."""

    codes: Array
    """Whole: halves are rounded up."""
    cycles: Array
    """Clocks for each row. A pixel array's clocks for the frame are shared out over its rows."""
    bits: int
    _circuit: Circuit = field(default_factory=Circuit, repr=False)
    _events: Events | Callable[[], Events] = field(default_factory=dict, repr=False)
    _values: Array | None = field(default=None, repr=False)
    """Behind a sensor, the codes before halves and means were rounded."""
    _sampled: Array | None = field(default=None, repr=False)
    """Behind a sensor, the mean of the samples drawn of each pixel, if the host has seen them."""
    _uses: Uses = field(default_factory=dict, repr=False)
    _last_references: Array | None = field(default=None, repr=False)
    """Where each column's own reference ended, in a few rows."""
    _order_was_tried: bool = field(default=False, repr=False)
    """Whether its levels are known to convert alike in another order, as a table's are."""
    _breach: str | None = field(default=None, repr=False)
    """A rule of the ranking that it broke, though it did convert."""

    @property
    def speedup(self) -> float:
        """The plain ramp's clocks for this frame, in the same circuit, over these."""
        plain = Chip(bits=self.bits, circuit=self._circuit).plain_clocks
        return float(plain * len(self.cycles) / self.cycles.sum())

    @cached_property
    def events(self) -> Events:
        """What costs energy, for each pixel. Empty where the host has seen no controller."""
        return self._events() if callable(self._events) else self._events

    @property
    def _exact(self) -> Array:
        return self.codes if self._values is None else self._values

    def _repr_png_(self) -> bytes:
        from readoutbench._charts.frame import frame_picture

        return frame_picture(self.codes, self.cycles, self.bits, self.speedup)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_events": self.events}
