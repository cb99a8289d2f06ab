"""The plain ramp, ended as soon as it has nothing left to convert."""

from collections.abc import Iterable
from typing import Any

import readoutbench as rb
from readoutbench_techniques import freedoms
from readoutbench_techniques.fixed_ramps import SingleSlope


class EarlyStop(rb.Technique):
    """This is the plain ramp with a detector added. The row ends as soon as every column has
    tripped.

    It is listed only as a reference point. None of the papers' ramps stops early, but any of them
    could, so all but the plain ramp are ranked with an early stop. This converter shows how much of
    their gain comes from that.
    """

    name = "early-stop"
    full_name = "Ramp with early stop"
    listed_as = "control"
    citation = "A control added by the readoutbench project"
    assumptions = (freedoms.DETECTOR,)

    step: int = rb.setting(1, "codes a clock", ge=1, le=65536)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterable[dict[str, Any]]:
        return SingleSlope.sweep(chip)

    def drive_ramp(self, ramp: rb.Ramp) -> None:
        ramp.climb(range(0, ramp.full_scale + self.step, self.step), early_stop=True)
