"""From clocks to line time, frame rate and activity."""

from pydantic import Field

from readoutbench._base.errors import UserError, unknown
from readoutbench._base.validation import Model


class Timing(Model):
    """The chip that clocks are turned into seconds for."""

    name: str = "custom"
    clock_hz: float = Field(gt=0)
    rows: int = Field(ge=1, description="conversions a frame")
    row_overhead: float = Field(default=0, ge=0, description="clocks to sample and read out a row")


PRESETS = {
    timing.name: timing
    for timing in [
        # The thesis's 10-bit chip, at its stated ADC clock.
        Timing(name="sslar-200x150", clock_hz=5e6, rows=150),
        # Its 12-bit 1292x732 successor converts two rows at once. The report states no clock, so
        # this keeps the first chip's.
        Timing(name="sslar-720p", clock_hz=5e6, rows=732 // 2),
    ]
}
DEFAULT_PRESET = "sslar-200x150"


def preset(name: str) -> Timing:
    if name not in PRESETS:
        raise UserError(unknown("timing preset", name, PRESETS))
    return PRESETS[name]


def timing_figures(
    timing: Timing, clocks: float, bits: int, comparators: float, frame_clocks: float | None = None
) -> dict[str, float]:
    """`clocks` are per row. A pixel array has `frame_clocks`, whatever its number of rows.

    Activity is comparator clocks for each pixel, over the plain ramp's: the energy of a frame, and
    the power if the time that is saved is spent idle. Spent on frame rate, the power follows
    `activity_at_full_rate` instead.
    """
    line = (clocks if frame_clocks is None else frame_clocks / timing.rows) + timing.row_overhead
    activity = comparators * (clocks if frame_clocks is None else frame_clocks) / (1 << bits)
    return {
        "line_time_us": line / timing.clock_hz * 1e6,
        "frame_rate": timing.clock_hz / (line * timing.rows),
        "activity": activity,
        "activity_at_full_rate": activity * ((1 << bits) + timing.row_overhead) / line,
    }
