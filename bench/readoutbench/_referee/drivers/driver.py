"""What the host can ask of any kind of controller."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._referee.conversion import Conversion, disagreement, rows_of
from readoutbench._referee.tally import Spent
from readoutbench._referee.technique import Technique
from readoutbench._referee.trace import Trace
from readoutbench._sensor.frame import Frame

_FOLLOWED_COLUMNS = 3


class Driver(ABC):
    """It takes one kind of controller through a frame."""

    method: ClassVar[str]
    argument: ClassVar[str]
    is_compiled: ClassVar[bool] = True
    """Such a controller may take what `prepare` returns, and never gets hold of the frame."""
    may_share_a_ramp: ClassVar[bool] = True

    @abstractmethod
    def convert(self, technique: Technique, frame: Frame, *, plain: bool = False) -> Conversion:
        """`plain` keeps the controller from being compiled."""

    @abstractmethod
    def traces(
        self, technique: Technique, frame: Frame, row: int, *, plain: bool = False
    ) -> list[Trace]:
        """Trace one row, without noise: its shared ramp, or else its `followed_columns`."""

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


def followed_columns(levels: Array) -> list[int]:
    """Return the places of the darkest, the middle and the brightest."""
    ranks = np.linspace(0, len(levels) - 1, _FOLLOWED_COLUMNS).astype(int)
    return np.argsort(levels, kind="stable")[ranks].tolist()


def without_noise(levels: Array, frame: Frame) -> Frame:
    """Return a frame of these levels on the same chip, less all that is drawn at random."""
    circuit = frame.chip.circuit.model_copy(update={"comparator_noise": 0, "reference_mismatch": 0})
    return Frame(levels, replace(frame.chip, circuit=circuit))
