"""Taking a `control` method through rows of a frame."""

import copy
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, code_type
from readoutbench._base.errors import TechniqueError
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.energy import EVENTS, Events
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.technique import Technique
from readoutbench._referee.whole_rows.columns import Columns
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import RowSamples

_ROWS_FOR_EVENTS = 16


class ControlledRow(NamedTuple):
    codes: Array
    clocks: float
    events: Events
    columns: Any


def by_control(technique: Technique, frame: Frame) -> Conversion:
    codes, clocks, each_row = np.empty_like(frame.codes), np.empty(frame.shape[0]), []
    for index, row in enumerate(control_rows(technique, frame, range(len(codes)))):
        codes[index], clocks[index] = row.codes, row.clocks
        each_row.append(row.events)
    return Conversion(codes, clocks, frame.chip.bits, frame.chip.circuit, _mean_events(each_row))


def sampled_events(technique: Technique, frame: Frame) -> Events:
    """From a few rows: the whole frame would take what a fast path is there to save."""
    rows = np.unique(np.linspace(0, frame.shape[0] - 1, _ROWS_FOR_EVENTS).astype(int))
    return _mean_events([row.events for row in control_rows(technique, frame, rows)])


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
        yield ControlledRow(codes, columns._costs.clocks, events, columns)


def _mean_events(each_row: list[Events]) -> Events:
    return {name: float(np.mean([row[name] for row in each_row])) for name in EVENTS}


def checked_codes(returned: Any, shape: tuple[int, ...], chip: Chip, method: str) -> Array:
    codes = np.asarray(returned)
    if codes.shape != shape or codes.dtype.kind not in "uif":
        hint = ", as .ravel() gives" if len(shape) == 1 and codes.ndim == 2 else ""
        what = "None" if returned is None else f"{codes.dtype} of shape {codes.shape}"
        raise TechniqueError(f"{method} returned {what}; return codes of shape {shape}{hint}")
    if codes.dtype.kind == "f" and not np.array_equal(codes, np.floor(codes)):
        raise TechniqueError(f"{method} returned fractions or NaN; round to whole codes")
    low, high = (0 if codes.dtype.kind == "u" else codes.min()), codes.max()
    if low < 0 or float(high) >= chip.full_scale:
        raise TechniqueError(
            f"{method} returned the code {low if low < 0 else high}; "
            f"at {chip.bits} bits, codes start at 0 and end at {chip.full_scale - 1}"
        )
    return codes.astype(code_type(chip.bits), order="C")  # a copy: its author may use it again
