"""Steep ramps whose crossing time is measured more finely than the clock."""

import math
from collections.abc import Iterator
from typing import Any

import readoutbench as rb
from readoutbench_techniques import freedoms, sources, sweeps


class TimeStretched(freedoms.StepsCoarsely):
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

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield {}
        for lsb in freedoms.lsbs(chip):
            # The ramp and the timer then take equally long, and least together.
            yield {"stretch": round(math.sqrt(math.ceil(chip.full_scale / lsb))), "lsb": lsb}
        if chip.circuit.delay_spread:  # the timer measures that too, so a steep ramp does not pay
            yield from rb.grid(stretch=sweeps.whole_ladder(2, 32, 10), lsb=[1, 2])

    def drive_column(self, column: rb.Column) -> float:
        lsb, slope = self.lsb, self.stretch * self.lsb
        whole = column.ramp(0, slope, math.ceil(column.level_range / slope))
        ticks = column.timer(self.stretch, lsb / (1 + self.gain_error))
        return whole * slope + ticks * lsb + (lsb - 1) / 2


class TdcInterpolated(freedoms.StepsCoarsely):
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
        "The survey gives no number of phases, so it has as many as the suite allows.",
    )

    phases: int = rb.setting(8, "phases of a clock", ge=2, le=256)
    delay_error: float = rb.setting(0.0, "relative error of a delay element", ge=-0.5, le=0.5)
    calibrate: bool = rb.setting(True, "correct the delay, for 5% more time")

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        most = min(max(chip.circuit.flash_phases, 2), 256)
        yield from rb.grid(phases=[phases for phases in (2, 4) if phases < most])
        yield from rb.grid(phases=[most], lsb=freedoms.lsbs(chip))
        if chip.circuit.delay_spread:
            yield from rb.grid(phases=sweeps.whole_ladder(2, max(most - 1, 2), 8), lsb=[1, 2])

    def drive_column(self, column: rb.Column) -> float:
        phases, lsb, delay = self.phases, self.lsb, 1 + self.delay_error
        steps = math.ceil(column.level_range / (phases * lsb))
        whole = column.ramp(0, phases * lsb, steps)
        tap = column.timer(2 * phases + 1, delay * lsb, flash=True)  # enough for the shortest delay
        taps_in_a_clock = phases
        if self.calibrate:
            column.idle(1.05 * steps - steps)
            taps_in_a_clock = math.ceil(phases / delay)
        phase = min((2 * tap + 1) * phases // (2 * taps_in_a_clock), phases - 1)
        return (whole * phases + phase) * lsb + (lsb - 1) / 2
