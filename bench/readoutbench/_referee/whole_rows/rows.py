"""Taking a `control` method through rows of a frame."""

import copy
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._circuit.chip import Chip
from readoutbench._referee.meter import METER_FIGURES
from readoutbench._referee.technique import Technique
from readoutbench._referee.whole_rows.columns import Columns
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import RowSamples


class ControlledRow(NamedTuple):
    values: Array
    """The codes, which may be halves."""
    figures: Array
    columns: Any


def control_rows(
    technique: Technique,
    frame: Frame,
    rows: Iterable[int],
    make: Callable[..., Columns] = Columns,
    rearrange: Callable[[Array], Array] | None = None,
    memory: dict[Any, Any] | None = None,
) -> Iterator[ControlledRow]:
    """Convert these rows lazily, one at a time, with one memory for all of them."""
    chip, division, memory = frame.chip, technique.division, memory or {}
    for row in rows:
        levels = rearrange(frame.levels[row]) if rearrange else frame.levels[row]
        columns = make(levels, chip, division, memory, RowSamples(frame, row))
        if chip.circuit.reference_mismatch and division != "shared-ramp":
            # Only what follows a decision shows that it was coarse.
            trial = Columns(levels, chip, division, copy.deepcopy(memory), RowSamples(frame, row))
            technique.control(trial)
            columns._known_coarse = trial._last_coarse
        codes = checked_codes(technique.control(columns), levels.shape, chip, "control()")
        if not columns._orders.asked:
            raise TechniqueError("control() made no comparison; convert by calling columns.below()")
        columns._orders.tell_the_meter()
        columns._meter.read_into(figures := np.empty((METER_FIGURES, 1)), 0, columns.width, 1)
        yield ControlledRow(codes.astype(np.float32), figures, columns)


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
