"""Taking a `drive_column` controller through every pixel of a frame."""

from dataclasses import replace
from functools import partial

import numpy as np

from readoutbench._base.arrays import row_bands
from readoutbench._referee.column_circuit import NeedsFreshNoise
from readoutbench._referee.column_pass import Pass, column_loop, some_rows
from readoutbench._referee.column_steps import NoTable
from readoutbench._referee.column_tables import KeepsState, another_order, by_table
from readoutbench._referee.controller import Call, Controller
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.readings import Readings
from readoutbench._referee.status import KEEPS_STATE
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import delays_of

_PIXELS_FOR_ORDER = 256


def drive_column(technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
    controller, breach = Controller(technique, frame, column_loop), None
    if _may_have_table(frame):
        try:
            return controller.run(partial(by_table, technique, frame), plain=plain)
        except KeepsState:
            breach = KEEPS_STATE
        except (NeedsFreshNoise, NoTable):
            pass
    conversion = controller.run(partial(by_pixel, technique, frame), plain=plain)
    return replace(conversion, _breach=breach) if breach else conversion


def _may_have_table(frame: Frame) -> bool:
    circuit, (height, width) = frame.chip.circuit, frame.shape
    is_quiet = not (circuit.comparator_noise or circuit.reference_mismatch)
    has_steps = frame._is_image or frame.levels.dtype == np.float32
    return is_quiet and has_steps and height * width > frame.chip.full_scale


def by_pixel(technique: Technique, frame: Frame, call: Call) -> Conversion:
    readings, clocks = Readings(frame), np.empty(frame.shape[0])
    down, above = Pass(technique, frame, call), np.zeros(frame.shape[1], np.int32)
    references, is_noted, delays = [], np.zeros(frame.shape[0], bool), delays_of(frame)
    is_noted[some_rows(frame)] = True
    for rows in row_bands(frame.shape):
        charges = frame._before_read_noise[rows] if frame._read_noise else None
        converted = down.convert(frame.levels[rows], above, charges, delays=delays)
        readings.put(rows, converted.halves / 2, converted.sampled)
        clocks[rows] = converted.clocks.max(axis=1)
        references.append(converted.references[is_noted[rows]])
    return down.conversion(readings, clocks, np.concatenate(references))


def keeps_state(technique: Technique, frame: Frame) -> bool:
    """Whether some of the frame's levels convert otherwise in another order."""
    pixels = (frame.codes if frame._is_image else frame.levels)[some_rows(frame)].ravel()
    levels = pixels[:: -(-len(pixels) // _PIXELS_FOR_ORDER)] + 0.5 * frame._is_image
    above, order = np.roll(levels, 1).astype(np.int32), another_order(len(levels))
    without_noise = Frame(levels[None], frame.chip)

    def differ(call: Call) -> bool:
        quiet = Pass(technique, without_noise, call, quiet=True)
        first = quiet.convert(levels, above)
        return not quiet.convert(levels[order], above[order]).equals(first, order)

    return Controller(technique, frame, column_loop).run(differ)
