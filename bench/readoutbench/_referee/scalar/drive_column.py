"""Taking a `drive_column` controller through every pixel of a frame."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array, row_bands
from readoutbench._compile.kernel import kernel
from readoutbench._referee.scalar.column import Column
from readoutbench._referee.scalar.controller import Call, Controller
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame

_ROWS_FOR_REFERENCES = 8


def drive_column(technique: Technique, frame: Frame, *, plain: bool = False) -> tuple[Array, Array]:
    """The codes, and each row's clocks: those of its slowest column."""

    def convert(call: Call) -> tuple[Array, Array]:
        codes, clocks = np.empty_like(frame.codes), np.empty(frame.shape[0])
        run = partial(_run, call, technique, frame)
        if frame._is_image and codes.size > frame.chip.full_scale:
            # A column sees nothing but its level, so each level is converted once.
            read, taken, _ = run(np.arange(frame.chip.full_scale) + 0.5)
            _look_up(frame.codes, read.astype(codes.dtype), codes)
            if taken.min() == taken.max():
                return codes, np.full_like(clocks, taken[0])
            for rows in row_bands(frame.shape):
                clocks[rows] = taken[frame.codes[rows]].max(axis=1)
        else:
            for rows in row_bands(frame.shape):
                codes[rows], taken, _ = run(frame.levels[rows])
                clocks[rows] = taken.max(axis=1)
        return codes, clocks

    return Controller(technique, frame, _column_loop).run(convert, plain=plain)


def references_in_use(technique: Technique, frame: Frame) -> int:
    """The most different references that the columns of a row end on, in a sample of rows."""
    rows = frame.codes if frame._is_image else frame.levels
    levels = rows[:: -(-len(rows) // _ROWS_FOR_REFERENCES)] + 0.5 * frame._is_image
    _, _, references = Controller(technique, frame, _column_loop).run(
        lambda call: _run(call, technique, frame, levels)
    )
    return 1 + int(np.count_nonzero(np.diff(np.sort(references)), axis=1).max())


def record_column(technique: Technique, frame: Frame, level: float) -> tuple[Array, Array]:
    """The clock and the reference of each question to a column that holds this level."""
    asked: list[Array] = []
    record: list[tuple[Array, Array]] = []

    class Recorded(Column):
        earlier_stages = 0.0

        def ramp(self, start: float, slope: float, steps: int) -> int:
            asked.append(start + slope * np.arange(1, steps + 1))
            return super().ramp(start, slope, steps)

        def staircase(self, references: Array) -> int:
            asked.append(np.array(references))
            return super().staircase(references)

        def next_stage(self) -> None:
            self.earlier_stages += self._clocks
            super().next_stage()

        def _ask(self, reference: float, clocks: float) -> None:
            super()._ask(reference, clocks)
            times = self.earlier_stages + self._clocks - np.arange(clocks)[::-1]
            record.append((times, asked.pop() if asked else np.array([reference])))

    controller = Controller(technique, frame, _column_loop)
    controller.run(
        lambda _: _run(controller.watched_by(Recorded), technique, frame, np.array([level])),
        plain=True,
    )
    clocks, references = map(np.concatenate, zip(*record, strict=True))
    return clocks, references


def _run(call: Call, technique: Technique, frame: Frame, levels: Array) -> tuple[Array, ...]:
    """For each level: its code, its clocks and its last reference."""
    chip, costs = frame.chip, frame.chip.overheads
    results = np.empty(levels.size, np.int32), np.empty(levels.size), np.empty(levels.size)
    figures = map(float, (chip.gain, chip.black_level, costs.fallback_cost, costs.switch_cost))
    has_dac = technique.division == "column-dac"
    call(chip.bits, *figures, has_dac, frame.shape[0], levels.astype(np.float64).ravel(), *results)
    return tuple(each.reshape(levels.shape) for each in results)


def _column_loop(
    controller: Callable[..., Any],
    make_self: Callable[..., Any],
    make_column: type[Column] = Column,
) -> Callable[..., None]:
    def columns(
        values: Any,
        prepared: Any,
        bits: int,
        gain: float,
        black_level: float,
        fallback_cost: float,
        switch_cost: float,
        has_dac: bool,
        rows: int,
        levels: Array,
        codes: Array,
        clocks: Array,
        references: Array,
    ) -> None:
        technique = make_self(*values)
        for index in range(len(levels)):
            column = make_column()
            column.bits, column.full_scale = bits, 1 << bits
            column.gain, column.black_level = gain, black_level
            column._fallback_cost, column._switch_cost = fallback_cost, switch_cost
            column._has_dac = has_dac
            column._sample = column._held = float(levels[index])
            codes[index] = column._code(controller(technique, column, *prepared))
            clocks[index], references[index] = column._row_clocks(rows), column._reference

    return columns


@kernel
def _look_up(codes: Array, table: Array, result: Array) -> None:
    for row in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            result[row, column] = table[codes[row, column]]
