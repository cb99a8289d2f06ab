"""From clocks to line time, frame rate and activity."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field

from readoutbench._base.errors import UserError, unknown
from readoutbench._base.validation import Model, sensible
from readoutbench._circuit.chip import Amount, Chip
from readoutbench._circuit.energy import Events

LineTime = Literal["variable", "fixed"]
"""Whether a row takes only the clocks that it needs, or every row as many as the slowest."""
LINE_TIMES: tuple[LineTime, ...] = get_args(LineTime)


class Timing(Model):
    """These figures of a chip turn clocks into seconds."""

    name: str = "custom"
    clock_hz: Annotated[float, sensible(1e-3, 1e15)] = Field(gt=0)
    rows: Annotated[int, sensible(1, 1e9)] = Field(ge=1, description="conversions a frame")
    row_overhead: Amount = Field(default=0, ge=0, description="clocks to sample and read out a row")
    columns: Annotated[int | None, sensible(1, 1e9)] = None
    """The width of the array, for its power and its read-out."""
    bus_bits: Annotated[int | None, sensible(1, 1e9)] = None
    """The bits that leave a pixel array in a clock."""
    frame_rate: Annotated[float | None, sensible(1e-6, 1e12)] = None
    """The frames a second that the designer wants."""

    def read_out_clocks(self, bits_a_pixel: int) -> float:
        """Return the time to read a row of pixel converters out, or 0 if the bus is not known."""
        return bits_a_pixel * self.columns / self.bus_bits if self.columns and self.bus_bits else 0


PRESETS = {
    timing.name: timing
    for timing in [
        # The thesis's 10-bit chip. At its stated 5 MHz it would give 32.6 fps, so the step time and
        # the overhead are fitted to the measured 3.65 fps, and 16.5 and 20.7 with look-ahead.
        Timing(name="sslar-200x150", clock_hz=645.5e3, rows=150, row_overhead=155),
        # Its 12-bit 1292x732 successor converts two rows at once. The report states no clock, so
        # this is the one that the first chip states.
        Timing(name="sslar-720p", clock_hz=5e6, rows=732 // 2),
    ]
}
DEFAULT_PRESET = "sslar-200x150"


def preset(name: str) -> Timing:
    if name not in PRESETS:
        raise UserError(unknown("timing preset", name, PRESETS))
    return PRESETS[name]


def timing_figures(
    timing: Timing, chip: Chip, clocks: float, events: Events, declared: float
) -> dict[str, Any]:
    """Return the line time, frame rate and activity of a converter that takes `clocks` a row.

    The `declared` comparator clocks are used only if there are no `events`.

    Activity is comparator clocks for each pixel, over the plain ramp's: the energy of a frame, and
    the power if the time that is saved is spent idle. Spent on frame rate, the power follows
    `activity_at_full_rate` instead.
    """
    plain, line = chip.plain_clocks, clocks + timing.row_overhead
    activity = events.get("comparator_clocks", declared) / plain
    gain = (plain + timing.row_overhead) / line
    return {
        "frame_clocks": clocks * timing.rows,
        "line_time_us": line / timing.clock_hz * 1e6,
        "frame_rate": timing.clock_hz / (line * timing.rows),
        "frame_rate_gain": gain,
        "activity": activity,
        "activity_at_full_rate": activity * gain,
        "gated_activity": events["gated_comparator_clocks"] / plain if events else None,
        "energy_status": "counted" if events else "declared",
        **events,
    }
