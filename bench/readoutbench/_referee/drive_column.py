"""Taking a `drive_column` controller through every pixel of a frame."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, code_type, read_only, row_bands
from readoutbench._circuit.energy import EVENTS, Events
from readoutbench._compile.inner import borrowing
from readoutbench._compile.kernel import kernel
from readoutbench._compile.objects import pointer
from readoutbench._referee.column import Column, NeedsRowAbove
from readoutbench._referee.column_circuit import NORMALS
from readoutbench._referee.controller import Call, Controller
from readoutbench._referee.reference import ChipFigures, figures_of
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import COARSE_PHASES, mismatch_of, seed_of_single_draws

_ROWS_FOR_REFERENCES = 8

Converted = tuple[Array, Array, Events]
"""The codes, each row's clocks (those of its slowest column), and the events."""


def drive_column(technique: Technique, frame: Frame, *, plain: bool = False) -> Converted:
    controller, circuit = Controller(technique, frame, _column_loop), frame.chip.circuit
    exact = frame._is_image and not (circuit.comparator_noise or circuit.reference_mismatch)
    if exact and frame.codes.size > frame.chip.full_scale:
        with suppress(NeedsRowAbove):
            return controller.run(partial(_by_code, technique, frame), plain=plain)
        if frame.codes.itemsize == 1:
            return controller.run(partial(_by_pair, technique, frame), plain=plain)
    return controller.run(partial(_by_pixel, technique, frame), plain=plain)


def _by_code(technique: Technique, frame: Frame, call: Call) -> Converted:
    """A column that sees nothing but its level needs to convert each level only once."""
    top, run = frame.chip.full_scale, _Run(technique, frame, call, above=np.full(1, -1, np.int32))
    if "pixels by code" not in frame._kept:
        frame._kept["pixels by code"] = _tally(frame.codes, np.zeros(top))
    read, taken, _ = run((np.arange(top) + 0.5)[:, None], weights=frame._kept["pixels by code"])
    codes, clocks = np.empty_like(frame.codes), np.full(frame.shape[0], taken[0, 0])
    _look_up(frame.codes, read.ravel().astype(codes.dtype), codes)
    if taken.min() < taken.max():
        _most_in_each_row(frame.codes, taken.ravel(), clocks)
    return codes, clocks, run.events(clocks)


def _by_pair(technique: Technique, frame: Frame, call: Call) -> Converted:
    """The same for pairs of a level and the code above it, which are known if it is lossless."""
    if "pairs" not in frame._kept:
        pairs = frame.codes.astype(np.uint16)
        pairs[1:] += pairs[:-1] << 8
        frame._kept["pairs"] = read_only(pairs), _tally(read_only(pairs), np.zeros(1 << 16))
    pairs, counts = frame._kept["pairs"]
    present = np.flatnonzero(counts)
    above, ideal = np.divmod(present, 1 << 8)
    run = _Run(technique, frame, call, above.astype(np.int32))
    [read], [taken], _ = run(ideal[None] + 0.5, weights=counts[present])
    if not np.array_equal(read, ideal):
        return _by_pixel(technique, frame, call)
    clocks, by_pair = np.empty(frame.shape[0]), np.zeros(len(counts))
    by_pair[present] = taken
    _most_in_each_row(pairs, by_pair, clocks)
    return frame.codes.copy(), clocks, run.events(clocks)


def _by_pixel(technique: Technique, frame: Frame, call: Call) -> Converted:
    codes, clocks = np.empty(frame.shape, code_type(frame.chip.bits)), np.empty(frame.shape[0])
    run = _Run(technique, frame, call, above=np.zeros(frame.shape[1], np.int32))
    for rows in row_bands(frame.shape):
        charges = frame.before_read_noise[rows] if frame._read_noise else None
        codes[rows], taken, _ = run(frame.levels[rows], charges)
        clocks[rows] = taken.max(axis=1)
    return codes, clocks, run.events(clocks)


def references_in_use(technique: Technique, frame: Frame) -> int:
    """The most different references that the columns of a row end on, in a sample of rows."""
    rows = frame.codes if frame._is_image else frame.levels
    levels = rows[:: -(-len(rows) // _ROWS_FOR_REFERENCES)] + 0.5 * frame._is_image
    _, _, references = Controller(technique, frame, _column_loop).run(
        lambda call: _Run(technique, frame, call, np.zeros(frame.shape[1], np.int32))(levels)
    )
    return 1 + int(np.count_nonzero(np.diff(np.sort(references)), axis=1).max())


def record_column(technique: Technique, frame: Frame, level: float) -> tuple[Array, Array]:
    """The clock and the reference of each question to a column that holds this level.

    The clocks of a ramp's steps are spread evenly over it.
    """
    columns: list[Any] = []

    class Recorded(Column):
        def __init__(self) -> None:
            self.earlier_stages = 0.0
            self.record: list[tuple[Array, Array]] = []
            columns.append(self)

        def ramp(self, start: float, slope: float, steps: int) -> int:
            passed = super().ramp(start, slope, steps)
            self.note(start + slope * np.arange(1, steps + 1))
            return passed

        def staircase(self, references: Array) -> int:
            passed = super().staircase(references)
            self.note(np.array(references))
            return passed

        def next_stage(self) -> None:
            self.earlier_stages += self._clocks
            super().next_stage()

        def _ask(self, reference: float, *more: Any) -> float:
            seen = super()._ask(reference, *more)
            self.record.append(
                (np.array([self.earlier_stages + self._clocks]), np.array([reference]))
            )
            return seen

        def note(self, references: Array) -> None:
            [first], last = self.record.pop()[0], self.earlier_stages + self._clocks
            self.record.append((np.linspace(first, last, len(references)), references))

    def convert(_: Call) -> None:
        run = _Run(technique, frame, controller.watched_by(Recorded), np.zeros(1, np.int32))
        run(np.array([[level]]))

    controller = Controller(technique, frame, _column_loop)
    controller.run(convert, plain=True)
    clocks, references = map(np.concatenate, zip(*columns[-1].record, strict=True))
    return clocks, references


class _Band(NamedTuple):
    """What each pixel's `Column` is made from, and where its results go."""

    chip: ChipFigures
    has_dac: bool
    rows: int
    read_noise: float
    normals: Array
    mismatch: Array
    needs_trial: bool
    first_seed: int
    levels: Array
    charges: Array
    weights: Array
    above: Array
    codes: Array
    clocks: Array
    references: Array
    totals: Array


class _Run:
    """One pass down a frame. `above` has the last row's code for each column."""

    def __init__(self, technique: Technique, frame: Frame, call: Call, above: Array) -> None:
        self._call, self._above, self._pixels = call, above, frame.shape[0] * frame.shape[1]
        self._totals, self._seed = np.zeros(len(EVENTS)), seed_of_single_draws(frame)
        mismatch = np.zeros((COARSE_PHASES, len(above)))
        if frame.chip.circuit.reference_mismatch:
            mismatch[:] = mismatch_of(frame)[:, : len(above)]
        self._facts = (
            *(figures_of(frame.chip), technique.division == "column-dac", frame.shape[0]),
            *(float(frame._read_noise), _normals(), mismatch, bool(mismatch[0, 0])),
        )

    def __call__(
        self, levels: Array, charges: Array | None = None, weights: Array | None = None
    ) -> tuple[Array, ...]:
        """For each level: its code, its clocks and its last reference."""
        flat = levels.astype(np.float64).ravel()
        charges = flat if charges is None else charges.astype(np.float64).ravel()
        weights = np.ones(1) if weights is None else weights
        results = np.empty(flat.size, np.int32), np.empty(flat.size), np.empty(flat.size)
        given = self._seed, flat, charges, weights, self._above
        self._call(_Band(*self._facts, *given, *results, self._totals))
        self._seed += flat.size
        return tuple(each.reshape(levels.shape) for each in results)

    def events(self, clocks: Array) -> Events:
        counts = dict(zip(EVENTS, (self._totals / self._pixels).tolist(), strict=True))
        return counts | {"comparator_clocks": float(self._totals[0] * clocks.mean())}


@cache
def _normals() -> Array:
    draws = np.random.default_rng(0).standard_normal(NORMALS)
    return (draws - draws.mean()) / draws.std()


def _column_loop(
    controller: Callable[..., Any],
    make_self: Callable[..., Any],
    make_column: type[Column] = Column,
) -> Callable[..., None]:
    def columns(values: Any, prepared: Any, band: _Band) -> None:
        technique = make_self(*values)
        index = across = known_coarse = 0
        on_trial = needs_trial = band.needs_trial
        while index < len(band.levels):
            column = make_column()
            _begin_pixel(column, band, index, across)
            column._known_coarse = known_coarse
            code = column._finish(controller(technique, column, *prepared))
            # Only what follows a decision shows that it was coarse, so a trial comes first.
            if on_trial:
                known_coarse, on_trial = column._found_coarse, False
            else:
                across = _end_pixel(column, band, index, across, code)
                index, known_coarse, on_trial = index + 1, 0, needs_trial

    return columns


# numba compiles the loop for each controller, and these two only once.
@borrowing
def _begin_pixel(column: Column, band: _Band, index: int, across: int) -> None:
    column._set_up(band.chip)
    column._has_dac, column._switch_cost = band.has_dac, band.chip.switch_cost
    column._sample = column._held = float(band.levels[index])
    column._charge, column._code_above = float(band.charges[index]), int(band.above[across])
    column._read_noise, column._comparator_noise = band.read_noise, band.chip.comparator_noise
    column._normals, column._draws = pointer(band.normals), (band.first_seed + index) << 20
    column._mismatch, column._next_mismatch = band.mismatch[0, across], band.mismatch[1, across]


@borrowing
def _end_pixel(column: Column, band: _Band, index: int, across: int, code: int) -> int:
    """Returns the next pixel's place in its row."""
    slowest, filling = column._slowest_stage, column._stages_ended - 1
    band.clocks[index] = slowest * (band.rows + filling) / band.rows if filling else slowest
    band.codes[index], band.references[index] = code, column._reference
    band.above[across] = code if band.above[across] >= 0 else -1
    totals, weight = band.totals, band.weights[min(index, len(band.weights) - 1)]
    totals[0] = max(totals[0], column._comparators * (weight > 0))
    totals[1] += weight * column._gated
    totals[2] += weight * column._counted
    totals[3] += weight * column._travel
    totals[4] += weight * column._decisions
    totals[5] += weight * column._cycles
    totals[6] += weight * (1 + column._fresh_samples)
    return (across + 1) * (across + 1 < len(band.above))


@kernel
def _tally(codes: Array, counts: Array) -> Array:
    for row in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            counts[codes[row, column]] += 1
    return counts


@kernel
def _look_up(codes: Array, table: Array, result: Array) -> None:
    for row in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            result[row, column] = table[codes[row, column]]


@kernel
def _most_in_each_row(codes: Array, table: Array, most: Array) -> None:
    for row in range(codes.shape[0]):
        highest = 0.0
        for column in range(codes.shape[1]):
            highest = max(highest, table[codes[row, column]])
        most[row] = highest
