"""What the referee returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from readoutbench._base.arrays import Array
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.circuit import Circuit
from readoutbench._circuit.energy import Events


@dataclass(frozen=True, eq=False)
class Conversion:
    """A converted frame."""

    codes: Array
    cycles: Array
    """Clocks for each row. A pixel array's clocks for the frame are shared out over its rows."""
    bits: int
    _circuit: Circuit = field(default_factory=Circuit, repr=False)
    _events: Events | Callable[[], Events] = field(default_factory=dict, repr=False)

    @property
    def speedup(self) -> float:
        """The plain ramp's clocks for this frame, in the same circuit, over these."""
        plain = Chip(bits=self.bits, circuit=self._circuit).plain_clocks
        return float(plain * len(self.cycles) / self.cycles.sum())

    @cached_property
    def events(self) -> Events:
        """What costs energy, for each pixel. Empty where the host has seen no controller."""
        return self._events() if callable(self._events) else self._events

    def _repr_png_(self) -> bytes:
        from readoutbench._charts.frame import frame_picture

        return frame_picture(self.codes, self.cycles, self.bits, self.speedup)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_events": self.events}
