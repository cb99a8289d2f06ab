"""Taking a `drive_column` controller through every pixel of a frame."""

from dataclasses import replace
from functools import partial

import numpy as np

from readoutbench._base.arrays import Array, row_bands
from readoutbench._circuit.chip import Chip, Overheads
from readoutbench._circuit.circuit import Circuit
from readoutbench._circuit.hardware import Bill, most_of
from readoutbench._referee import column, shortcuts
from readoutbench._referee.bill import ENTRY, parts_of
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.drivers.column_pass import (
    BREACH,
    HALVES,
    REFERENCE,
    SAMPLED,
    WINDOW_ABOVE,
    Pass,
    column_loop,
)
from readoutbench._referee.drivers.compiled import Call, Controller
from readoutbench._referee.drivers.driver import Driver, without_noise
from readoutbench._referee.drivers.readings import Readings
from readoutbench._referee.meter import CLOCKS, COMPARATORS, SAMPLES, TIMERS
from readoutbench._referee.shortcuts.tables import by_table
from readoutbench._referee.status import KEEPS_STATE, OUTSIDE_THE_RULES
from readoutbench._referee.tally import Tally
from readoutbench._referee.technique import Technique
from readoutbench._referee.trace import Trace
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import delays_of

_ROWS_TO_CHECK, _PIXELS_FOR_ORDER = 8, 2048
_ENTRIES_A_LEVEL = 20
_FREE = Overheads(fallback_cost=0)
# With this factor, a band of figures takes about as much memory as a band of pixels.
_FIGURES_A_PIXEL = 16
_BREACHES = {
    column.TOO_MANY_RAMPS: "its ramps and timers are more than 3 in all, which takes "
    'division = "column-dac"',
    column.TOO_MANY_PHASES: "it times a trip by flash to more than the {} phases that "
    "the circuit's flash_phases allows",
    column.LATE_SAMPLE: "a later stage of its pipeline samples the pixel, though the "
    "next row is on the column by then",
}


class ColumnDriver(Driver):
    method, argument = "drive_column", "column"
    divisions = ("multi-ramp", "column-dac")

    def convert(self, technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
        controller = Controller(technique, frame, column_loop)
        run = partial(controller.run, plain=plain)
        looked_up = by_table(technique, frame, run) if shortcuts.are_on() else None
        return looked_up or run(partial(_by_pixel, technique, frame))

    def traces(
        self, technique: Technique, frame: Frame, row: int, followed: list[int], plain: bool
    ) -> list[Trace]:
        quiet = without_noise(frame.levels, frame.chip)
        controller, traces = Controller(technique, frame, column_loop), [*map(Trace, followed)]

        def down_to_the_row(call: Call) -> None:
            above, columns = np.zeros(len(followed), np.int32), [column.Column() for _ in traces]
            Pass(technique, quiet, call).convert(frame.levels[:row, followed], above)
            for each, trace in zip(columns, traces, strict=True):
                each._meter = trace
            traced = Pass(technique, quiet, controller.traced_by(iter(columns).__next__))
            traced.convert(frame.levels[row, followed], above)
            for trace, code in zip(traces, above.tolist(), strict=True):
                trace.code = code

        controller.run(down_to_the_row, plain=plain)
        return traces

    def bill(self, technique: Technique, chip: Chip, width: int) -> Bill:
        """Convert the middle of every code, in a circuit in which each step takes one clock."""
        levels = np.arange(chip.level_range) + 0.5
        circuit = Circuit(reset_range=chip.circuit.reset_range)
        ideal = Frame(levels[None], replace(chip, circuit=circuit, overheads=_FREE))

        def try_every_level(call: Call) -> Bill:
            logged = Pass(technique, ideal, call)
            figures, entries = _log_of(logged, levels, levels.astype(np.int32))
            # Every prediction was right in that pass, so make them wrong in a second one.
            if predicts := figures[WINDOW_ABOVE].any():
                missed, more = _log_of(logged, levels, levels[::-1].astype(np.int32))
                figures, entries = np.hstack([figures, missed]), np.vstack([entries, more])
            most = figures.max(axis=1)
            seen = {"comparators": most[COMPARATORS], "samples": most[SAMPLES]}
            seen |= {"timer": most[TIMERS] > 0, "memory": width * predicts}
            return most_of([seen, parts_of(entries, chip.full_scale, technique.shares_ramps_by)])

        return Controller(technique, Frame(levels[None], chip), column_loop).run(try_every_level)

    def references(self, technique: Technique, frame: Frame) -> int:
        def last_references(call: Call) -> Array:
            above = np.zeros(frame.shape[1], np.int32)
            return _convert(Pass(technique, frame, call), frame, _some_rows(frame), above)[
                REFERENCE
            ]

        found = Controller(technique, frame, column_loop).run(last_references)
        by_row = np.sort(found.reshape(-1, frame.shape[1]))
        return 1 + int(np.count_nonzero(np.diff(by_row), axis=1).max())

    def broken_rule(self, technique: Technique, frame: Frame) -> str | None:
        pixels = frame.levels[_some_rows(frame)].ravel()
        levels = pixels[:: -(-len(pixels) // _PIXELS_FOR_ORDER)]
        quiet, above = without_noise(levels[None], frame.chip), np.roll(levels, 1).astype(np.int32)
        keeps_state = Controller(technique, frame, column_loop).run(
            lambda call: Pass(technique, quiet, call).depends_on_order(levels, above)
        )
        return KEEPS_STATE if keeps_state else None


def _log_of(logged: Pass, levels: Array, above: Array) -> tuple[Array, Array]:
    """Return the figures of these levels, and the entries of their log."""
    room = _ENTRIES_A_LEVEL * len(levels)
    while True:
        logged.log = np.zeros(1 + ENTRY * room)
        figures = logged.convert(levels, above.copy())
        if (count := int(logged.log[0])) < room:
            return figures, logged.log[1 : 1 + ENTRY * count].reshape(count, ENTRY)
        room = count + 1


def _by_pixel(technique: Technique, frame: Frame, call: Call) -> Conversion:
    (height, width), readings, tally = frame.shape, Readings(frame), Tally()
    down, above = Pass(technique, frame, call), np.zeros(width, np.int32)
    clocks, breach, predicts = np.empty(height), 0, False
    for rows in row_bands((height, width * _FIGURES_A_PIXEL)):
        figures = _convert(down, frame, rows, above)
        halves, sampled, taken = (figures[n].reshape(-1, width) for n in (HALVES, SAMPLED, CLOCKS))
        readings.put(rows, halves / 2, sampled)
        clocks[rows] = taken.max(axis=1)
        tally.add(figures)
        breach = max(breach, int(figures[BREACH].max()))
        predicts |= bool(figures[WINDOW_ABOVE].any())
    rule = _BREACHES.get(breach, "").format(frame.chip.circuit.flash_phases)
    spent = tally.spent(clocks, memory=width * predicts)
    return readings.conversion(clocks, spent, f"{OUTSIDE_THE_RULES}: {rule}" if rule else None)


def _convert(down: Pass, frame: Frame, rows: slice, above: Array) -> Array:
    charges = frame._before_read_noise[rows] if frame._read_noise else None
    return down.convert(frame.levels[rows], above, delays_of(frame), charges)


def _some_rows(frame: Frame) -> slice:
    """Choose a few rows, the same in every run, so that equal runs store equal figures."""
    return slice(None, None, -(-frame.shape[0] // _ROWS_TO_CHECK))
