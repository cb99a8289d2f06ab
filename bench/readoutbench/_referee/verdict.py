"""What the referee still has to check after a conversion."""

from dataclasses import dataclass

import numpy as np

from readoutbench._referee.conversion import Conversion
from readoutbench._referee.convert import by_controller
from readoutbench._referee.drive_column import keeps_state, references_in_use
from readoutbench._referee.status import KEEPS_STATE
from readoutbench._referee.technique import Technique, controller_of, has_fast_path
from readoutbench._referee.uses import Uses
from readoutbench._referee.whole_rows.control import control_rows, in_some_rows
from readoutbench._referee.whole_rows.own_answers import borrowed_codes
from readoutbench._referee.whole_rows.replay import disagreement, replay, rows_of
from readoutbench._sensor.frame import Frame

SECONDS_A_SCENE, SECONDS_IF_THOROUGH = 2.0, 20.0
_SHARE_FOR_OWN_ANSWERS = 0.1
_ROWS_FOR_REFERENCES = 4


@dataclass(frozen=True)
class Verdict:
    references: int
    """The most different references that were seen in use at once."""
    uses: Uses
    dispute: str | None = None


def judge(technique: Technique, frame: Frame, claimed: Conversion, seconds: float) -> Verdict:
    """The host has run a ramp's every row and latch, so that has nothing to prove."""
    controller, uses, dispute = controller_of(type(technique)), claimed._uses, claimed._breach
    if has_fast_path(type(technique)) and frame.chip.circuit.is_ideal:
        if controller == "control":
            dispute = replay(technique, frame, claimed, seconds * (1 - _SHARE_FOR_OWN_ANSWERS))
            _, uses = in_some_rows(technique, frame)
        else:
            counted = by_controller(technique, frame)
            uses, dispute = (
                counted._uses,
                disagreement(claimed, rows_of(counted)) or counted._breach,
            )
    if controller == "control" and not dispute:
        dispute = borrowed_codes(technique, frame, seconds * _SHARE_FOR_OWN_ANSWERS)
    if controller == "drive_column" and not dispute and keeps_state(technique, frame):
        dispute = KEEPS_STATE
    return Verdict(_references(technique, frame), uses, dispute)


def _references(technique: Technique, frame: Frame) -> int:
    """From fixed rows, so that equal runs store equal figures."""
    controller = controller_of(type(technique))
    if controller == "drive_column":
        return references_in_use(technique, frame)
    if controller == "drive_ramp" or technique.division == "shared-ramp":
        return 1
    rows = np.linspace(0, frame.shape[0] - 1, _ROWS_FOR_REFERENCES).astype(int)
    return max(row.columns._costs.most_references for row in control_rows(technique, frame, rows))
