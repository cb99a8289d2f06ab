"""The level that a column holds, and what its amplifiers do to it."""

from readoutbench._compile.objects import compilable


@compilable
class Amplifier:
    middle: float
    level: float
    scale: float
    """How far the held level moves for a code of the pixel's."""
    integral: float
    scale_of_integral: float
    """`integral` is the level of a second amplifier, which sums the levels from mid-scale.

    `scale_of_integral` is its `scale`.
    """
    magnification: float
    """How many of the pixel's codes a reference moves, for each of its own.

    A cycle without a DAC only changes the signal's scale, and this follows it. With a DAC, a gain
    above 1 earns no coarser settling, since the residue has to be as exact as the level was.
    """

    low_threshold: float
    _gain: float
    _dac: float
    _weight: float
    _feed: float

    def hold(self, level: float) -> None:
        self.level, self.scale, self.magnification = level, 1.0, 1.0

    def at_the_pixel(self, reference: float) -> float:
        return reference + (reference - self.middle) * (self.magnification - 1)

    def from_the_pixel(self, reference: float) -> float:
        return reference + (reference - self.middle) * (1 / self.magnification - 1)

    def fit_magnification(self, scale: float) -> None:
        """Raise the magnification if the comparator sees a finer signal than it is priced for."""
        if 0 < abs(scale) * self.magnification < 1:
            self.magnification = 1 / abs(scale)

    def move_low_threshold(self, low: float) -> float:
        """Return how far the second comparator's threshold moves, as the pixel sees it."""
        before, self.low_threshold = self.low_threshold, self.at_the_pixel(self.middle + low)
        return abs(self.low_threshold - before)

    def retune(self, gain: float, dac: float, weight: float, feed: float) -> bool:
        """Return whether a cycle's settings differ from the last's, which could serve as a DAC."""
        differs, self._feed = feed != self._feed, float(feed)
        if gain or dac or weight:  # without any, the cycle only clears the amplifier
            differs |= self._weight != 0 and weight != self._weight
            self._weight = float(weight)
        if dac:  # without one, a gain shows in the magnification
            differs |= self._dac != 0 and (gain != self._gain or dac != self._dac)
            self._gain, self._dac = float(gain), float(dac)
        return differs

    def next_stage(self) -> None:
        self._dac = self._weight = 0.0

    def rescale(self, gain: float, dac: float, weight: float) -> None:
        """Follow what a cycle does to the signal's scale, which no answer changes."""
        self.scale = gain * self.scale + weight
        self.scale_of_integral += self.scale
        if dac == 0 and (gain or weight):
            self.magnification = 1 / (abs(gain) / self.magnification + abs(weight))
        self.fit_magnification(self.scale)

    def amplify(self, gain: float, taken_off: float, added: float) -> None:
        from_the_middle = gain * (self.level - self.middle) - taken_off + added
        self.level = self.middle + from_the_middle
        self.integral += from_the_middle
