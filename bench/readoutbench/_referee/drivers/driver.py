"""What the host can ask of any kind of controller."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.hardware import Bill, most_of
from readoutbench._referee.conversion import Conversion, disagreement, rows_of
from readoutbench._referee.tally import Spent
from readoutbench._referee.technique import Division, Technique
from readoutbench._referee.trace import Trace
from readoutbench._sensor.frame import Frame

# Each trial row has a lowest level and a span, both as shares of the range.
_TRIAL_ROWS = (0, 1), (0, 0.002), (0.001, 0.002), (0.4, 0.02), (0, 0.2), (0.98, 0.02), (0.01, 0.99)


class Driver(ABC):
    """It takes one kind of controller through a frame."""

    method: ClassVar[str]
    argument: ClassVar[str]
    is_compiled: ClassVar[bool] = True
    """Such a controller may take what `prepare` returns, and never gets hold of the frame."""
    divisions: ClassVar[tuple[Division, ...]] = ("shared-ramp", "multi-ramp", "column-dac")
    converts_rows: ClassVar[bool] = True
    """Whether it converts row by row. Digital CDS and fast paths are possible only if it does."""

    @abstractmethod
    def convert(self, technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
        """Convert a frame. With `plain`, the controller is not compiled."""

    @abstractmethod
    def traces(
        self, technique: Technique, frame: Frame, row: int, followed: list[int], plain: bool
    ) -> list[Trace]:
        """Trace one row, without noise: its shared ramp, or else these columns."""

    def bill(self, technique: Technique, chip: Chip, width: int) -> Bill:
        """List the hardware that the converter needs. This default is for a shared ramp."""
        uses = self.convert(technique, trial_rows(chip, width))._spent.uses
        return most_of([{"ramps": 1, "comparators": 1, "samples": 1}, uses])

    def references(self, technique: Technique, frame: Frame) -> int:
        """Count the different references that are in use at once, in a few fixed rows."""
        return 1

    def broken_rule(self, technique: Technique, frame: Frame) -> str | None:
        """Name a rule that it breaks, though no single conversion shows it."""
        return None

    def borrowed_codes(self, technique: Technique, frame: Frame, seconds: float) -> str | None:
        """Say so if a column's code does not follow from its own answers."""
        return None

    def replay(
        self, technique: Technique, frame: Frame, claimed: Conversion, seconds: float
    ) -> str | None:
        """Say how the controller differs from what the fast path has claimed."""
        counted = self.convert(technique, frame)
        return disagreement(claimed, rows_of(counted)) or counted._breach

    def spent_behind(
        self, technique: Technique, frame: Frame, claimed: Conversion, is_ranked: bool
    ) -> Spent:
        """Count the events of a fast path's conversion, by the controller."""
        return self.convert(technique, frame)._spent


def trial_rows(chip: Chip, width: int) -> Frame:
    """Return rows from narrow to full range, so that a controller takes each of its branches."""
    spread = np.linspace(0, 1, width, endpoint=False) + 0.5 / width
    shares = [low + size * spread for low, size in _TRIAL_ROWS]
    return without_noise((np.array(shares) * chip.level_range).astype(np.float32), chip)


def without_noise(levels: Array, chip: Chip) -> Frame:
    circuit = chip.circuit.model_copy(update={"comparator_noise": 0, "reference_mismatch": 0})
    return Frame(levels, replace(chip, circuit=circuit))
