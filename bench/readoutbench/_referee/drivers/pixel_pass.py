"""The loop that takes a `drive_pixel` controller through an array, one `Pixel` for each."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, row_bands
from readoutbench._base.errors import TechniqueError
from readoutbench._compile.inner import borrowing
from readoutbench._compile.objects import advanced, pointer
from readoutbench._referee.drivers.compiled import Call
from readoutbench._referee.meter import METER_FIGURES, Prices
from readoutbench._referee.parts.noise import table_of_normals
from readoutbench._referee.parts.on_chip import ChipFigures, figures_of
from readoutbench._referee.pixel import MOST_WORDS, UNCALIBRATED, Pixel
from readoutbench._referee.schedule import MOST_BRANCHES, Schedule
from readoutbench._referee.tally import Tally
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import delays_of, seed_of_single_draws

# With this factor, a band of figures takes about as much memory as a band of pixels.
_FIGURES_A_PIXEL = 32
_PADDING = 24  # rows that are a power of two apart would crowd each other out of the cache
_WORDS_READ = METER_FIGURES
_DOUBLINGS_OF_AN_IMAGE = 15


class _Setting(NamedTuple):
    chip: ChipFigures
    prices: Prices
    sharing: int
    longest_exposure: float
    exposure_clocks: float
    well: float
    electron: float
    read_noise: float
    reset_noise: float
    comparator_noise: float
    normals: Array
    delays: Array


class _Band(NamedTuple):
    size: int
    first_seed: int
    diodes: Array
    calibration: Array
    figures: Array
    words: Array
    entries: Array
    marks: Array
    orders: Array


class PixelPass:
    """It converts frames, and adds every branch that a pixel takes to one schedule."""

    def __init__(self, technique: Technique, call: Call) -> None:
        self._technique, self._call, self.schedule = technique, call, Schedule()

    def convert(self, frame: Frame, calibration: Array | int = UNCALIBRATED) -> tuple[Array, Tally]:
        """Return the codes, to the nearest half, and the events."""
        (height, width), schedule, tally = frame.shape, self.schedule, Tally()
        if "photodiodes" not in frame._kept:
            frame._kept["photodiodes"] = frame._photodiodes()
        by_pixel = [np.broadcast_to(each, frame.shape) for each in frame._kept["photodiodes"]]
        setting, seed = _setting(self._technique, frame), seed_of_single_draws(frame)
        codes = np.empty(frame.shape, np.float32)
        for rows in row_bands((height, width * _FIGURES_A_PIXEL)):
            diodes = np.array([each[rows].ravel() for each in by_pixel], np.float64)
            stored = np.broadcast_to(calibration, frame.shape)[rows].astype(np.int64).ravel()
            size = len(stored)
            figures = np.empty((_WORDS_READ + 1, size + _PADDING))
            words = np.zeros((MOST_WORDS, size + _PADDING), np.int32)
            branches = schedule.entries, schedule.marks, schedule.orders
            self._call(setting, _Band(size, seed, diodes, stored, figures, words, *branches))
            tally.add(figures[:, :size])
            read = words[: int(figures[_WORDS_READ, :size].max()), :size].astype(np.int64)
            codes[rows] = self._decoded(read, frame).reshape(-1, width)
            seed += size
        return codes, tally

    def _decoded(self, words: Array, frame: Frame) -> Array:
        codes = np.asarray(self._technique.decode_words(words, frame.chip), float)
        if codes.shape != words.shape[1:] or np.isnan(codes).any():
            raise TechniqueError(
                "decode_words() must return one number for each column of its words"
            )
        return np.floor(2 * codes.clip(0, frame.chip.full_scale - 1) + 0.5) / 2


def _setting(technique: Technique, frame: Frame) -> _Setting:
    chip, sensor = frame.chip, frame.chip.sensor
    electron = chip.gain * frame._is_noisy
    return _Setting(
        figures_of(chip),
        Prices.of(chip, technique.division),
        sharing=max(round(1 / technique.comparators), 1),
        longest_exposure=2.0 ** (sensor.doublings if sensor else _DOUBLINGS_OF_AN_IMAGE),
        exposure_clocks=float(sensor.exposure_clocks) if sensor else 0.0,
        well=sensor.full_well * chip.gain if sensor else math.inf,
        electron=float(electron),
        read_noise=sensor.read_noise * electron if sensor else 0.0,
        reset_noise=sensor.reset_noise * electron if sensor else 0.0,
        comparator_noise=float(chip.circuit.comparator_noise),
        normals=table_of_normals(),
        delays=delays_of(frame),
    )


def pixel_loop(
    controller: Callable[..., Any], make_self: Callable[..., Any], make_pixel: type[Pixel] = Pixel
) -> Callable[..., None]:
    def loop(values: Any, prepared: Any, setting: _Setting, band: _Band) -> None:
        technique, branches = make_self(*values), int(band.orders.argmin())
        for index in range(band.size):
            pixel = make_pixel()
            _begin_pixel(pixel, setting, band, index, branches)
            controller(technique, pixel, *prepared)
            branches = _end_pixel(pixel, band, index, branches)

    return loop


# numba compiles the loop for each controller, and these two only once.
@borrowing
def _begin_pixel(pixel: Pixel, setting: _Setting, band: _Band, index: int, branches: int) -> None:
    pixel._place_on(setting.chip)
    pixel._meter.start(setting.prices)
    pixel.longest_exposure, pixel._sharing = setting.longest_exposure, setting.sharing
    pixel._exposure_clocks = setting.exposure_clocks
    pixel._calibration = int(band.calibration[index])
    diode, comparator = pixel._diode, pixel._comparator
    diode.load(band.diodes, index)
    diode.well, diode.electron = setting.well, setting.electron
    diode.read_noise, diode.reset_noise = setting.read_noise, setting.reset_noise
    comparator.rms_noise = setting.comparator_noise
    comparator.delay = setting.delays[index % len(setting.delays)]
    pixel._noise.table = pointer(setting.normals)
    pixel._noise.counter = (band.first_seed + index) << 20
    pixel._words, pixel._word_stride = advanced(pointer(band.words), index), band.words.shape[1]
    pixel._branch.entries = advanced(pointer(band.entries), branches * band.entries.shape[1])


@borrowing
def _end_pixel(pixel: Pixel, band: _Band, index: int, branches: int) -> int:
    """Keep its branch if that is new, and return the number of branches."""
    if not (pixel._words_read and pixel._diode.samples and pixel._meter.clocks):
        raise TechniqueError("drive_pixel() must integrate, compare, and call pixel.read_out()")
    pixel._meter.read_into(band.figures, index, 1, 1)
    band.figures[_WORDS_READ, index] = pixel._words_read
    for known in range(branches):
        if band.marks[known] == pixel._branch.mark:
            return branches
    if branches == MOST_BRANCHES:
        raise TechniqueError(
            "its pixels take more than 256 different branches, but all pixels share one schedule; "
            "do not let a ramp or an exposure depend on a pixel's own answers"
        )
    band.marks[branches], band.orders[branches] = pixel._branch.mark, pixel._branch.orders
    return branches + 1
