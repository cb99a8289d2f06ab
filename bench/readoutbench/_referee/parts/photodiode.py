"""The charge in one pixel, as it integrates and is reset. All figures are in codes."""

import math

from readoutbench._base.arrays import Array
from readoutbench._compile.objects import compilable
from readoutbench._referee.parts.noise import Noise


@compilable
class Photodiode:
    """The first exposure uses the frame's own noise, so that all converters get the same noise.

    Times are in exposures. Shot noise at any other moment is drawn from a normal.
    """

    well: float
    electron: float
    """The codes of one electron, or 0 if there is no shot noise."""
    read_noise: float
    reset_noise: float
    now: float
    samples: int

    _light: float
    _due: float
    _offset: float
    _read: float
    _mean_reset: float
    _reset: float
    _charge: float
    _is_exposed: bool

    def load(self, figures: Array, index: int) -> None:
        """Take a pixel's six figures.

        They are its mean charge in an exposure, its charge in the first, the offset of its signal,
        its first read noise, its mean reset level, and its first reset level.
        """
        self._light, self._due = figures[0, index], figures[1, index]
        self._offset, self._read = figures[2, index], figures[3, index]
        self._mean_reset, self._reset = figures[4, index], figures[5, index]

    def level(self) -> float:
        return self._reset + (self._charge + self._offset + self._read) * self._is_exposed

    def reset(self, noise: Noise) -> None:
        self._reset = self._mean_reset + self.reset_noise * noise.normal()
        self._charge, self._is_exposed = 0.0, False

    def integrate(self, time: float, noise: Noise) -> float:
        """Collect light, take a sample, and return the charge that has arrived."""
        first = min(time, max(1 - self.now, 0.0))
        share = first / (1 - self.now) if first else 0.0
        arrived, later = self._due * share, self._light * (time - first)
        if self.electron and 0 < share < 1:
            arrived += self._shot_noise(arrived * (1 - share), noise)
        self._due -= arrived
        arrived += later + (self._shot_noise(later, noise) if later else 0.0)
        if self.samples:
            self._read = self.read_noise * noise.normal()
        self._charge, self._is_exposed = min(self._charge + arrived, self.well), True
        self.now, self.samples = self.now + time, self.samples + 1
        return arrived

    def integrate_past(self, threshold: float, time: float, noise: Noise) -> float:
        """Integrate, and return the share of the time until the level passes the threshold."""
        held, arrived = self._charge, self.integrate(time, noise)
        if self.level() < threshold:
            return math.inf
        needed = threshold - (self.level() - self._charge + held)
        if needed <= 0:
            return 0.0
        return (needed + self._shot_noise(needed * (1 - needed / arrived), noise)) / arrived

    def integrate_resetting(
        self, threshold: float, time: float, dead: float, most: int, noise: Noise
    ) -> int:
        """Integrate, and reset at each crossing. For a `dead` time after each, light is lost."""
        held, arrived = self._charge, self.integrate(time, noise)
        if self.level() < threshold:
            return 0
        lost = arrived * dead / time
        step = max(threshold - self._reset - self._offset, 0.0)
        cycle, total = max(step + lost, 1e-9), held + arrived
        spread = math.hypot(self.reset_noise, self.read_noise)
        total += math.sqrt(min(max(total / cycle, 1.0), most)) * spread * noise.normal()
        resets = int(min(max((total + lost) / cycle, 1), most))
        self._charge = min(max(total - resets * cycle, -spread), self.well)
        return resets

    def _shot_noise(self, charge: float, noise: Noise) -> float:
        return math.sqrt(max(charge, 0.0) * self.electron) * noise.normal()
