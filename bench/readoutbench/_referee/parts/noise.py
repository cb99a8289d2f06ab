"""Random numbers for one column, which are the same in Python and in compiled code."""

from functools import cache

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._compile.objects import Floats, compilable

_NORMALS = 1 << 16
_32_BITS = (1 << 32) - 1


@cache
def table_of_normals() -> Array:
    draws = np.random.default_rng(0).standard_normal(_NORMALS)
    return (draws - draws.mean()) / draws.std()


@compilable
class Noise:
    table: Floats
    counter: int
    has_drawn: bool

    def normal(self) -> float:
        """Draw from the table, by a hash of the counter."""
        self.counter, self.has_drawn = self.counter + 1, True
        mixed = (self.counter ^ self.counter >> 32) & _32_BITS
        mixed = (mixed ^ mixed >> 16) * 0x21F0AAAD & _32_BITS
        mixed = ((mixed ^ mixed >> 15) + (self.counter >> 32)) * 0x735A2D97 & _32_BITS
        return self.table[(mixed ^ mixed >> 16) & (_NORMALS - 1)]
