"""Taking a `drive_ramp` controller through every row of a frame."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._circuit.chip import Chip
from readoutbench._compile.inner import borrowing
from readoutbench._compile.objects import OVERRUN
from readoutbench._metrics.ccm import ccm_scratch
from readoutbench._referee import shortcuts
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.drivers.advice import tell_of_free_running
from readoutbench._referee.drivers.compiled import Call, Controller
from readoutbench._referee.drivers.driver import Driver, without_noise
from readoutbench._referee.drivers.readings import Readings
from readoutbench._referee.meter import CLOCKS, COURSE, METER_FIGURES, SAMPLES, Prices
from readoutbench._referee.parts.bands import Sampling, bands_of
from readoutbench._referee.parts.on_chip import ChipFigures, figures_of
from readoutbench._referee.parts.row import LEVELS_WANTED, SAMPLES_WANTED, Rows
from readoutbench._referee.ramp import Ramp
from readoutbench._referee.tally import Spent, Tally
from readoutbench._referee.technique import Technique
from readoutbench._referee.trace import Trace, TracedRamp
from readoutbench._referee.uses import words_changed, words_in
from readoutbench._sensor.frame import Frame

Result = TypeVar("Result")

_BRIEF_SAMPLE, _STEPWISE, _FIGURES = range(METER_FIGURES, METER_FIGURES + 3)


class RampDriver(Driver):
    method, argument = "drive_ramp", "ramp"

    def convert(self, technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
        stand_in = technique._stand_in(frame)
        controller = Controller(stand_in, frame, _ramp_loop, may_write=True)
        readings, figures = _run(controller, frame, partial(_convert, frame), plain)
        chip = frame.chip
        # Reset levels lie too close together to show whether a ramp needs its answers.
        if chip.circuit.latency and figures[_STEPWISE].all() and not chip._converts_reset:
            tell_of_free_running(technique, chip, "ramp.climb")
        spent = partial(_spent, stand_in, chip, controller.prepared, figures)
        return readings.conversion(figures[CLOCKS].copy(), spent)

    def traces(
        self, technique: Technique, frame: Frame, row: int, followed: list[int], plain: bool
    ) -> list[Trace]:
        quiet, ramps = without_noise(frame.levels[: row + 1], frame.chip), list[TracedRamp]()
        controller = Controller(technique._stand_in(quiet), frame, _ramp_loop, may_write=True)

        def make_ramp() -> TracedRamp:
            ramps.append(TracedRamp())
            return ramps[-1]

        def down_to_the_row(sampling: Sampling, call: Call) -> None:
            if row:  # the controller may learn from the rows above
                _convert(Frame(quiet.levels[:row], quiet.chip), sampling, call)
            with shortcuts.switched_off():
                traced = controller.traced_by(make_ramp)
                _convert(Frame(quiet.levels[row:], quiet.chip), sampling, traced)

        _run(controller, quiet, down_to_the_row, plain)
        return [ramps[-1]._meter]


class _Lacking(Exception):
    """The rows lack something that the controller needs. The argument is the `Sampling` to use."""


class _Setting(NamedTuple):
    chip: ChipFigures
    prices: Prices
    may_skip_windows: bool


def _run(
    controller: Controller, frame: Frame, work: Callable[[Sampling, Call], Result], plain: bool
) -> Result:
    """Run with one sample and the cheapest bins, and again whenever the rows lack something."""
    by_level = frame.chip.circuit.delay_spread > 0 or not shortcuts.are_on()
    sampling = Sampling(samples=1, by_level=by_level)
    while True:
        try:
            return controller.run(partial(work, sampling), plain=plain)
        except _Lacking as lacking:
            [sampling] = lacking.args


def _convert(frame: Frame, sampling: Sampling, call: Call) -> tuple[Readings, Array]:
    chip, (height, width), samples = frame.chip, frame.shape, sampling.samples
    readings, figures = Readings(frame), np.empty((_FIGURES, height))
    scratch = np.append(ccm_scratch(chip.bits), np.zeros(width + 1, np.uint32))
    wanted, prices = np.zeros(2, np.int64), Prices.of(chip, "shared-ramp")
    # An image's pixels sit in the middle of their codes, so its bins lose nothing.
    whole_codes_only = not (frame._is_image and not chip.circuit.comparator_noise)
    may_skip = shortcuts.are_on() and not chip.circuit.is_timed
    for rows, bins, levels, delays, sampled in bands_of(frame, sampling):
        reads = np.empty(bins.below.size + OVERRUN, np.int32)[:-OVERRUN].reshape(bins.below.shape)
        shifts = np.zeros(delays.shape, np.int32)
        given = bins.below, bins.codes, bins.in_use, levels, delays, reads, shifts, scratch, wanted
        setting = _Setting(figures_of(chip), prices, may_skip and bins.in_use.size > 0)
        try:
            call(setting, Rows(width, samples, whole_codes_only, *given), figures, rows.start)
        finally:  # An error may be due only to an answer that these rows could not give.
            if wanted.any():
                enough = 1 << (max(int(wanted[SAMPLES_WANTED]), samples) - 1).bit_length()
                raise _Lacking(Sampling(enough, sampling.by_level or bool(wanted[LEVELS_WANTED])))
        if shifts.size:
            reads += shifts
        if samples == 1:
            readings.look_up(rows, bins.of_pixel, reads)
        else:
            taken, was_brief = (
                figures[SAMPLES, rows].astype(np.int64),
                figures[_BRIEF_SAMPLE, rows] > 0,
            )
            readings.average(rows, bins.of_pixel, reads, sampled, taken, was_brief)
    return readings, figures


def _spent(technique: Technique, chip: Chip, prepared: tuple[Any, ...], figures: Array) -> Spent:
    changed = words_changed(words_in(technique.prepare(chip)), words_in(prepared))
    feedback = bool(np.ptp(figures[CLOCKS]) or np.ptp(figures[COURSE]))
    memory = technique._words_remembered(changed)
    return Tally().add(figures).spent(figures[CLOCKS], feedback=feedback, memory=memory)


def _ramp_loop(
    controller: Callable[..., Any], make_self: Callable[..., Any], make_ramp: type[Ramp] = Ramp
) -> Callable[..., None]:
    def loop(
        values: Any, prepared: Any, setting: _Setting, rows: Rows, figures: Array, first: int
    ) -> None:
        technique = make_self(*values)
        for row in range(len(rows.below) // rows.samples):
            ramp = make_ramp()
            _begin_row(ramp, setting, rows, row)
            controller(technique, ramp, *prepared)
            if not _end_row(ramp, rows, figures, first + row):
                break

    return loop


# numba compiles the loop for each controller, and these two only once.
@borrowing
def _begin_row(ramp: Ramp, setting: _Setting, rows: Rows, row: int) -> None:
    ramp._place_on(setting.chip)
    ramp._meter.start(setting.prices)
    ramp._row.load(rows, row, ramp.full_scale)
    ramp.width = ramp.waiting = rows.width
    ramp._may_skip_windows = setting.may_skip_windows


@borrowing
def _end_row(ramp: Ramp, rows: Rows, figures: Array, row: int) -> bool:
    """Return whether the row had all that it was asked for."""
    if rows.wanted[LEVELS_WANTED] or rows.wanted[SAMPLES_WANTED]:
        return False
    ramp._finish()
    ramp._meter.read_into(figures, row, ramp.width, 1)
    figures[_BRIEF_SAMPLE, row], figures[_STEPWISE, row] = (
        ramp._has_brief_sample,
        not ramp._may_need_answers,
    )
    return True
