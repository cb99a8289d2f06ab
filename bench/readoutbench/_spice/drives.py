"""The steps of one row, for converters that a SPICE source can reproduce exactly."""

import math
from typing import NamedTuple

from readoutbench._base.errors import UserError
from readoutbench._circuit.circuit import Circuit
from readoutbench._referee.convert import traces_of
from readoutbench._referee.technique import Technique
from readoutbench._referee.trace import Step, Trace
from readoutbench._sensor.frame import Frame


class Followed(NamedTuple):
    column: int
    level: float
    code: int


class Drive(NamedTuple):
    steps: list[Step]
    clocks: float
    followed: Followed | None = None
    """A shared ramp follows no column."""


def drives_of(technique: Technique, frame: Frame, row: int, *, plain: bool = False) -> list[Drive]:
    """Return a row's drives. With `plain`, the controller is not compiled for the rows above."""
    drives = []
    for trace in traces_of(technique, frame, row, plain=plain)[-1]:
        if cause := _why_unwritable(technique, trace, frame.chip.circuit):
            raise UserError(
                f"{technique.name} cannot be written as a PWL source: {cause}. "
                "It can be drawn, as .png, .svg or .pdf"
            )
        followed = None
        if trace.column is not None:
            followed = Followed(trace.column, float(frame.levels[row, trace.column]), trace.code)
        drives.append(Drive(trace.history, trace.clocks, followed))
    return drives


def driven_to(step: Step, settling: float) -> float:
    """Return the drive's level.

    On a free-running ramp it leads, so the lag meets the edge on time.
    """
    left = math.exp((step.begins - step.ends) / settling) if settling and step.free_move else 0.0
    return step.edge + step.free_move * left / (1 - left)


def _why_unwritable(technique: Technique, trace: Trace, circuit: Circuit) -> str | None:
    causes = {
        "its level rises during the exposure": technique.division == "pixel-parallel",
        "digital CDS converts a row twice; leave reset_range out": circuit.reset_range,
        "the drive is for a first-order lag, which has no slew; leave slew out": circuit.slew,
        f"with settle_to={circuit.settle_to}, the steps are too short for any drive to reach their "
        "edges; add settle_to=decision": circuit.settling and circuit.settle_to != "decision",
        "its amplifier moves the level, and not just a reference": trace.cycles,
        "it times a trip between two clocks, which no strobe shows": trace.timers,
        "it takes several samples of each pixel": trace.samples > 1,
    }
    return next((cause for cause, holds in causes.items() if holds), None)
