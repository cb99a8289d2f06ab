"""Converting a frame, and judging the conversion. The rest of the host comes in here."""

import warnings
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import Advice, UserError
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.hardware import Bill, most_of
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.digital_cds import difference
from readoutbench._referee.drivers.column import ColumnDriver
from readoutbench._referee.drivers.control import ControlDriver
from readoutbench._referee.drivers.driver import Driver
from readoutbench._referee.drivers.pixel import PixelDriver
from readoutbench._referee.drivers.ramp import RampDriver
from readoutbench._referee.status import UNCOUNTABLE
from readoutbench._referee.technique import Technique, controller_of, has_controller, has_fast_path
from readoutbench._referee.trace import Trace
from readoutbench._referee.uses import Uses
from readoutbench._referee.whole_rows.fast import by_fast_path
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.reset import chips_of, frames_of

SECONDS_A_SCENE, SECONDS_IF_THOROUGH = 2.0, 20.0
_SHARE_FOR_OWN_ANSWERS = 0.1
_FOLLOWED_COLUMNS = 3
_DRIVERS = {each.method: each() for each in (RampDriver, ColumnDriver, PixelDriver, ControlDriver)}


@dataclass(frozen=True)
class Verdict:
    references: int
    """The most different references that were seen in use at once."""
    uses: Uses
    dispute: str | None = None


def driver_of(technique: Technique | type[Technique]) -> Driver:
    """Return the driver for a converter, which must have a controller."""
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
    if _is_claimed(technique, frame):
        claimed = by_fast_path(technique, frame)
        count = partial(driver_of(technique).spent_behind, technique, frame, claimed, ranks_events)
        conversion = replace(claimed, _spending=count)
    else:
        conversion = by_controller(technique, frame)
    return replace(conversion, _billing=partial(bill_of, technique, frame.chip, frame.shape[1]))


def by_controller(technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
    """Convert a frame by the controller. With `plain`, the controller is not compiled."""
    frames = _frames(technique, frame)
    *reset, signal = (driver_of(technique).convert(technique, each, plain=plain) for each in frames)
    return difference(frame, frames[0].levels, reset[0], signal) if reset else signal


def bill_of(technique: Technique, chip: Chip, width: int) -> Bill:
    """List the hardware that a converter needs for rows of this width, whatever they hold."""
    if not has_controller(type(technique)):
        return {}
    # The conversion itself gives the advice.
    with warnings.catch_warnings(action="ignore", category=Advice):
        return most_of(driver_of(technique).bill(technique, each, width) for each in chips_of(chip))


def judge(technique: Technique, frame: Frame, conversion: Conversion, seconds: float) -> Verdict:
    """Make the checks that a single conversion cannot, within about so many seconds."""
    driver, signal = driver_of(technique), _frames(technique, frame)[-1]
    dispute = (
        fault_in(technique, frame, conversion, seconds * (1 - _SHARE_FOR_OWN_ANSWERS))
        or driver.broken_rule(technique, signal)
        or driver.borrowed_codes(technique, signal, seconds * _SHARE_FOR_OWN_ANSWERS)
    )
    return Verdict(driver.references(technique, signal), conversion._spent.uses, dispute)


def fault_in(
    technique: Technique, frame: Frame, conversion: Conversion, seconds: float = 0
) -> str | None:
    """Name a rule that this conversion broke, or say how its fast path differs from the truth."""
    if _is_claimed(technique, frame):
        return driver_of(technique).replay(technique, frame, conversion, seconds)
    return conversion._breach


def traces_of(
    technique: Technique, frame: Frame, row: int, *, plain: bool = False
) -> list[list[Trace]]:
    """Trace each conversion of a row: its ramp, or its darkest, middle and brightest column."""
    ranks = np.linspace(0, frame.shape[1] - 1, _FOLLOWED_COLUMNS).astype(int)
    followed = np.argsort(frame.levels[row], kind="stable")[ranks].tolist()
    driver = driver_of(technique)
    frames = _frames(technique, frame)
    return [driver.traces(technique, each, row, followed, plain) for each in frames]


def record_ramp(technique: Technique, frame: Frame, row: int) -> list[tuple[Array, Array]]:
    """Return the clocks and references of one row. Columns that go the same way share a line."""
    conversions, lines = traces_of(technique, frame, row), {}
    begins = np.cumsum([0, *(max(trace.clocks for trace in each) for each in conversions)])
    for traces in zip(*conversions, strict=True):
        parts = [
            np.add(trace.line(), [[begin], [0]])
            for trace, begin in zip(traces, begins, strict=False)
        ]
        clocks, references = np.hstack(parts)
        lines[references.tobytes()] = clocks, references
    return list(lines.values())


def _frames(technique: Technique, frame: Frame) -> list[Frame]:
    return frames_of(frame) if driver_of(technique).converts_rows else [frame]


def _is_claimed(technique: Technique, frame: Frame) -> bool:
    """Return whether the fast path converts this frame in place of the controller."""
    kind = type(technique)
    has_both = has_controller(kind) and has_fast_path(kind)
    return has_both and driver_of(kind).converts_rows and frame.chip.circuit.is_ideal
