"""When a comparator trips, given its delay, its noise and the mismatch of its references."""

from typing import Any

from readoutbench._compile.inner import borrowing
from readoutbench._compile.objects import compilable
from readoutbench._referee.meter import Meter
from readoutbench._referee.parts.edges import edge_at
from readoutbench._referee.parts.noise import Noise

_LAST_PHASE = 61


@borrowing
def trip_time(seen: float, low: float, pace: float, delay: float) -> float:
    """Return the clocks from the moment that a free-running ramp passes `low` until the trip.

    `seen` is the level with the comparator's noise and mismatch, and `pace` is in clocks a code.
    """
    return (seen - low) * pace + delay


@borrowing
def steps_passed(level: float, start: float, slope: float, steps: int, has_tripped: bool) -> int:
    """Count the steps of an even ramp that do not get above a level."""
    # Arithmetic finds the nearest step, and a comparison then corrects its rounding.
    passed = int(min(max((level - start) / slope + 0.5, 0), steps))
    return min(max(passed - (level < start + passed * slope), 0), steps - has_tripped)


@borrowing
def window_showing(
    meter: Meter, edges: Any, window: int, clocks: float, time: float, magnification: float
) -> tuple[int, float, float]:
    """Find the window that a ramp is in, `time` after it began this one, which lasts `clocks`.

    Return the same three for the window found. The ramp stays in its first and its last.
    """
    while (time >= clocks and window < len(edges) - 2) or (time < 0 and window > 0):
        is_later, clocks_before = time >= 0, clocks
        window += 1 if is_later else -1
        width = edge_at(edges, window + 1) - edge_at(edges, window)
        clocks = meter.step_clocks(width * magnification, False)
        time += -clocks_before if is_later else clocks
    return window, clocks, time


@compilable
class Comparator:
    """A comparator adds one column's delay, noise and mismatch to the level.

    A phase is a ramp, or a run of a DAC's decisions. It is coarse if another follows it on the
    same sample, and then meets the mismatch. Only a trial conversion can tell that beforehand.
    """

    delay: float
    """The clocks by which it is later than the mean column."""
    rms_noise: float
    mismatch: float
    next_mismatch: float
    known_coarse: int
    found_coarse: int
    """Both masks have a bit for each coarse phase. `known_coarse` comes from a trial conversion."""

    _phase: int
    _phase_is_ramp: bool
    _offset: float

    def sees(self, level: float, is_ramp: bool, begins_anew: bool, noise: Noise) -> float:
        """Return the level as it appears in the next ramp or decision."""
        if self.mismatch and (begins_anew or is_ramp or self._phase_is_ramp):
            self.found_coarse |= (not begins_anew) << self._phase
            self._phase, self._phase_is_ramp = min(self._phase + 1, _LAST_PHASE), is_ramp
            self._offset = self.mismatch * (self.known_coarse >> self._phase & 1)
            self.mismatch, self.next_mismatch = self.next_mismatch, self.mismatch
        return level + self._offset + (self.rms_noise * noise.normal() if self.rms_noise else 0.0)
