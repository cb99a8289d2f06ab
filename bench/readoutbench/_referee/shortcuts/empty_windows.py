"""Running through an even ramp bin by bin. A deep row has far fewer bins than windows."""

from readoutbench._compile.inner import borrowing
from readoutbench._referee.meter import Meter
from readoutbench._referee.parts.edges import limited
from readoutbench._referee.parts.row import Row
from readoutbench._referee.shortcuts.histograms import in_use_below


@borrowing
def skip_empty_windows(
    row: Row, meter: Meter, low: int, step: int, windows: int, most: int, early_stop: bool
) -> int:
    """Latch up to so many windows at their middles, and return how many.

    It stops before one that holds more than `most` columns. The circuit must take no time.
    """
    place, full_scale = row.latched, meter.prices.full_scale
    window, steps_on, per_code = -1, 0, 1 / step
    while row.below[place] < row.width:
        window = int((row.codes[place] - low + 0.5) * per_code)
        if window >= windows:
            break
        bottom = low + window * step
        above = in_use_below(row.in_use, min(bottom + step, full_scale))
        if row.below[above] - row.below[place] > most:
            windows = window
            break
        row.reads[place] = limited(2 * bottom + step - 1, 2 * (full_scale - 1))
        steps_on += (row.below[place + 1] - row.below[place]) * (window + 1)
        place += 1
    row.latched = row.tripped = place
    row.waiting = row.width - row.below[place]
    if early_stop and not row.waiting:
        windows = window + 1
    if windows:
        meter.rise(float(low + windows * step), windows, steps_on + row.waiting * windows)
    return windows
