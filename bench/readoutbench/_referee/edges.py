"""The edges of a free-running ramp. A `range` tells at once that it is even, however long it is."""

from typing import Any

import numpy as np
from numba.core import types
from numba.extending import overload

from readoutbench._compile.inner import INNER

WIDE_ZERO = np.int64(0)  # a sum of 8-bit integers would wrap round


def edge_at(edges: Any, place: int) -> Any:
    return edges[place] + WIDE_ZERO


def even_step(edges: Any) -> int:
    """0 unless they are a range."""
    return edges.step if isinstance(edges, range) else 0


@overload(edge_at, jit_options=INNER)
def _edge_at(edges, place):  # type: ignore[no-untyped-def]
    if isinstance(edges, types.RangeType):  # numba cannot index one
        return lambda edges, place: edges.start + place * edges.step + WIDE_ZERO
    return lambda edges, place: edges[place] + WIDE_ZERO


@overload(even_step, jit_options=INNER)
def _even_step(edges):  # type: ignore[no-untyped-def]
    if isinstance(edges, types.RangeType):
        return lambda edges: edges.step + WIDE_ZERO
    return lambda edges: WIDE_ZERO
