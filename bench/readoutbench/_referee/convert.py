"""Converting a frame, by the controller or by the fast path."""

from dataclasses import replace
from functools import partial

from readoutbench._base.errors import UserError
from readoutbench._circuit.energy import Events
from readoutbench._referee.column_tables import by_recall
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.drive_column import drive_column
from readoutbench._referee.drive_ramp import drive_ramp, drive_ramp_briefly
from readoutbench._referee.status import UNCOUNTABLE
from readoutbench._referee.technique import Technique, controller_of, has_controller, has_fast_path
from readoutbench._referee.whole_rows.control import by_control, in_some_rows
from readoutbench._referee.whole_rows.fast import by_fast_path
from readoutbench._sensor.frame import Frame


def convert_frame(technique: Technique, frame: Frame, *, ranks_events: bool = False) -> Conversion:
    """By the fast path if there is one and the circuit is ideal; else by the controller."""
    if objection := technique.objection(frame.chip):
        raise UserError(f"{technique.name}: {objection}")
    if goes_by_fast_path(technique, frame):
        claimed = by_fast_path(technique, frame)
        behind = technique, frame, float(claimed.cycles.mean()), ranks_events
        return replace(claimed, _events=partial(_events_behind_fast_path, *behind))
    if not has_controller(type(technique)):
        raise UserError(f"{technique.name}: {UNCOUNTABLE}")
    return by_controller(technique, frame)


def goes_by_fast_path(technique: Technique, frame: Frame) -> bool:
    return has_fast_path(type(technique)) and frame.chip.circuit.is_ideal


def convert_in_a_sweep(technique: Technique, frame: Frame) -> Conversion:
    """The same codes and clocks, but nothing for the referee to judge, and events on demand."""

    def events() -> Events:
        return convert_frame(technique, frame).events

    kind, read = type(technique), None
    if not has_fast_path(kind):
        controller = controller_of(kind)
        if controller == "drive_column":
            read = by_recall(technique, frame)
        elif controller == "drive_ramp" and not technique.objection(frame.chip):
            read = drive_ramp_briefly(technique, frame)
    return read[0].conversion(read[1], events, {}) if read else convert_frame(technique, frame)


def by_controller(technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
    """`plain` keeps a controller from being compiled."""
    controller = controller_of(type(technique))
    if controller == "drive_ramp":
        return drive_ramp(technique, frame, plain=plain)
    if controller == "drive_column":
        return drive_column(technique, frame, plain=plain)
    return by_control(technique, frame)


def _events_behind_fast_path(
    technique: Technique, frame: Frame, clocks: float, are_ranked: bool
) -> Events:
    """A few rows stand for all only if `control` does not remember; but all take long."""
    if controller_of(type(technique)) == "control":
        seen = in_some_rows(technique, frame)
        if not (are_ranked and seen.memory):
            return seen.events | {"comparator_clocks": clocks}
    return by_controller(technique, frame).events if has_controller(type(technique)) else {}
