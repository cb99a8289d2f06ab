"""Functions that only other compiled code calls. They are linked into it, and optimised there."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

from numba.extending import overload

from readoutbench._compile.probe import numba_is_familiar

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's undocumented options, which only save time.
OUTERMOST: dict[str, Any] = {}
LINKED_ONLY: dict[str, Any] = {}
_UNCOUNTED: dict[str, Any] = {}
if numba_is_familiar():
    from readoutbench._compile.linking import LinkingCompiler

    OUTERMOST = {"no_cfunc_wrapper": True}
    LINKED_ONLY = {**OUTERMOST, "pipeline_class": LinkingCompiler, "no_cpython_wrapper": True}
    _UNCOUNTED = {"_nrt": False}
INNER = {**LINKED_ONLY, "forceinline": True}


def inner(function: Function) -> Function:
    """Let compiled code call a function. Python still calls the plain version."""
    overload(function, jit_options=INNER)(as_is(function))
    return function


def borrowing(function: Function) -> Function:
    """Act as `inner`, without reference counts, for a function that makes and returns no array."""
    overload(function, jit_options=INNER | _UNCOUNTED)(as_is(function))
    return function


def as_is(function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a function for numba's `overload`, so that the same code serves all argument types."""
    return functools.wraps(function)(lambda *arguments, **keywords: function)
