"""The samples that one column takes of its pixel."""

from readoutbench._compile.objects import compilable
from readoutbench._referee.parts.noise import Noise
from readoutbench._sensor.samples import FEWEST_COMPARISONS


@compilable
class Sampler:
    level: float
    """The latest sample."""
    charge: float
    """The level before read noise."""
    read_noise: float
    comparisons: int
    """The comparisons that the latest sample has been through."""

    _earlier: int
    _sum_of_earlier: float

    def take(self, noise: Noise, full_scale: int) -> None:
        if self.comparisons >= FEWEST_COMPARISONS:
            self._earlier += 1
            self._sum_of_earlier += self.level
        self.comparisons = 0
        if self.read_noise:
            level = self.charge + self.read_noise * noise.normal()
            self.level = min(max(level, 0.0), full_scale - 1e-3)

    def mean(self) -> float:
        """Return the mean of the samples that count as drawn."""
        counts = self.comparisons > 0 or not self._earlier
        return (self._sum_of_earlier + self.level * counts) / (self._earlier + counts)
