"""Steep ramps whose crossing time is measured more finely than the clock."""

import math
from collections.abc import Iterable
from typing import Any

import readoutbench as rb
from readoutbench_techniques import sources


class TimeStretched(rb.Technique):
    """The ramp rises many codes a clock, and the counter takes the whole clocks. The time that is
    left over is stretched in each column, and counted by the same clock.
    """

    name = "time-stretched"
    full_name = "Time-stretched single slope"
    division = "multi-ramp"
    papers = (sources.PARK,)
    citation = sources.surveyed(*papers)
    silicon = {"Clocks": "80 at 10 bits", "Frame rate": "500 fps at VGA", "Power": "76 mW"}
    assumptions = ("The fine counter stops when it is full.",)

    stretch: int = rb.setting(16, "how many times the residue is stretched", ge=2, le=256)
    gain_error: float = rb.setting(0.0, "relative error of the stretcher", ge=-0.5, le=0.5)

    def drive_column(self, column: rb.Column) -> int:
        whole = column.ramp(0, self.stretch, math.ceil(column.full_scale / self.stretch))
        return whole * self.stretch + column.timer(self.stretch, 1 / (1 + self.gain_error))


class TdcInterpolated(rb.Technique):
    """The ramp rises several codes a clock. When a comparator trips, a flash time-to-digital
    converter latches how far the clock edge has run down a delay line, which gives the low bits.

    The delay line runs open-loop. After each ramp it measures one clock, and a multiplier scales
    the latched phase by the result.
    """

    name = "tdc-interpolated"
    full_name = "TDC-interpolated single slope"
    division = "multi-ramp"
    papers = (sources.LEVSKI,)
    citation = sources.surveyed(*papers)
    silicon = {"Ramp time": "1 µs at 12 bits", "Calibration": "under 5% of the ramp time"}
    assumptions = (
        "Reading the delay line takes no clock.",
        "The survey gives no number of phases; up to 8 are tried, as for the ramps of MRSS.",
    )

    phases: int = rb.setting(8, "phases of a clock", ge=2, le=256)
    delay_error: float = rb.setting(0.0, "relative error of a delay element", ge=-0.5, le=0.5)
    calibrate: bool = rb.setting(True, "correct the delay, for 5% more time")

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterable[dict[str, Any]]:
        return rb.grid(phases=[2, 4, 8])

    def drive_column(self, column: rb.Column) -> int:
        phases, delay = self.phases, 1 + self.delay_error
        steps = math.ceil(column.full_scale / phases)
        whole = column.ramp(0, phases, steps)
        tap = column.timer(2 * phases + 1, delay, flash=True)  # enough for the shortest delay
        taps_in_a_clock = phases
        if self.calibrate:
            column.idle(1.05 * steps - steps)
            taps_in_a_clock = math.ceil(phases / delay)
        return whole * phases + min((2 * tap + 1) * phases // (2 * taps_in_a_clock), phases - 1)
