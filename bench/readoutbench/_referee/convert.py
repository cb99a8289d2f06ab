"""Converting a frame, and judging the conversion. The rest of the host comes in here."""

from dataclasses import dataclass, replace
from functools import partial

from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.drivers.column import ColumnDriver
from readoutbench._referee.drivers.control import ControlDriver
from readoutbench._referee.drivers.driver import Driver
from readoutbench._referee.drivers.ramp import RampDriver
from readoutbench._referee.status import UNCOUNTABLE
from readoutbench._referee.technique import Technique, controller_of, has_controller, has_fast_path
from readoutbench._referee.uses import Uses
from readoutbench._referee.whole_rows.fast import by_fast_path
from readoutbench._sensor.frame import Frame

SECONDS_A_SCENE, SECONDS_IF_THOROUGH = 2.0, 20.0
_SHARE_FOR_OWN_ANSWERS = 0.1
_DRIVERS = {each.method: each for each in (RampDriver(), ColumnDriver(), ControlDriver())}


@dataclass(frozen=True)
class Verdict:
    references: int
    """The most different references that were seen in use at once."""
    uses: Uses
    dispute: str | None = None


def driver_of(technique: Technique | type[Technique]) -> Driver:
    """The converter must have a controller."""
    kind = technique if isinstance(technique, type) else type(technique)
    return _DRIVERS[str(controller_of(kind))]


def convert_frame(technique: Technique, frame: Frame, *, ranks_events: bool = False) -> Conversion:
    """Convert by the fast path if there is one and the circuit is ideal, else by the controller."""
    if objection := technique.objection(frame.chip):
        raise UserError(f"{technique.name}: {objection}")
    if not has_controller(type(technique)):
        if not frame.chip.circuit.is_ideal:
            raise UserError(f"{technique.name}: {UNCOUNTABLE}")
        return by_fast_path(technique, frame)
    if not _is_claimed(technique, frame):
        return by_controller(technique, frame)
    claimed = by_fast_path(technique, frame)
    count = partial(driver_of(technique).spent_behind, technique, frame, claimed, ranks_events)
    return replace(claimed, _spending=count)


def by_controller(technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
    """`plain` keeps a controller from being compiled."""
    return driver_of(technique).convert(technique, frame, plain=plain)


def judge(technique: Technique, frame: Frame, conversion: Conversion, seconds: float) -> Verdict:
    """Make the checks that a single conversion cannot, within about so many seconds."""
    driver = driver_of(technique)
    dispute = (
        fault_in(technique, frame, conversion, seconds * (1 - _SHARE_FOR_OWN_ANSWERS))
        or driver.broken_rule(technique, frame)
        or driver.borrowed_codes(technique, frame, seconds * _SHARE_FOR_OWN_ANSWERS)
    )
    return Verdict(driver.references(technique, frame), conversion._spent.uses, dispute)


def fault_in(
    technique: Technique, frame: Frame, conversion: Conversion, seconds: float = 0
) -> str | None:
    """Name a rule that this conversion broke, or say how its fast path is untrue."""
    if _is_claimed(technique, frame):
        return driver_of(technique).replay(technique, frame, conversion, seconds)
    return conversion._breach


def record_ramp(technique: Technique, frame: Frame, row: int) -> list[tuple[Array, Array]]:
    """Return the clocks and references of one row. Columns that go the same way share a line."""
    lines = (trace.line() for trace in driver_of(technique).traces(technique, frame, row))
    return list({line[1].tobytes(): line for line in lines}.values())


def _is_claimed(technique: Technique, frame: Frame) -> bool:
    """Whether a fast path stands in for its controller."""
    kind = type(technique)
    return has_controller(kind) and has_fast_path(kind) and frame.chip.circuit.is_ideal
