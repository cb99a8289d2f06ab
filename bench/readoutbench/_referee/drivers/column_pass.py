"""The loop that takes a `drive_column` controller through many levels, one `Column` for each."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._compile.inner import borrowing
from readoutbench._compile.objects import pointer
from readoutbench._referee.bill import ENTRY
from readoutbench._referee.column import Column
from readoutbench._referee.drivers.compiled import Call
from readoutbench._referee.meter import METER_FIGURES, Prices
from readoutbench._referee.parts.noise import table_of_normals
from readoutbench._referee.parts.on_chip import ChipFigures, figures_of
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import mismatch_of, seed_of_single_draws

# A column's figures, after the meter's. `WINDOW_ABOVE` is the width of the windows in which the
# controller has learnt of the row above, or 0. `SAMPLED` is the mean of the samples drawn.
HALVES, SAMPLED, REFERENCE, BREACH, WINDOW_ABOVE, _FIGURES = range(METER_FIGURES, METER_FIGURES + 6)

_ON_TIME = np.zeros(1)
_REPEATED = 8
_PADDING = 8  # rows that are a power of two apart would crowd each other out of the cache


class _Setting(NamedTuple):
    chip: ChipFigures
    prices: Prices
    rows: int
    flash_phases: int
    read_noise: float
    comparator_noise: float
    normals: Array
    mismatch: Array


class _Pixels(NamedTuple):
    size: int
    walks: bool
    """Whether the loop chooses each next level: the lowest that may get a different answer."""
    first_seed: int
    levels: Array
    charges: Array
    above: Array
    delays: Array
    figures: Array
    log: Array


class Pass:
    """It converts levels on a frame's chip, and gives a column of figures for each."""

    def __init__(self, technique: Technique, frame: Frame, call: Call) -> None:
        chip, circuit = frame.chip, frame.chip.circuit
        self._call, self._seed, self._level_range = (
            call,
            seed_of_single_draws(frame),
            chip.level_range,
        )
        self.log = np.empty(0)
        """If it is given room, the columns fill it as a `PartsLog`."""
        self._setting = _Setting(
            figures_of(chip),
            Prices.of(chip, technique.division),
            frame.shape[0],
            circuit.flash_phases,
            float(frame._read_noise),
            float(circuit.comparator_noise),
            table_of_normals(),
            mismatch_of(frame) if circuit.reference_mismatch else np.empty((0, 0)),
        )

    def convert(
        self, levels: Array, above: Array, delays: Array = _ON_TIME, charges: Array | None = None
    ) -> Array:
        """Convert rows of levels.

        `above` has the codes of the row before them, and is left with the last row's. `delays` has
        one for each column too, or one for all.
        """
        flat = levels.astype(np.float64).ravel()
        charges = flat if charges is None else charges.astype(np.float64).ravel()
        return self._run(len(flat), False, flat, charges, above, delays)

    def find_steps(self, most: int, above: int, delay: float) -> tuple[Array, Array] | None:
        """Return the levels at which an answer may change, and their figures.

        From each up to the next, all single-precision levels convert alike. There is no result if
        they are more than `most`, or if the column draws noise.
        """
        levels, codes_above = np.zeros(most + 1), np.full(most, above, np.int32)
        figures = self._run(most, True, levels, levels, codes_above, np.array([delay]))
        count = int(levels.argmax())
        return (levels[:count], figures[:, :count]) if levels[count] == self._level_range else None

    def depends_on_order(self, levels: Array, above: Array) -> bool:
        """Return whether results change when levels are shuffled, or repeated as in flat light."""
        shuffled = np.random.default_rng(0).permutation(len(levels))
        order = np.append(shuffled, shuffled[:_REPEATED].repeat(2))
        in_order = self.convert(levels, above.copy())
        return not np.array_equal(in_order[:, order], self.convert(levels[order], above[order]))

    def _run(
        self, count: int, walks: bool, levels: Array, charges: Array, above: Array, delays: Array
    ) -> Array:
        figures = np.empty((_FIGURES, count + _PADDING))
        pixels = _Pixels(
            count, walks, self._seed, levels, charges, above, delays, figures, self.log
        )
        self._call(self._setting, pixels)
        self._seed += count
        return figures[:, :count]


def column_loop(
    controller: Callable[..., Any],
    make_self: Callable[..., Any],
    make_column: type[Column] = Column,
) -> Callable[..., None]:
    def loop(values: Any, prepared: Any, setting: _Setting, pixels: _Pixels) -> None:
        technique = make_self(*values)
        index = across = known_coarse = 0
        on_trial = needs_trial = setting.mismatch.size > 0
        while index < pixels.size:
            column = make_column()
            _begin_pixel(column, setting, pixels, index, across)
            column._comparator.known_coarse = known_coarse
            halves = column._finish(controller(technique, column, *prepared))
            # Only what follows a decision shows that it was coarse, so a trial comes first.
            if on_trial:
                known_coarse, on_trial = column._comparator.found_coarse, False
            elif _end_pixel(column, setting, pixels, index, across, halves):
                index, known_coarse, on_trial = index + 1, 0, needs_trial
                across = (across + 1) * (across + 1 < len(pixels.above))
            else:
                break

    return loop


# numba compiles the loop for each controller, and these two only once.
@borrowing
def _begin_pixel(
    column: Column, setting: _Setting, pixels: _Pixels, index: int, across: int
) -> None:
    column._place_on(setting.chip)
    column._meter.start(setting.prices)
    column._flash_phases_left, column._code_above = setting.flash_phases, int(pixels.above[across])
    sampler, comparator, headroom = column._sampler, column._comparator, column._headroom
    sampler.level, sampler.charge = float(pixels.levels[index]), float(pixels.charges[index])
    sampler.read_noise, comparator.rms_noise = setting.read_noise, setting.comparator_noise
    column._amplifier.middle = column.full_scale / 2
    column._amplifier.hold(sampler.level)
    comparator.delay = pixels.delays[min(across, len(pixels.delays) - 1)]
    if setting.mismatch.size:
        comparator.mismatch = setting.mismatch[0, across]
        comparator.next_mismatch = setting.mismatch[1, across]
    column._parts.entries, column._parts.room = pointer(pixels.log), len(pixels.log) // ENTRY
    column._noise.table = pointer(setting.normals)
    column._noise.counter = (pixels.first_seed + index) << 20
    headroom.is_wanted, headroom.codes = pixels.walks, math.inf
    headroom.level_range = column.level_range


@borrowing
def _end_pixel(
    column: Column, setting: _Setting, pixels: _Pixels, index: int, across: int, halves: int
) -> bool:
    """Return whether to go on to the next level."""
    figures = pixels.figures
    column._meter.read_into(figures, index, 1, setting.rows)
    figures[HALVES, index], figures[SAMPLED, index] = halves, column._sampler.mean()
    figures[REFERENCE, index], figures[BREACH, index] = column._meter.reference, column._breach
    figures[WINDOW_ABOVE, index] = column._window_above
    pixels.above[across] = (halves + 1) >> 1
    if not pixels.walks:
        return True
    if not column._noise.has_drawn:
        pixels.levels[index + 1] = column._headroom.next_level(pixels.levels[index])
    return bool(0 < pixels.levels[index + 1] < column.level_range)
