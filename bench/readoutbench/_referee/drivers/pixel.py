"""Taking a `drive_pixel` controller through every pixel of an array."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.hardware import Bill
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.drivers.compiled import Call, Controller
from readoutbench._referee.drivers.driver import Driver, without_noise
from readoutbench._referee.drivers.pixel_pass import PixelPass, pixel_loop
from readoutbench._referee.drivers.readings import Readings
from readoutbench._referee.pixel import UNCALIBRATED, Pixel
from readoutbench._referee.technique import Technique
from readoutbench._referee.trace import Trace
from readoutbench._sensor.frame import Frame

MOST_FLAT_FIELDS = 16
_TRIAL_LIGHT = np.append(np.linspace(0, 1, 512), np.geomspace(2**-17, 1, 128))  # of full scale


class PixelDriver(Driver):
    method, argument = "drive_pixel", "pixel"
    divisions = ("pixel-parallel",)
    converts_rows = False

    def convert(self, technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
        controller = Controller(technique, frame, pixel_loop)
        return controller.run(partial(_convert, technique, frame), plain=plain)

    def traces(
        self, technique: Technique, frame: Frame, row: int, followed: list[int], plain: bool
    ) -> list[Trace]:
        """Trace the darkest of these pixels, which is the likeliest to need every ramp."""
        quiet = without_noise(frame.levels[row : row + 1, followed[:1]], frame.chip)
        controller, pixel, trace = Controller(technique, frame, pixel_loop), Pixel(), Trace()
        pixel._meter = trace

        def one_pixel(_: Call) -> None:
            PixelPass(technique, controller.traced_by(lambda: pixel)).convert(quiet)

        controller.run(one_pixel, plain=True)
        return [trace]

    def bill(self, technique: Technique, chip: Chip, width: int) -> Bill:
        controller = Controller(technique, Frame(_TRIAL_LIGHT[None], chip), pixel_loop)
        return controller.run(lambda call: _after_trial(technique, chip, call).schedule.bill())


def _after_trial(technique: Technique, chip: Chip, call: Call) -> PixelPass:
    """Try the whole range first, since the schedule must have the branches that a scene lacks."""
    array = PixelPass(technique, call)
    array.convert(without_noise(_TRIAL_LIGHT[None] * chip.full_scale, chip))
    return array


def _convert(technique: Technique, frame: Frame, call: Call) -> Conversion:
    array, readings = _after_trial(technique, frame.chip, call), Readings(frame)
    codes, tally = array.convert(frame, _calibration(technique, frame, array))
    readings.put(slice(None), codes)
    clocks, rows = array.schedule.clocks(), frame.shape[0]
    spent = tally.spent(np.array([clocks * min(technique.comparators, 1)]))
    conversion = readings.conversion(np.full(rows, clocks / rows), spent)
    return replace(conversion, _sampled=None, _bits_read=array.schedule.bits_read())


def _calibration(technique: Technique, frame: Frame, array: PixelPass) -> Array | int:
    """Return each pixel's word. It is made once for a die, and so serves all its exposures."""
    takes = itertools.count()

    def flat_field(level: float) -> Array:
        if (take := next(takes)) == MOST_FLAT_FIELDS:
            raise TechniqueError(
                f"calibration_words() may take at most {MOST_FLAT_FIELDS} flat fields"
            )
        # A metric's test fields count their takes from 0, and must get other noise than these.
        return array.convert(frame.retake(level, 1000 + take))[0]

    if (key := (type(technique), str(technique), frame.chip.circuit)) not in frame.calibration:
        frame.calibration[key] = technique.calibration_words(flat_field, frame.chip)
    if frame.calibration[key] is None:
        return UNCALIBRATED
    words = np.asarray(frame.calibration[key])
    if words.shape != frame.shape or (words % 1).any() or words.min() < 0:
        raise TechniqueError(
            "calibration_words() must return a whole word, 0 or more, for each pixel"
        )
    return words
