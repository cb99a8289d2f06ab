"""Taking a `drive_ramp` controller through every row of a frame."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._circuit.energy import events_of
from readoutbench._compile.inner import borrowing
from readoutbench._compile.kernel import kernel
from readoutbench._compile.look_up import look_up
from readoutbench._compile.objects import OVERRUN, advanced, pointer
from readoutbench._metrics.ccm import ccm_scratch
from readoutbench._referee.advice import tell_of_free_running
from readoutbench._referee.controller import Call, Controller
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.histograms import CODE_IN_USE, Sampling, histograms_of
from readoutbench._referee.ramp import Ramp
from readoutbench._referee.ramp_circuit import BetweenCodes, MoreSamples
from readoutbench._referee.readings import Readings
from readoutbench._referee.reference import ChipFigures, figures_of
from readoutbench._referee.technique import Technique
from readoutbench._referee.uses import uses_of
from readoutbench._sensor.frame import Frame

Result = TypeVar("Result")

_CLOCKS, _GATED, _COUNTED, _TRAVEL, _SAMPLES, _GLANCED, _REFERENCES, _STEPWISE, _FIGURES = range(9)


class _Band(NamedTuple):
    """What each row's `Ramp` is made from."""

    chip: ChipFigures
    width: int
    samples: int
    whole_codes_only: bool
    has_delays: bool
    binned_by: int
    below: Array
    levels: Array
    codes: Array
    in_use: Array
    delays: Array
    reads: Array
    shifts: Array
    scratch: Array
    notes: Array


def drive_ramp(technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
    controller = Controller(technique._stand_in(frame), frame, _ramp_loop, counts_words=True)
    readings, figures = _drive(technique, controller, frame, plain)
    means = np.einsum("ij->j", figures) / len(figures)  # `mean` is slow down narrow columns
    events = events_of(
        comparator_clocks=means[_CLOCKS],
        gated_comparator_clocks=means[_GATED],
        counter_clocks=means[_COUNTED],
        reference_travel=means[_TRAVEL],
        samples=means[_SAMPLES],
    )
    clocks = figures[:, _CLOCKS].copy()
    feedback = bool(np.ptp(clocks) or np.ptp(figures[:, _REFERENCES]))
    uses = uses_of(events, feedback=feedback, memory=controller.words_remembered())
    return readings.conversion(clocks, events, uses)


def drive_ramp_briefly(technique: Technique, frame: Frame) -> tuple[Readings, Array]:
    """Only the readings, and each row's clocks."""
    controller = Controller(technique._stand_in(frame), frame, _ramp_loop)
    readings, figures = _drive(technique, controller, frame, plain=False)
    return readings, figures[:, _CLOCKS].copy()


def _drive(
    technique: Technique, controller: Controller, frame: Frame, plain: bool
) -> tuple[Readings, Array]:
    readings, figures = _run(controller, partial(_convert, frame), plain=plain)
    if frame.chip.circuit.latency and figures[:, _STEPWISE].all():
        tell_of_free_running(technique, frame.chip, "ramp.climb")
    return readings, figures


def _run(
    controller: Controller, work: Callable[[Sampling, Call], Result], *, plain: bool
) -> Result:
    """Start with the cheapest histograms. A controller that needs more says so."""
    sampling = Sampling(samples=1, by_level=controller.chip.circuit.delay_spread > 0)
    while True:
        try:
            return controller.run(partial(work, sampling), plain=plain)
        except BetweenCodes:
            sampling = sampling._replace(by_level=True)
        except MoreSamples:
            sampling = sampling._replace(samples=2 * sampling.samples)


def _convert(frame: Frame, sampling: Sampling, call: Call) -> tuple[Readings, Array]:
    chip, (height, width), samples = frame.chip, frame.shape, sampling.samples
    readings, figures = Readings(frame), np.empty((height, _FIGURES))
    scratch = ccm_scratch(chip.bits), np.zeros(2 * width + 2, np.uint32)
    # An image's pixels sit in the middle of their codes, so its bins lose nothing.
    exact = sampling.by_level or (frame._is_image and not chip.circuit.comparator_noise)
    has_delays = chip.circuit.delay_spread > 0
    band_of = partial(_Band, figures_of(chip), width, samples, not exact, has_delays)
    for band in histograms_of(frame, sampling):
        rows, room = band.rows, np.empty(band.below.size + OVERRUN, np.int32)
        reads = room[:-OVERRUN].reshape(band.below.shape)
        histograms = band.binned_by, band.below, band.levels, band.codes, band.in_use
        shifts = np.zeros(band.delays.shape, np.int32)
        call(band_of(*histograms, band.delays, reads, shifts, *scratch), figures[rows])
        if shifts.size:
            reads += shifts
        if samples == 1:
            _look_up(band.pixels, reads, *readings.of(rows))
        else:
            taken = (
                band.samples,
                figures[rows, _SAMPLES].astype(np.int64),
                figures[rows, _GLANCED] > 0,
            )
            _average(band.pixels, reads, *taken, *readings.of(rows), readings.sampled(rows))
    return readings, figures


def _ramp_loop(
    controller: Callable[..., Any], make_self: Callable[..., Any], make_ramp: type[Ramp] = Ramp
) -> Callable[..., None]:
    def rows(values: Any, prepared: Any, band: _Band, figures: Array) -> None:
        technique = make_self(*values)
        for row in range(len(figures)):
            ramp = make_ramp()
            _begin_row(ramp, band, row)
            controller(technique, ramp, *prepared)
            _end_row(ramp, figures, row)

    return rows


# numba compiles the loop for each controller, and these two only once.
@borrowing
def _begin_row(ramp: Ramp, band: _Band, row: int) -> None:
    ramp._set_up(band.chip)
    ramp.width = ramp.waiting = band.width
    ramp._top_halves = 2 * (ramp.full_scale - 1)
    ramp._samples, ramp._samples_made = 1, band.samples
    ramp._binned_by, ramp._whole_codes_only = band.binned_by, band.whole_codes_only
    ramp._bins_apart, ramp._levels_apart = band.below.shape[1], band.levels.shape[1]
    ramp._index_apart, first = band.in_use.shape[1], row * band.samples
    ramp._levels = advanced(pointer(band.levels), first * ramp._levels_apart)
    ramp._index = advanced(pointer(band.in_use), first * ramp._index_apart)
    ramp._codes = advanced(pointer(band.codes), first * ramp._bins_apart)
    ramp._below = advanced(pointer(band.below), first * ramp._bins_apart)
    ramp._reads = advanced(pointer(band.reads), first * ramp._bins_apart)
    ramp._delays = advanced(pointer(band.delays), first * band.delays.shape[1])
    ramp._shifts = advanced(pointer(band.shifts), first * band.shifts.shape[1])
    ramp._has_delays = band.has_delays
    ramp._may_skip_bins = band.binned_by == CODE_IN_USE and not band.chip.is_timed
    ramp._scratch, ramp._notes = pointer(band.scratch), pointer(band.notes)


@borrowing
def _end_row(ramp: Ramp, figures: Array, row: int) -> None:
    ramp._finish()
    figures[row, _CLOCKS] = ramp._questions + ramp._waited
    figures[row, _GATED] = (ramp._gated_questions + ramp._gated_waits) / ramp.width
    figures[row, _COUNTED] = ramp._gated_questions / ramp.width
    figures[row, _TRAVEL] = ramp._reference + 2 * ramp._descent
    figures[row, _SAMPLES] = ramp._samples
    figures[row, _GLANCED] = ramp._has_glanced
    figures[row, _REFERENCES] = ramp._references_summed
    figures[row, _STEPWISE] = not ramp._may_need_answers


@kernel
def _look_up(pixels: Array, reads: Array, codes: Array, values: Array) -> None:
    rounded = np.empty(reads.shape[1], codes.dtype)
    for row in range(len(pixels)):
        line, halves = pixels[row], reads[row]
        for place in range(len(halves)):
            rounded[place] = (halves[place] + 1) >> 1
        look_up(rounded, line, codes[row])
        if len(values):
            for column in range(len(line)):
                values[row, column] = halves[line[column]] * np.float32(0.5)


@kernel
def _average(
    pixels: Array,
    reads: Array,
    levels: Array,
    taken: Array,
    glanced: Array,
    codes: Array,
    values: Array,
    sampled: Array,
) -> None:
    """Only the last sample counts as drawn where one was missed, or was merely glanced at."""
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
                only_last = glanced[row] or least[at] < 0
                sampled[row, at] = last_level[at] if only_last else level[at] / taken[row]
                values[row, at] = value
