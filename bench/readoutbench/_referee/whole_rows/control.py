"""Taking a `control` method through rows of a frame."""

import copy
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.energy import EVENTS, Events
from readoutbench._referee.advice import tell_of_free_running
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.readings import Readings
from readoutbench._referee.technique import Technique
from readoutbench._referee.uses import Uses, uses_of, words_in
from readoutbench._referee.whole_rows.columns import Columns
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import RowSamples

_ROWS_FOR_EVENTS = 16
_RUNS_FREELY_BY = {
    "shared-ramp": "ramp.climb in drive_ramp",
    "multi-ramp": "column.ramp in drive_column",
}


class ControlledRow(NamedTuple):
    values: Array
    """The codes, which may be halves."""
    clocks: float
    events: Events
    columns: Any


class Seen:
    """What the rows so far have spent and used."""

    def __init__(self) -> None:
        self._events: list[Events] = []
        self._drives: set[float] = set()
        self.memory: dict[Any, Any] = {}

    def note(self, row: ControlledRow) -> None:
        self._events.append(row.events)
        self._drives.add(row.columns._costs.shared_references_summed)
        self.memory = row.columns.memory

    @property
    def events(self) -> Events:
        return {name: float(np.mean([row[name] for row in self._events])) for name in EVENTS}

    @property
    def uses(self) -> Uses:
        words = sum(each.size for each in words_in(self.memory))
        return uses_of(self.events, feedback=len(self._drives) > 1, memory=words)


def by_control(technique: Technique, frame: Frame) -> Conversion:
    readings, clocks, seen = Readings(frame), np.empty(frame.shape[0]), Seen()
    for index, row in enumerate(control_rows(technique, frame, range(len(clocks)))):
        sampled = row.columns._mean_of_samples() if frame._read_noise else None
        readings.put(slice(index, index + 1), row.values, sampled)
        clocks[index] = row.clocks
        seen.note(row)
    if frame.chip.circuit.latency and technique.division in _RUNS_FREELY_BY:
        tell_of_free_running(technique, frame.chip, _RUNS_FREELY_BY[technique.division])
    return readings.conversion(clocks, seen.events, seen.uses)


def in_some_rows(technique: Technique, frame: Frame) -> Seen:
    """The whole frame would take what a fast path is there to save."""
    middles, seen = (np.arange(_ROWS_FOR_EVENTS) + 0.5) / _ROWS_FOR_EVENTS, Seen()
    for row in control_rows(technique, frame, np.unique((middles * frame.shape[0]).astype(int))):
        seen.note(row)
    return seen


def control_rows(
    technique: Technique,
    frame: Frame,
    rows: Iterable[int],
    make: type[Columns] = Columns,
    rearrange: Callable[[Array], Array] | None = None,
) -> Iterator[ControlledRow]:
    """With one memory for all these rows, and as far as the caller reads on."""
    chip, division = frame.chip, technique.division
    memory: dict[Any, Any] = {}
    for row in rows:
        levels = rearrange(frame.levels[row]) if rearrange else frame.levels[row]
        columns = make(levels, chip, division, memory, RowSamples(frame, row))
        if chip.circuit.reference_mismatch and division != "shared-ramp":
            # Only what follows a decision shows that it was coarse.
            trial = Columns(levels, chip, division, copy.deepcopy(memory), RowSamples(frame, row))
            technique.control(trial)
            columns._known_coarse = trial._last_coarse
        codes = checked_codes(technique.control(columns), levels.shape, chip, "control()")
        if not columns._costs.asked:
            raise TechniqueError("control() asked nothing; convert by calling columns.below()")
        events = columns._costs.finish()
        yield ControlledRow(codes.astype(np.float32), columns._costs.clocks, events, columns)


def checked_codes(returned: Any, shape: tuple[int, ...], chip: Chip, method: str) -> Array:
    codes = np.asarray(returned)
    if codes.shape != shape or codes.dtype.kind not in "uif":
        hint = ", as .ravel() gives" if len(shape) == 1 and codes.ndim == 2 else ""
        what = "None" if returned is None else f"{codes.dtype} of shape {codes.shape}"
        raise TechniqueError(f"{method} returned {what}; return codes of shape {shape}{hint}")
    if codes.dtype.kind == "f" and not np.isin(np.modf(codes)[0], (0, 0.5, -0.5)).all():
        raise TechniqueError(f"{method} returned fractions or NaN; round to whole codes, or halves")
    low, high = (0 if codes.dtype.kind == "u" else codes.min()), codes.max()
    if low < 0 or float(high) > chip.full_scale - 1:
        raise TechniqueError(
            f"{method} returned the code {low if low < 0 else high}; "
            f"at {chip.bits} bits, codes start at 0 and end at {chip.full_scale - 1}"
        )
    return codes
