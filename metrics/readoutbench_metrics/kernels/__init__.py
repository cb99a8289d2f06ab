"""The compiled loops. Importing one imports numba, so a metric does that only when it computes."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

import readoutbench as rb

# numba lets a signed index count from the end, and the test for that turns vector loads into
# gathers, at a tenth of the speed.
index = np.uint64

_CACHE_LINE = 64


@intrinsic  # type: ignore[untyped-decorator]
def use_widest_vectors(typing_context: Any) -> Any:
    """Make the calling kernel use all of AVX-512's width. On Intel, LLVM would use only half."""

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        builder.function.attributes.add("noinline")  # or its caller's preference would hold
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')  # unknown to llvmlite
        return context.get_dummy_value()

    return types.none(), generate


def read_only(array: rb.Array) -> rb.Array:
    """Return a read-only view, or numba would compile again for each kind of array."""
    view = array.view()
    view.flags.writeable = False
    return view


def aligned_zeros(count: int, kind: Any = np.float64) -> rb.Array:
    """Return zeros that start at a cache line, since a vector across two lines is loaded twice."""
    room = np.zeros(count + _CACHE_LINE, kind)
    return room[-room.ctypes.data % _CACHE_LINE // room.itemsize :][:count]
