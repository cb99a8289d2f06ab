"""The one schedule that all pixels of an array follow, from the branches that they take."""

from collections import Counter

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._circuit.hardware import Bill, most_of
from readoutbench._compile.objects import Floats, compilable, seldom

RESET, EXPOSE, WATCH, RAMP, STORED, READ_OUT = range(6)
# An entry is a kind, its clocks, and three numbers that tell it from others of its kind.
KIND, CLOCKS, BITS, ENTRY = 0, 1, 2, 5
MOST_BRANCHES, MOST_ORDERS = 256, 512


@compilable
class Branch:
    """A branch holds the orders that one pixel's controller gives."""

    entries: Floats
    orders: int
    mark: float
    """Two pixels have the same mark if they took the same branch."""

    def note(self, kind: int, clocks: float, a: float, b: float, c: float) -> None:
        if seldom(self.orders == MOST_ORDERS):
            raise TechniqueError("a pixel can do at most 512 operations; see that every loop ends")
        at, self.orders = ENTRY * self.orders, self.orders + 1
        self.entries[at], self.entries[at + 1] = float(kind), clocks
        self.entries[at + 2], self.entries[at + 3], self.entries[at + 4] = a, b, c
        self.mark += (self.orders + 0.618) * (kind * 1.414 + a * 1.732 + b * 2.236 + c)


class Schedule:
    """Every pixel waits through every branch. An order that several branches give is given once."""

    def __init__(self) -> None:
        self.entries = np.empty((MOST_BRANCHES + 1, MOST_ORDERS * ENTRY))
        self.marks = np.empty(MOST_BRANCHES + 1)
        self.orders = np.zeros(MOST_BRANCHES + 1, np.int64)
        """The number of orders in each branch, or 0 for a branch that no pixel has taken."""

    def clocks(self) -> float:
        return sum(order[CLOCKS] * times for order, times in self._all().items())

    def bits_read(self) -> int:
        orders = self._all().items()
        return int(sum(order[BITS] * times for order, times in orders if order[KIND] == READ_OUT))

    def bill(self) -> Bill:
        return most_of(map(_bill_of, self._branches()))

    def _branches(self) -> list[Array]:
        taken = enumerate(self.orders[self.orders > 0])
        return [self.entries[at, : ENTRY * count].reshape(count, ENTRY) for at, count in taken]

    def _all(self) -> Counter[tuple[float, ...]]:
        every = Counter[tuple[float, ...]]()
        for branch in self._branches():
            # Clocks are differences of sums, and have their rounding in them.
            every |= Counter(map(tuple, branch.round(6).tolist()))
        return every


def _bill_of(branch: Array) -> Bill:
    """List a branch's parts. A pixel stores its calibration and its bits between comparisons."""
    kinds, bits = branch[:, KIND], branch[:, BITS]
    comparisons = np.cumsum((kinds == WATCH) | (kinds == RAMP))
    held = np.bincount(comparisons, bits * (kinds == READ_OUT)).max()
    return {
        "ramps": int(RAMP in kinds),
        "comparators": 1,
        "memory_bits": int(held + bits[kinds == STORED].max(initial=0)),
        "samples": int(np.sum((kinds == EXPOSE) | (kinds == WATCH))),
    }
