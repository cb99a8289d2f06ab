"""The loop that takes a `drive_column` controller through many levels, one `Column` for each."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._circuit.energy import EVENTS
from readoutbench._compile.inner import borrowing
from readoutbench._compile.objects import pointer
from readoutbench._referee import column_circuit
from readoutbench._referee.column import Column
from readoutbench._referee.controller import Call
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.readings import Readings
from readoutbench._referee.reference import ChipFigures, figures_of
from readoutbench._referee.status import OUTSIDE_THE_RULES
from readoutbench._referee.technique import Technique
from readoutbench._referee.uses import uses_of
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import COARSE_PHASES, mismatch_of, seed_of_single_draws

_ROWS_FOR_REFERENCES = 8
ON_TIME = np.zeros(1)

# The totals of the events come first.
_BREACH, _TIMERS, _WINDOW_ABOVE, _RAMPS, _PIPELINES, _TOTALS = range(len(EVENTS), len(EVENTS) + 6)
_BREACHES = {
    column_circuit.TOO_MANY_STAGES: "its ramps and timers are more than 3 in all, which takes "
    'division = "column-dac"',
    column_circuit.TOO_MANY_PHASES: "it times a trip by flash to more than the {} phases that "
    "the circuit's flash_phases allows",
    column_circuit.LATE_SAMPLE: "a later stage of its pipeline samples the pixel, though the "
    "next row is on the column by then",
}


class _Band(NamedTuple):
    """What each pixel's `Column` is made from, and where its results go."""

    chip: ChipFigures
    has_dac: bool
    rows: int
    read_noise: float
    normals: Array
    mismatch: Array
    needs_trial: bool
    finds_steps: bool
    walks: bool
    """Whether each level is the end of the last one's step."""
    first_seed: int
    levels: Array
    charges: Array
    weights: Array
    above: Array
    delays: Array
    halves: Array
    clocks: Array
    references: Array
    sampled: Array
    step_ends: Array
    spent: Array
    totals: Array


class Converted(NamedTuple):
    """For each level."""

    halves: Array
    """The code, in halves."""
    clocks: Array
    references: Array
    """The last one."""
    sampled: Array
    """The mean of the samples that were drawn."""
    step_ends: Array
    """In a quiet pass, the next single-precision level that may be answered otherwise."""
    spent: Array
    """In a quiet pass, the sum of its events. It differs where idling makes clocks equal."""

    def equals(self, other: "Converted", places: Any) -> bool:
        """Whether these are the other's, at those places."""
        pairs = (self.halves, other.halves), (self.clocks, other.clocks), (self.spent, other.spent)
        return all(np.array_equal(ours, theirs[places]) for ours, theirs in pairs)


class Pass:
    """One pass over a frame's levels, which adds up their events.

    A `quiet` one has no comparator noise or mismatch, and ends where it would need a fresh sample's
    noise. So it can be repeated in any order, and it finds the steps of the levels.
    """

    def __init__(
        self, technique: Technique, frame: Frame, call: Call, *, quiet: bool = False
    ) -> None:
        self._call, self._frame, self._totals, self._seed = call, frame, np.zeros(_TOTALS), 0
        chip, mismatch = figures_of(frame.chip), np.zeros((COARSE_PHASES, 1))
        if quiet:
            chip = chip._replace(comparator_noise=0.0)
        else:
            self._seed = seed_of_single_draws(frame)
            if frame.chip.circuit.reference_mismatch:
                mismatch = mismatch_of(frame)
        self._facts = (
            *(chip, technique.division == "column-dac", frame.shape[0]),
            *(float(frame._read_noise), _normals(), mismatch, bool(mismatch[0, 0]), quiet),
        )

    @property
    def window_above(self) -> int:
        """The controller has learnt of the row above only in windows of this width; or 0."""
        return int(self._totals[_WINDOW_ABOVE])

    @property
    def has_ramped(self) -> bool:
        """If not, the columns' delays do not matter."""
        return bool(self._totals[_RAMPS])

    @property
    def is_pipelined(self) -> bool:
        return bool(self._totals[_PIPELINES])

    @property
    def has_broken_a_rule(self) -> bool:
        return bool(self._totals[_BREACH])

    def convert(
        self,
        levels: Array,
        above: Array,
        charges: Array | None = None,
        weights: Array | None = None,
        delays: Array = ON_TIME,
    ) -> Converted:
        """`weights` are the numbers of pixels that the levels stand for.

        `above` has a code for each column of the levels, and is left with their last row's.
        `delays` has one for each too, or one for all.
        """
        flat = levels.astype(np.float64).ravel()
        charges = flat if charges is None else charges.astype(np.float64).ravel()
        weights = np.ones(1) if weights is None else weights
        converted = self._convert(
            flat, above if levels.ndim > 1 else above.copy(), charges, weights, delays
        )
        return Converted(*(each.reshape(levels.shape) for each in converted))

    def find_steps(self, most: int, delay: float) -> tuple[Array, Converted] | None:
        """From each single-precision level that is returned up to the next, all convert alike."""
        levels = np.zeros(most + 1)
        above, delays = np.zeros(most, np.int32), np.array([delay])
        converted = self._convert(levels, above, levels, np.zeros(1), delays, walks=True)
        count = int(levels.argmax())
        if levels[count] < self._frame.chip.full_scale:
            return None
        return levels[:count], Converted(*(each[:count] for each in converted))

    def conversion(self, readings: Readings, clocks: Array, references: Array) -> Conversion:
        """`references` are the last ones of the columns of `some_rows`."""
        totals, (height, width) = self._totals, self._frame.shape
        events = dict(zip(EVENTS, (totals / (height * width)).tolist(), strict=False))
        events["comparator_clocks"] = float(totals[0] * clocks.mean())
        memory, timer = width * bool(self.window_above), bool(totals[_TIMERS])
        uses = uses_of(events, memory=memory, timer=timer)
        breach = None
        if rule := _BREACHES.get(int(totals[_BREACH])):
            breach = f"{OUTSIDE_THE_RULES}: {rule.format(self._frame.chip.circuit.flash_phases)}"
        return readings.conversion(
            clocks, events, uses, _last_references=references, _breach=breach
        )

    def _convert(
        self,
        levels: Array,
        above: Array,
        charges: Array,
        weights: Array,
        delays: Array,
        walks: bool = False,
    ) -> Converted:
        count = len(levels) - walks
        results = Converted(np.empty(count, np.int32), *np.empty((5, count)))
        given = walks, self._seed, levels, charges, weights, above, delays
        self._call(_Band(*self._facts, *given, *results, self._totals))
        self._seed += count
        return results


def some_rows(frame: Frame) -> slice:
    """The same in every run, so that equal runs store equal figures."""
    return slice(None, None, -(-frame.shape[0] // _ROWS_FOR_REFERENCES))


@cache
def _normals() -> Array:
    draws = np.random.default_rng(0).standard_normal(column_circuit.NORMALS)
    return (draws - draws.mean()) / draws.std()


def column_loop(
    controller: Callable[..., Any],
    make_self: Callable[..., Any],
    make_column: type[Column] = Column,
) -> Callable[..., None]:
    def columns(values: Any, prepared: Any, band: _Band) -> None:
        technique = make_self(*values)
        index = across = known_coarse = 0
        on_trial = needs_trial = band.needs_trial
        while _has_level(band, index):
            column = make_column()
            _begin_pixel(column, band, index, across)
            column._known_coarse = known_coarse
            halves = column._finish(controller(technique, column, *prepared))
            # Only what follows a decision shows that it was coarse, so a trial comes first.
            if on_trial:
                known_coarse, on_trial = column._found_coarse, False
            else:
                across = _end_pixel(column, band, index, across, halves)
                index, known_coarse, on_trial = index + 1, 0, needs_trial

    return columns


# numba compiles the loop for each controller, and these three only once.
@borrowing
def _has_level(band: _Band, index: int) -> bool:
    return index < len(band.halves) and bool(band.levels[index] < 1 << band.chip.bits)


@borrowing
def _begin_pixel(column: Column, band: _Band, index: int, across: int) -> None:
    column._set_up(band.chip)
    column._has_dac, column._switch_cost = band.has_dac, band.chip.switch_cost
    column._flash_phases_left = band.chip.flash_phases
    column._sample = column._held = float(band.levels[index])
    column._scale = 1.0
    column._finds_steps, column._room = band.finds_steps, math.inf
    column._charge, column._code_above = float(band.charges[index]), int(band.above[across])
    column._delay = band.delays[min(across, len(band.delays) - 1)]
    column._read_noise, column._comparator_noise = band.read_noise, band.chip.comparator_noise
    column._normals, column._draws = pointer(band.normals), (band.first_seed + index) << 20
    if band.needs_trial:
        column._mismatch, column._next_mismatch = band.mismatch[0, across], band.mismatch[1, across]


@borrowing
def _end_pixel(column: Column, band: _Band, index: int, across: int, halves: int) -> int:
    """Returns the next pixel's place in its row."""
    slowest, filling = column._slowest_stage, column._stages_ended - 1
    band.clocks[index] = slowest * (band.rows + filling) / band.rows if filling else slowest
    band.halves[index], band.references[index] = halves, column._reference
    band.sampled[index] = column._sum_of_samples / column._samples_seen
    band.above[across] = (halves + 1) >> 1
    if band.finds_steps:
        level = band.levels[index]
        reach = min(level + column._room, column.full_scale)
        end = np.float32(max(reach, level))
        if end < reach or end == level:
            end = np.nextafter(end, np.float32(np.inf))
        band.step_ends[index] = end
        events = column._gated + column._counted + column._travel + column._decisions
        band.spent[index] = events + column._cycles + column._fresh_samples
        if band.walks:
            band.levels[index + 1] = band.step_ends[index]
        band.totals[_RAMPS] += column._has_ramped
        band.totals[_PIPELINES] += filling
    if column._breach:
        band.totals[_BREACH] = max(band.totals[_BREACH], column._breach)
    if column._window_above:
        band.totals[_WINDOW_ABOVE] = math.gcd(int(band.totals[_WINDOW_ABOVE]), column._window_above)
    totals, weight = band.totals, band.weights[min(index, len(band.weights) - 1)]
    if weight:
        totals[0] = max(totals[0], column._comparators)
        totals[1] += weight * column._gated
        totals[2] += weight * column._counted
        totals[3] += weight * column._travel
        totals[4] += weight * column._decisions
        totals[5] += weight * column._cycles
        totals[6] += weight * (1 + column._fresh_samples)
        totals[_TIMERS] = max(totals[_TIMERS], column._timers)
    return (across + 1) * (across + 1 < len(band.above))
