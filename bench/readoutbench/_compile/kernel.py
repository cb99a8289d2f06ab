"""The decorator that compiles a function with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit`, cached on disk where there is a place to write and in memory where not."""
    if function is None:
        return lambda function: _compile(function, options)
    return _compile(function, options)


def _compile(function: Function, options: dict[str, Any]) -> Function:
    import numba

    from readoutbench._compile.cache import keep_on_disk
    from readoutbench._compile.inner import LINKED_ONLY

    if options.get("no_cpython_wrapper"):  # it is kept as a part of its callers
        return cast(Function, numba.njit(**LINKED_ONLY | options)(function))
    compiled = numba.njit(**{"no_cfunc_wrapper": True} | options)(function)
    keep_on_disk(compiled, function, made_from=compiled)
    return cast(Function, compiled)
