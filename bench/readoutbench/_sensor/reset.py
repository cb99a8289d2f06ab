"""The two frames that digital CDS converts: each pixel's reset level, and its signal above that."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._circuit.chip import Chip
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import RESET_LEVELS


def chips_of(chip: Chip) -> list[Chip]:
    """Return the chip as a controller meets it in each conversion of a row, in their order."""
    return [replace(chip, _converts_reset=True), chip] if chip.circuit.reset_range else [chip]


def frames_of(frame: Frame) -> list[Frame]:
    """Return the frame of each conversion, in their order."""
    if not (codes := frame.chip.circuit.reset_range):
        return [frame]
    if "digital CDS" not in frame._kept:
        draws = frame._random(RESET_LEVELS).standard_normal(frame.shape, np.float32)
        reset = Frame(
            draws * np.float32(codes / 8) + np.float32(codes / 2), chips_of(frame.chip)[0]
        )
        reset._pixels = reset.levels
        # The same die, so that a column has the same delay and mismatch, but with other noise.
        reset._seed, reset._take = frame._seed, (*frame._take, RESET_LEVELS)
        reset._of_the_run = frame._of_the_run
        frame._kept["digital CDS"] = [reset, _AboveReset(frame, reset.levels)]
    return frame._kept["digital CDS"]


class _AboveReset(Frame):
    def __init__(self, signal: Frame, reset: Array) -> None:
        super().__init__(signal.levels + reset, signal.chip)
        self._pixels, self._reset = self.levels, reset
        self._seed, self._take, self._of_the_run = signal._seed, signal._take, signal._of_the_run
        self._read_noise = signal._read_noise
        self._charges = signal._before_read_noise if signal._read_noise else signal.levels

    @cached_property
    def _before_read_noise(self) -> Array:
        return self._charges + self._reset
