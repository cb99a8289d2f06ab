"""What the referee still has to check after a conversion."""

from dataclasses import dataclass

import numpy as np

from readoutbench._referee.conversion import Conversion
from readoutbench._referee.convert import by_controller, goes_by_fast_path
from readoutbench._referee.drive_column import keeps_state
from readoutbench._referee.status import KEEPS_STATE
from readoutbench._referee.technique import Technique, controller_of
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
    is_fast = goes_by_fast_path(technique, frame)
    if controller_of(type(technique)) == "control":
        return _of_control(technique, frame, claimed, seconds, is_fast)
    counted = by_controller(technique, frame) if is_fast else claimed
    dispute = (disagreement(claimed, rows_of(counted)) if is_fast else None) or counted._breach
    if counted._last_references is None:
        return Verdict(1, counted._uses, dispute)
    if not (dispute or counted._order_was_tried) and keeps_state(technique, frame):
        dispute = KEEPS_STATE
    different = np.count_nonzero(np.diff(np.sort(counted._last_references)), axis=1)
    return Verdict(1 + int(different.max()), counted._uses, dispute)


def fault_on_a_test_field(technique: Technique, field: Frame, claimed: Conversion) -> str | None:
    """A metric's own exposures decide a tier, so they are held to the rules as a scene is."""
    controller = controller_of(type(technique))
    if not (controller and goes_by_fast_path(technique, field)):
        return claimed._breach
    if controller == "control":
        return replay(technique, field, claimed, seconds=0)
    counted = by_controller(technique, field)
    return disagreement(claimed, rows_of(counted)) or counted._breach


def _of_control(
    technique: Technique, frame: Frame, claimed: Conversion, seconds: float, is_fast: bool
) -> Verdict:
    references, uses, dispute = 1, claimed._uses, None
    if is_fast:
        dispute = replay(technique, frame, claimed, seconds * (1 - _SHARE_FOR_OWN_ANSWERS))
        uses = in_some_rows(technique, frame).uses
    dispute = dispute or borrowed_codes(technique, frame, seconds * _SHARE_FOR_OWN_ANSWERS)
    if technique.division != "shared-ramp":
        # From fixed rows, so that equal runs store equal figures.
        rows = np.linspace(0, frame.shape[0] - 1, _ROWS_FOR_REFERENCES).astype(int)
        driven = control_rows(technique, frame, rows)
        references = max(row.columns._costs.most_references for row in driven)
    return Verdict(references, uses, dispute)
