"""What the referee returns."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.circuit import Circuit
from readoutbench._circuit.energy import Events
from readoutbench._circuit.hardware import Bill
from readoutbench._referee.tally import Spent


@dataclass(frozen=True, eq=False)
class Conversion:
    """A conversion holds the codes of a frame, and what they cost."""

    codes: Array
    """The codes are whole numbers; halves are rounded up."""
    cycles: Array
    """Clocks for each row. A pixel array's clocks for the frame are shared out over its rows."""
    bits: int
    _circuit: Circuit = field(default_factory=Circuit, repr=False)
    _spending: Spent | Callable[[], Spent] = field(default=Spent({}, {}), repr=False)
    """It may be a function, since a sweep asks for the events of few settings."""
    _values: Array | None = field(default=None, repr=False)
    """Behind a sensor, the codes before halves and means were rounded."""
    _sampled: Array | None = field(default=None, repr=False)
    """Behind a sensor, the mean of the samples drawn of each pixel, if the host has seen them."""
    _breach: str | None = field(default=None, repr=False)
    """A rule of the ranking that it broke, though it did convert."""
    _billing: Bill | Callable[[], Bill] = field(default_factory=dict, repr=False)
    _bits_read: int = field(default=0, repr=False)
    """What each pixel of an array reads out. The time for that depends on a suite's bus."""

    @property
    def speedup(self) -> float:
        """Return the plain ramp's clocks for this frame, in the same circuit, divided by these."""
        plain = Chip(bits=self.bits, circuit=self._circuit).plain_clocks
        return float(plain * len(self.cycles) / self.cycles.sum())

    @property
    def events(self) -> Events:
        """Return the events that cost energy, for each pixel.

        Without a controller there are none.
        """
        return self._spent.events

    @cached_property
    def hardware(self) -> Bill:
        """Return the parts that the circuit needs for any scene, or none without a controller."""
        return self._billing() if callable(self._billing) else self._billing

    @cached_property
    def _spent(self) -> Spent:
        return self._spending() if callable(self._spending) else self._spending

    @property
    def _exact(self) -> Array:
        return self.codes if self._values is None else self._values

    def _repr_png_(self) -> bytes:
        from readoutbench._charts.frame import frame_picture

        return frame_picture(self.codes, self.cycles, self.bits, self.speedup)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_spending": self._spent, "_billing": self.hardware}


Counted = Iterable[tuple[int, Array, float]]
"""Rows, each with the controller's codes and clocks."""


def rows_of(conversion: Conversion) -> Counted:
    return zip(range(len(conversion.codes)), conversion._exact, conversion.cycles, strict=True)


def disagreement(claimed: Conversion, counted: Counted) -> str | None:
    for row, values, clocks in counted:
        if not np.isclose(claimed.cycles[row], clocks, rtol=1e-9, atol=0):
            return (
                f"the fast path claims {claimed.cycles[row]:g} clocks for a row "
                f"on which the controller takes {clocks:g}"
            )
        # A fast path may round the controller's codes, since that can only lower its quality.
        read = claimed._exact[row]
        if (wrong := np.flatnonzero((read != values) & (read != np.floor(values + 0.5)))).size:
            return (
                f"the fast path reads {read[wrong[0]]:g} "
                f"where the controller reads {values[wrong[0]]:g}"
            )
    return None
