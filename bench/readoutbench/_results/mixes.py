"""Where the lower convex hull of cost against margin crosses a margin of 0, in each of many draws.

Importing this imports numba.
"""

from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._compile.inner import borrowing
from readoutbench._compile.kernel import kernel

_NONE = -1


class Mixes(NamedTuple):
    """For each draw of the scenes, it holds the indices of two settings and the second's share."""

    meeting: Array
    beyond: Array
    share: Array

    def of(self, figures: Array) -> Array:
        """Mix figures given by draw and setting. The result is infinite if none meets the tier."""
        draws = np.arange(len(figures))
        with np.errstate(invalid="ignore"):
            first, second = figures[draws, self.meeting], figures[draws, self.beyond]
            mixed = np.where(self.share > 0, first + self.share * (second - first), first)
        return np.where(self.meeting == _NONE, np.inf, mixed)


def cheapest_mixes(costs: Array, margins: Array, reach: float) -> Mixes:
    """Find the cheapest mix of two settings in each draw.

    Settings that miss the tier by more than `reach` are left out: their rows would show as stripes.
    """
    draws = len(costs)
    mixes = Mixes(np.zeros(draws, np.int64), np.zeros(draws, np.int64), np.zeros(draws))
    _find(np.asarray(costs, float), np.asarray(margins, float), float(reach), *mixes)
    return mixes


@kernel(error_model="numpy")
def _find(
    costs: Array, margins: Array, reach: float, meeting: Array, beyond: Array, share: Array
) -> None:
    for draw in range(len(costs)):
        meeting[draw], beyond[draw], share[draw] = _mix(costs[draw], margins[draw], reach)


@borrowing
def _mix(costs: Array, margins: Array, reach: float) -> tuple[int, int, float]:
    """From the cheapest setting that meets the tier, take tangents to either side in turn."""
    meeting = beyond = _NONE
    for each in range(len(costs)):
        if margins[each] >= 0 and (meeting == _NONE or costs[each] < costs[meeting]):
            meeting = each
    if meeting == _NONE:
        return meeting, beyond, 0.0
    dearest = costs[meeting]
    for _ in range(len(costs)):
        beyond, before = _tangent(costs, margins, meeting, -reach, 0.0, dearest), meeting
        if beyond == _NONE:
            return meeting, beyond, 0.0
        meeting = _tangent(costs, margins, beyond, 0.0, np.inf, np.inf)
        if meeting in (before, _NONE):
            meeting = before
            break
    return meeting, beyond, margins[meeting] / (margins[meeting] - margins[beyond])


@borrowing
def _tangent(
    costs: Array, margins: Array, start: int, low: float, high: float, dearest: float
) -> int:
    """Return the setting with the least slope from `start`, among margins in [`low`, `high`)."""
    found, least = _NONE, np.inf
    for each in range(len(costs)):
        if low <= margins[each] < high and costs[each] < dearest:
            slope = (costs[each] - costs[start]) / abs(margins[each] - margins[start])
            if slope < least:
                found, least = each, slope
    return found
