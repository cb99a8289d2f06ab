"""Where the referee collects what the columns read, band by band."""

from collections.abc import Callable
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array, code_type
from readoutbench._circuit.energy import Events
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.uses import Uses
from readoutbench._sensor.frame import Frame


class Readings:
    """Only a sensor's metrics ask for more than codes, so elsewhere the rest has no rows."""

    def __init__(self, frame: Frame) -> None:
        self._frame, self._is_sensed = frame, frame.chip.sensor is not None
        self._codes = np.empty(frame.shape, code_type(frame.chip.bits))
        self._values = np.empty((frame.shape[0] * self._is_sensed, frame.shape[1]), np.float32)
        self._sampled: Array | None = None

    def of(self, rows: slice) -> tuple[Array, Array]:
        """The codes and the exact values, to be filled."""
        return self._codes[rows], self._values[rows]

    def sampled(self, rows: slice) -> Array:
        """The means of the samples drawn, to be filled wherever there was more than the first."""
        if self._sampled is None:
            first = self._frame.levels if self._is_sensed else self._values
            self._sampled = first.astype(np.float32)
        return self._sampled[rows]

    def put(self, rows: slice, values: Array, sampled: Array | None = None) -> None:
        is_whole = values.dtype.kind != "f"
        self._codes[rows] = values if is_whole else values + np.float32(0.5)
        if self._is_sensed:
            self._values[rows] = values
            if sampled is not None:
                self.sampled(rows)[:] = sampled

    def conversion(
        self, clocks: Array, events: Events | Callable[[], Events], uses: Uses, **more: Any
    ) -> Conversion:
        chip, values, sampled = self._frame.chip, None, None
        if self._is_sensed:
            values = self._values
            sampled = self._frame.levels if self._sampled is None else self._sampled
        seen = events, values, sampled, uses
        return Conversion(self._codes, clocks, chip.bits, chip.circuit, *seen, **more)
