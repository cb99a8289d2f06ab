"""Converting a frame, by the controller or by the fast path."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array, code_type
from readoutbench._base.errors import TechniqueError, UserError
from readoutbench._circuit.chip import Chip
from readoutbench._referee.columns import Columns
from readoutbench._referee.scalar.drive_column import drive_column
from readoutbench._referee.scalar.drive_ramp import drive_ramp
from readoutbench._referee.technique import Technique, controller_of, has_fast_path
from readoutbench._sensor.frame import Frame


@dataclass(frozen=True, eq=False)
class Conversion:
    """A converted frame."""

    codes: Array
    cycles: Array
    """Clocks for each row. A pixel array's clocks for the frame are shared out over its rows."""
    bits: int

    @property
    def speedup(self) -> float:
        """The plain ramp's clocks for this frame over these."""
        return float((1 << self.bits) * len(self.cycles) / self.cycles.sum())


def convert_frame(technique: Technique, frame: Frame) -> Conversion:
    """By the fast path if there is one, else by the controller."""
    if objection := technique.objection(frame.chip):
        raise UserError(f"{technique.name}: {objection}")
    if has_fast_path(type(technique)):
        return _by_fast_path(technique, frame)
    return by_controller(technique, frame)


def by_controller(technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
    """`plain` keeps a controller from being compiled."""
    controller = controller_of(type(technique))
    if controller == "drive_ramp":
        codes, clocks = drive_ramp(technique, frame, plain=plain)
    elif controller == "drive_column":
        codes, clocks = drive_column(technique, frame, plain=plain)
    else:
        codes, clocks = np.empty_like(frame.codes), np.empty(frame.shape[0])
        for index, (read, columns) in enumerate(control_rows(technique, frame.levels, frame.chip)):
            codes[index], clocks[index] = read, columns._clocks
    return Conversion(codes, clocks, frame.chip.bits)


def control_rows(
    technique: Technique, rows: Iterable[Array], chip: Chip, make: type[Columns] = Columns
) -> Iterator[tuple[Array, Any]]:
    """Take `control` through rows of levels, as far as the caller reads on.

    Yields each row's codes, and the columns that `make` made for it.
    """
    memory: dict[Any, Any] = {}
    for levels in rows:
        columns = make(levels, chip, technique.division, memory)
        codes = _checked_codes(technique.control(columns), levels.shape, chip, "control()")
        if columns._previous is None:
            raise TechniqueError("control() asked nothing; convert by calling columns.below()")
        yield codes, columns


def _by_fast_path(technique: Technique, frame: Frame) -> Conversion:
    returned: Any = technique.fast(frame)
    if not (isinstance(returned, tuple) and len(returned) == 2):
        raise TechniqueError(f"fast() returned {type(returned).__name__}; return (codes, clocks)")
    codes = _checked_codes(returned[0], frame.shape, frame.chip, "fast()")
    clocks, rows = np.asarray(returned[1]), frame.shape[0]
    per_frame = technique.division == "pixel-parallel"
    if clocks.dtype.kind not in "uif" or clocks.shape not in ((), () if per_frame else (rows,)):
        wanted = "one number for the frame" if per_frame else "one number, or one for each row"
        raise TechniqueError(f"fast() returned {clocks.shape} {clocks.dtype} clocks; give {wanted}")
    if not (np.isfinite(clocks).all() and clocks.min() >= 1):
        raise TechniqueError(f"fast() claims {clocks.min()} clocks; a conversion takes at least 1")
    cycles = np.full(rows, clocks / rows if per_frame else clocks, dtype=np.float64)
    return Conversion(codes, cycles, frame.chip.bits)


def _checked_codes(returned: Any, shape: tuple[int, ...], chip: Chip, method: str) -> Array:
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
    return np.ascontiguousarray(codes, dtype=code_type(chip.bits))
