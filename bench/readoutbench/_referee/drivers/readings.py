"""Where the referee collects what the columns read, band by band."""

from collections.abc import Callable

import numpy as np

from readoutbench._base.arrays import Array, code_type
from readoutbench._compile.kernel import kernel
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.tally import Spent
from readoutbench._sensor.frame import Frame


class Readings:
    """It holds the codes, and unrounded values only if a sensor or digital CDS needs them."""

    def __init__(self, frame: Frame) -> None:
        self._frame, chip = frame, frame.chip
        self._is_sensed = chip.sensor is not None or chip.circuit.reset_range > 0
        self._codes = np.empty(frame.shape, code_type(frame.chip.bits))
        self._values = np.empty((frame.shape[0] * self._is_sensed, frame.shape[1]), np.float32)
        self._sampled: Array | None = None

    def look_up(self, rows: slice, places: Array, halves: Array) -> None:
        """Read each pixel from its place in a table. `halves` has one for each row, or for all."""
        _look_up(places, halves, self._codes[rows], self._values[rows])

    def average(
        self,
        rows: slice,
        places: Array,
        halves: Array,
        levels: Array,
        taken: Array,
        was_brief: Array,
    ) -> None:
        """Read each pixel as the mean of its samples. `taken` has their number for each row."""
        results = self._codes[rows], self._values[rows], self._sampled_in(rows)
        _average(places, halves, levels, taken, was_brief, *results)

    def put(self, rows: slice, values: Array, sampled: Array | None = None) -> None:
        is_whole = values.dtype.kind != "f"
        self._codes[rows] = values if is_whole else values + np.float32(0.5)
        if self._is_sensed:
            self._values[rows] = values
            if sampled is not None:
                self._sampled_in(rows)[:] = sampled

    def conversion(
        self, clocks: Array, spent: Spent | Callable[[], Spent], breach: str | None = None
    ) -> Conversion:
        chip, values, sampled = self._frame.chip, None, None
        if self._is_sensed:
            values = self._values
            sampled = self._frame.levels if self._sampled is None else self._sampled
        seen = spent, values, sampled, breach
        return Conversion(self._codes, clocks, chip.bits, chip.circuit, *seen)

    def _sampled_in(self, rows: slice) -> Array:
        """Return the means of the samples drawn, to be filled wherever there was more than one."""
        if self._sampled is None:
            first = self._frame.levels if self._is_sensed else self._values
            self._sampled = first.astype(np.float32)
        return self._sampled[rows]


@kernel
def _look_up(places: Array, halves: Array, codes: Array, values: Array) -> None:
    read = np.empty(places.shape[1], np.int32)
    for row in range(len(places)):
        line, table = places[row], halves[min(row, len(halves) - 1)]
        for column in range(len(line)):
            read[column] = table[line[column]]
        for column in range(len(line)):
            codes[row, column] = (read[column] + 1) >> 1
        for column in range(len(line) if len(values) else 0):
            values[row, column] = np.float32(read[column]) * np.float32(0.5)


@kernel
def _average(
    pixels: Array,
    reads: Array,
    levels: Array,
    taken: Array,
    was_brief: Array,
    codes: Array,
    values: Array,
    sampled: Array,
) -> None:
    """Average the samples. Only the last counts if one got no code, or too few comparisons."""
    made, width = len(pixels) // len(codes), codes.shape[1]
    halves, last, least = np.empty((3, width), np.int32)
    level = np.empty(width)
    for row in range(len(codes)):
        halves[:] = least[:] = level[:] = 0
        for sample in range(row * made, row * made + taken[row]):
            line, table = pixels[sample], reads[sample]
            for at in range(width):
                last[at] = table[line[at]]
            for at in range(width):
                halves[at], least[at] = halves[at] + last[at], min(least[at], last[at])
            for at in range(width):
                level[at] += levels[sample, at]
        last_level = levels[row * made + taken[row] - 1]
        for at in range(width):
            value = last[at] / 2 if least[at] < 0 else halves[at] / (2 * taken[row])
            codes[row, at] = int(value + 0.5)
            if len(values):
                only_last = was_brief[row] or least[at] < 0
                sampled[row, at] = last_level[at] if only_last else level[at] / taken[row]
                values[row, at] = value
