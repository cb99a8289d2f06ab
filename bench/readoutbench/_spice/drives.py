"""The steps of one row: of its shared ramp, or of the columns that are followed."""

from dataclasses import replace
from typing import NamedTuple

from readoutbench._base.errors import UserError
from readoutbench._circuit.circuit import Circuit
from readoutbench._referee.convert import by_controller
from readoutbench._referee.record import followed_columns
from readoutbench._referee.record_column import watch_column
from readoutbench._referee.record_row import watch_row
from readoutbench._referee.technique import Technique, controller_of
from readoutbench._sensor.frame import Frame
from readoutbench._spice.steps import Step, TimedColumn, TimedRamp, Unwritable

# These are for the test bench to add.
_NO_ERRORS = {"comparator_noise": 0, "reference_mismatch": 0, "delay_spread": 0}


class Followed(NamedTuple):
    column: int
    level: float
    code: int


class Drive(NamedTuple):
    steps: list[Step]
    clocks: float
    followed: Followed | None = None
    """None of a shared ramp."""


def drives_of(technique: Technique, frame: Frame, row: int, *, plain: bool = False) -> list[Drive]:
    """`plain` keeps the controller from being compiled for the rows above."""
    circuit = frame.chip.circuit.model_copy(update=_NO_ERRORS)
    quiet = Frame(frame.levels[: row + 1], replace(frame.chip, circuit=circuit))
    try:
        _need_a_plain_lag(circuit)
        match controller_of(type(technique)):
            case "drive_ramp":
                ramp = watch_row(TimedRamp, technique._stand_in(quiet), quiet, row, plain=plain)
                return [Drive(ramp.steps, ramp.clocks)]
            case "drive_column":
                return _of_columns(technique, quiet, plain)
        raise Unwritable("control() does not say which steps wait, as drive_ramp() does")
    except Unwritable as cause:
        raise UserError(
            f"{technique.name} cannot be written as a PWL source: {cause}. "
            "It can be drawn, as .png, .svg or .pdf"
        ) from None


def _need_a_plain_lag(circuit: Circuit) -> None:
    if circuit.slew:
        raise Unwritable("the drive is for a first-order lag, which has no slew; leave slew out")
    if circuit.settling and circuit.settle_to != "decision":
        raise Unwritable(
            f"settle_to={circuit.settle_to} prices steps that no drive would bring to their edges "
            "in time; add settle_to=decision"
        )


def _of_columns(technique: Technique, frame: Frame, plain: bool) -> list[Drive]:
    """Of the frame's last row."""
    drives = []
    for index in followed_columns(frame.levels[-1]):
        alone = Frame(frame.levels[:, [index]], frame.chip)
        codes = by_controller(technique, alone, plain=plain).codes[:, 0].tolist()
        above, code = [0, *codes][-2:]
        level = float(alone.levels[-1, 0])
        column = watch_column(TimedColumn, technique, frame, level, above)
        drives.append(Drive(column.steps, column.clocks, Followed(int(index), level, code)))
    return drives
