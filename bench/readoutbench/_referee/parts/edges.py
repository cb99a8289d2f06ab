"""The edges and codes of a free-running ramp."""

import math
from typing import Any

import numpy as np
from numba.core import types
from numba.extending import overload

from readoutbench._base.errors import TechniqueError
from readoutbench._compile.inner import INNER, inner
from readoutbench._compile.objects import seldom

WIDE_ZERO = np.int64(0)  # a sum of 8-bit integers would wrap round


def edge_at(edges: Any, place: int) -> Any:
    return edges[place] + WIDE_ZERO


def even_step(edges: Any) -> int:
    """Return the step of a `range`, which is known to be even however long it is, and else 0."""
    return edges.step if isinstance(edges, range) else 0


@inner
def code_of(edges: Any, codes: Any, window: int) -> float:
    if codes is None:  # the middle, to the nearest half
        return math.floor(edge_at(edges, window) + edge_at(edges, window + 1) - 0.5) / 2
    return float(codes[window])


@inner
def halves_of(code: float, full_scale: int) -> int:
    """Return a code in halves, limited to the range."""
    halves = 2 * (code + WIDE_ZERO)
    if seldom(not (abs(halves) < math.inf and int(halves) == halves)):
        raise TechniqueError("a column can take only a whole code, or a half; round it")
    return limited(halves, 2 * (full_scale - 1))


@inner
def limited(code: float, top: int) -> int:
    if seldom(not 0 <= code <= top):
        return 0 if code < 0 else top
    return int(code)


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
