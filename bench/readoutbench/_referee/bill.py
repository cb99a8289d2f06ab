"""The hardware that a column converter needs, from a log of what it does at every level."""

import math

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._circuit.hardware import Bill
from readoutbench._compile.objects import Floats, compilable
from readoutbench._referee.meter import Meter

# An entry is a kind, a stage, and the five numbers that `PartsLog` describes.
RAMP, LEVEL, CYCLE = range(3)
ENTRY = 7

_FINEST_GRID = 2.0**-24  # of the range


@compilable
class PartsLog:
    """A column notes here what its references did. The first item of `entries` is their number."""

    entries: Floats
    room: int
    _follows_a_ramp: bool
    _has_base: bool
    _base: float

    def ramp(self, meter: Meter, steps: int, first: float, step: float, moment: float) -> None:
        """Note a ramp that has just ended, from its first edge and the step after that.

        Its `moment` is the sum of each edge's height above the first, times its place.
        """
        span, is_on_a_dac = meter.reference - first, meter.ramp_is_on_a_dac
        if is_on_a_dac:  # The DAC sets the ramp's offset.
            self.level(meter, first - step)
        if steps > 1 or not is_on_a_dac:
            self._note(
                RAMP, meter, meter.clocks, steps, 0.0 if is_on_a_dac else first, span, moment
            )
            self._follows_a_ramp, self._has_base = True, False

    def level(self, meter: Meter, level: float) -> None:
        """Note a level of the column's DAC, and how far it is from the first since a ramp."""
        if not self._has_base:
            self._base, self._has_base = level, True
        self._note(LEVEL, meter, level, level - self._base, int(self._follows_a_ramp), 0.0, 0.0)

    def cycle(self, meter: Meter, low: float, dac: float, amplifiers: int) -> None:
        self._note(CYCLE, meter, meter.reference, low, dac, amplifiers, 0.0)

    def _note(
        self, kind: int, meter: Meter, a: float, b: float, c: float, d: float, e: float
    ) -> None:
        entry = float(kind), float(meter.stages), float(a), float(b), float(c), float(d), float(e)
        count, is_new = int(self.entries[0]), False
        at = 1 + ENTRY * min(count, self.room - 1)
        for place in range(ENTRY):
            is_new |= count == 0 or entry[place] != self.entries[at - ENTRY + place]
            self.entries[at + place] = entry[place]
        self.entries[0] += is_new


def parts_of(entries: Array, full_scale: int, shares_ramps_by: str) -> Bill:
    """Count ramps, holds, amplifiers and DAC bits. Each row of `entries` is one of the log's."""
    ramps, shared_at = _ramps(entries[entries[:, 0] == RAMP, 2:], shares_ramps_by)
    may_hold = shares_ramps_by == "hold"
    bill = {"ramps": ramps, "holds": shared_at * may_hold, "dac_bits": 0}
    bill["amplifiers"] = int(shares_ramps_by == "amplifier" and shared_at > 0)
    for stage in np.unique(entries[:, 1]):
        levels, cycles = (
            entries[(entries[:, 0] == kind) & (entries[:, 1] == stage), 2:]
            for kind in (LEVEL, CYCLE)
        )
        is_held = may_hold * levels[:, 2] > 0
        compared = np.concatenate([levels[~is_held, 0], cycles[:, 0], cycles[:, 1]])
        # The ends of the range are the supply's own levels.
        compared = np.unique(compared[(compared > 0) & (compared < full_scale)])
        dacs, has_zero = cycles[:, 2], (cycles[:, 0] != cycles[:, 1]).any()
        fed_back = np.unique([*dacs[dacs != 0], *-dacs[dacs != 0], *[0.0] * int(has_zero)])
        bill["dac_bits"] += _bits(np.unique(levels[is_held, 1]), full_scale, 1)
        bill["dac_bits"] += max(_bits(compared, full_scale, 1), _bits(fed_back, full_scale, 0))
        bill["holds"] += int(is_held.any())
        bill["amplifiers"] += int(cycles[:, 3].max(initial=0))
    return bill


def _ramps(courses: Array, shares_ramps_by: str) -> tuple[int, int]:
    """Return the most ramps that run at once, and at how many times a column's part saves some."""
    wanted = _distinct(courses)
    shapes = wanted.copy()
    if shares_ramps_by == "hold":
        shapes[:, 2] = 0
    elif shares_ramps_by == "amplifier":
        shapes[:, 2:] /= np.abs(shapes[:, 2:4]).max(axis=1, initial=_FINEST_GRID)[:, None]
    ends, steps = _distinct(shapes)[:, :2].T
    times = np.unique(ends)
    # Each is counted in the middle of a last step, where rounding cannot matter.
    at_once = (np.sum((ends - steps < time - 0.5) & (ends >= time)) for time in times)
    saves = (np.sum(wanted[:, 0] == time) > np.sum(ends == time) for time in times)
    return int(max(at_once, default=0)), int(sum(saves))


def _distinct(rows: Array) -> Array:
    """Return the different rows. Those that differ only by rounding count as one."""
    mantissas, exponents = np.frexp(rows.round(9))
    rounded = np.ldexp(mantissas.round(9), exponents)
    # Sorting one mix of the numbers is far quicker than sorting whole rows.
    return rounded[
        np.unique((rounded * np.sqrt([2, 3, 5, 7, 11])).sum(axis=1), return_index=True)[1]
    ]


def _bits(levels: Array, full_scale: int, below_the_lowest: int) -> int:
    """Return the bits of the grid that these lie on. Thresholds have a code below them too."""
    if not len(levels):
        return 0
    gaps, doubt, grid = np.diff(levels), _FINEST_GRID * full_scale, 0.0
    for gap in np.unique(gaps).tolist():
        while gap > doubt:  # Euclid's algorithm
            grid, gap = gap, abs(math.remainder(grid, gap))
    points = round(np.ptp(levels) / grid) + 1 if grid else 1
    return math.ceil(math.log2(points + below_the_lowest))
