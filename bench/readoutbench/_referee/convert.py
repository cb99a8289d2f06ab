"""Converting a frame, by the controller or by the fast path."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError, UserError
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.circuit import Circuit
from readoutbench._circuit.energy import Events
from readoutbench._referee.control import checked_codes, control_rows, mean_events
from readoutbench._referee.scalar.drive_column import drive_column
from readoutbench._referee.scalar.drive_ramp import drive_ramp
from readoutbench._referee.status import UNCOUNTABLE
from readoutbench._referee.technique import Technique, controller_of, has_controller, has_fast_path
from readoutbench._sensor.frame import Frame

_ROWS_FOR_EVENTS = 16


@dataclass(frozen=True, eq=False)
class Conversion:
    """A converted frame."""

    codes: Array
    cycles: Array
    """Clocks for each row. A pixel array's clocks for the frame are shared out over its rows."""
    bits: int
    _circuit: Circuit = field(default_factory=Circuit, repr=False)
    _events: Events | Callable[[], Events] = field(default_factory=dict, repr=False)

    @property
    def speedup(self) -> float:
        """The plain ramp's clocks for this frame, in the same circuit, over these."""
        plain = Chip(bits=self.bits, circuit=self._circuit).plain_clocks
        return float(plain * len(self.cycles) / self.cycles.sum())

    @cached_property
    def events(self) -> Events:
        """What costs energy, for each pixel. Empty where the host has seen no controller."""
        return self._events() if callable(self._events) else self._events

    def _repr_png_(self) -> bytes:
        from readoutbench._charts.frame import frame_picture

        return frame_picture(self.codes, self.cycles, self.bits, self.speedup)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_events": self.events}


def convert_frame(technique: Technique, frame: Frame) -> Conversion:
    """By the fast path if there is one and the circuit is ideal; else by the controller."""
    if objection := technique.objection(frame.chip):
        raise UserError(f"{technique.name}: {objection}")
    if has_fast_path(type(technique)) and frame.chip.circuit.is_ideal:
        return _by_fast_path(technique, frame)
    if not has_controller(type(technique)):
        raise UserError(f"{technique.name}: {UNCOUNTABLE}")
    return by_controller(technique, frame)


def by_controller(technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
    """`plain` keeps a controller from being compiled."""
    controller = controller_of(type(technique))
    if controller == "drive_ramp":
        codes, clocks, events = drive_ramp(technique._stand_in(frame), frame, plain=plain)
    elif controller == "drive_column":
        codes, clocks, events = drive_column(technique, frame, plain=plain)
    else:
        codes, clocks, each_row = np.empty_like(frame.codes), np.empty(frame.shape[0]), []
        for index, row in enumerate(control_rows(technique, frame, range(len(codes)))):
            codes[index], clocks[index] = row.codes, row.clocks
            each_row.append(row.events)
        events = mean_events(each_row)
    return Conversion(codes, clocks, frame.chip.bits, frame.chip.circuit, events)


def _events_behind_fast_path(technique: Technique, frame: Frame, clocks: float) -> Events:
    """From a sample of rows: the whole frame would take what the fast path is there to save."""
    if controller_of(type(technique)) != "control":
        return by_controller(technique, frame).events if has_controller(type(technique)) else {}
    rows = np.unique(np.linspace(0, frame.shape[0] - 1, _ROWS_FOR_EVENTS).astype(int))
    sampled = mean_events([row.events for row in control_rows(technique, frame, rows)])
    return sampled | {"comparator_clocks": clocks}


def _by_fast_path(technique: Technique, frame: Frame) -> Conversion:
    returned: Any = technique.fast(frame)
    if not (isinstance(returned, tuple) and len(returned) == 2):
        raise TechniqueError(f"fast() returned {type(returned).__name__}; return (codes, clocks)")
    codes = checked_codes(returned[0], frame.shape, frame.chip, "fast()")
    clocks, rows = np.asarray(returned[1]), frame.shape[0]
    per_frame = technique.division == "pixel-parallel"
    if clocks.dtype.kind not in "uif" or clocks.shape not in ((), () if per_frame else (rows,)):
        wanted = "one number for the frame" if per_frame else "one number, or one for each row"
        raise TechniqueError(f"fast() returned {clocks.shape} {clocks.dtype} clocks; give {wanted}")
    if not (np.isfinite(clocks).all() and clocks.min() >= 1):
        raise TechniqueError(f"fast() claims {clocks.min()} clocks; a conversion takes at least 1")
    cycles = np.full(rows, clocks / rows if per_frame else clocks, dtype=np.float64)
    events = partial(_events_behind_fast_path, technique, frame, float(cycles.mean()))
    return Conversion(codes, cycles, frame.chip.bits, _events=events)
