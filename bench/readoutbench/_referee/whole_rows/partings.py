"""Checking that a `control` method keeps to the limit of the multi-ramp division."""

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError

_MOST_PARTINGS = 2  # a three-step ramp is still a ramp; a binary search is not
_FEW_RAMPS = 16
_ROUNDING = 1e-9


class Partings:
    """It counts how often, within a row, the columns' answers send them different ways.

    Counting different references is not enough, since a tiny offset on each would make all of them
    different from the start. But any search must go back below a reference that a column has
    tripped at, after the columns have moved apart. So that is counted too.
    """

    def __init__(self, width: int) -> None:
        self._previous = np.zeros(width)
        self._references = self._most_references = 1
        self._multiplied = self._went_back = 0
        self._moved_apart = False
        self._lowest_trip = np.full(width, np.inf)
        self._tripped_anew = np.zeros(width, dtype=bool)

    def note(self, reference: Array, below: Array) -> bool:
        """Note a comparison. Return whether the columns have just gone back, each its own way."""
        # Equal moves do not separate the columns.
        if np.ptp(reference - self._previous) > _ROUNDING:
            self._note_uneven_move(reference)
        lower = reference < self._lowest_trip
        goes_back = bool(self._moved_apart and (lower & self._tripped_anew).any())
        if goes_back:
            self._went_back += 1
            self._moved_apart = self._tripped_anew[:] = False
        if max(self._multiplied, self._went_back) > _MOST_PARTINGS:
            raise TechniqueError(
                f"its columns part ways more than {_MOST_PARTINGS} times in one row, which needs a "
                'DAC in each column; set division = "column-dac"'
            )
        tripped = lower & below
        self._tripped_anew |= tripped
        self._lowest_trip[tripped] = reference[tripped]
        self._previous = reference
        return goes_back

    def _note_uneven_move(self, reference: Array) -> None:
        before, self._references = self._references, len(np.unique(reference))
        self._multiplied += self._references > self._most_references
        self._most_references = max(self._most_references, self._references)
        # A few ramps may each go their own way, as long as every column stays with its ramp.
        self._moved_apart |= (
            self._references > _FEW_RAMPS
            or len(np.unique(self._previous + 1j * reference)) > before
        )
