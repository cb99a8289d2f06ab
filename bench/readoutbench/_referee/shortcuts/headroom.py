"""Finding the steps of a column's answers, from which `tables` are made."""

import numpy as np

from readoutbench._compile.objects import compilable

# This share of the range is far above the rounding of a double, and far below that of a level.
_ROUNDING = 1e-11


@compilable
class Headroom:
    """It finds how far the pixel's level could rise without changing any answer."""

    is_wanted: bool
    level_range: int
    codes: float

    def note(self, gap: float, scale: float) -> None:
        """Note that an answer changes if the compared signal, of this scale, moves by `gap`."""
        if self.is_wanted and ((gap > 0 and scale > 0) or (gap <= 0 and scale < 0)):
            doubt = _ROUNDING * self.level_range * (1 + abs(scale))
            self.codes = min(self.codes, (abs(gap) - doubt) / abs(scale))

    def next_level(self, level: float) -> float:
        """Return the next single-precision level that may be answered otherwise."""
        reach = min(level + self.codes, self.level_range)
        end = np.float32(max(reach, level))
        return float(np.nextafter(end, np.float32(np.inf)) if end < reach or end == level else end)
