"""Taking a `drive_ramp` controller through every row of a frame."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._compile.kernel import kernel
from readoutbench._compile.objects import pointer
from readoutbench._metrics.ccm import ccm_scratch
from readoutbench._referee.scalar.controller import Call, Controller, StartAgain
from readoutbench._referee.scalar.histograms import FAR, histograms_of
from readoutbench._referee.scalar.ramp import UNLATCHED, Ramp
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame


def drive_ramp(technique: Technique, frame: Frame, *, plain: bool = False) -> tuple[Array, Array]:
    """The codes, and each row's clocks."""
    controller = Controller(technique, frame, _ramp_loop)
    try:
        return controller.run(partial(_convert, frame, by_level=False), plain=plain)
    except StartAgain:
        return controller.run(partial(_convert, frame, by_level=True), plain=plain)


def record_row(technique: Technique, frame: Frame, row: int) -> tuple[Array, Array]:
    """The clock and the reference of each question of one row."""
    record: list[tuple[float, float]] = []
    cost = frame.chip.overheads.fallback_cost

    class Recorded(Ramp):
        def step_to(self, reference: float) -> int:
            tripped = super().step_to(reference)
            record.append((self._time(cost), reference))
            return tripped

    def down_to_the_row(call: Call) -> None:
        if row:  # the controller may learn from the rows above
            _convert(Frame(frame.levels[:row], frame.chip), call, by_level=True)
        in_python = controller.watched_by(Recorded)
        _convert(Frame(frame.levels[row : row + 1], frame.chip), in_python, by_level=True)

    controller = Controller(technique, frame, _ramp_loop)
    controller.run(down_to_the_row)
    clocks, references = np.array(record).T
    return clocks, references


def _convert(frame: Frame, call: Call, *, by_level: bool) -> tuple[Array, Array]:
    chip, width = frame.chip, frame.shape[1]
    codes, clocks = np.empty_like(frame.codes), np.empty(frame.shape[0])
    scratch = np.concatenate([ccm_scratch(chip.bits), np.zeros(width, np.int32)])
    whole_codes_only = not (by_level or frame._is_image)  # an image's bins lose nothing
    facts = chip.bits, width, float(chip.gain), float(chip.black_level), whole_codes_only
    table = np.empty(max(chip.full_scale, width), codes.dtype)
    for band in histograms_of(frame, by_level=by_level):
        reads = np.full(band.below.shape, UNLATCHED, np.int32)
        histogram = band.every_code_has_a_bin, band.below, band.levels
        call(
            *facts,
            float(chip.overheads.fallback_cost),
            *histogram,
            reads,
            scratch,
            clocks[band.rows],
        )
        _look_up(band.pixels, band.keys, band.below, reads, table, codes[band.rows])
    return codes, clocks


def _ramp_loop(
    controller: Callable[..., Any], make_self: Callable[..., Any], make_ramp: type[Ramp] = Ramp
) -> Callable[..., None]:
    def rows(
        values: Any,
        prepared: Any,
        bits: int,
        width: int,
        gain: float,
        black_level: float,
        whole_codes_only: bool,
        fallback_cost: float,
        every_code_has_a_bin: bool,
        below: Array,
        levels: Array,
        reads: Array,
        scratch: Array,
        clocks: Array,
    ) -> None:
        technique = make_self(*values)
        for row in range(len(clocks)):
            ramp = make_ramp()
            ramp.bits, ramp.full_scale = bits, 1 << bits
            ramp.gain, ramp.black_level = gain, black_level
            ramp.width = ramp.waiting = width
            ramp._every_code_has_a_bin = every_code_has_a_bin
            ramp._whole_codes_only = whole_codes_only
            ramp._levels = pointer(levels[row % len(levels)])
            ramp._below, ramp._reads = pointer(below[row]), pointer(reads[row])
            ramp._scratch = pointer(scratch)
            ramp._reference = ramp._next_level = -FAR
            controller(technique, ramp, *prepared)
            clocks[row] = ramp._finish(fallback_cost)

    return rows


@kernel
def _look_up(
    pixels: Array, keys: Array, below: Array, reads: Array, table: Array, codes: Array
) -> None:
    for row in range(len(pixels)):
        line, key_of, counted = pixels[row], keys[row % len(keys)], below[row]
        latched, out = reads[row], codes[row]
        code, each = 0, np.uint64(0)
        while counted[each] < len(line):
            code = code if latched[each] == UNLATCHED else latched[each]
            table[key_of[each]] = code
            each += np.uint64(1)
        for column in range(len(line)):
            out[column] = table[line[column]]
