"""The decorator that compiles a function with numba."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast, overload

from readoutbench._compile.probe import numba_is_familiar

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile with `numba.njit`. The result is cached on disk, or in memory if that fails."""
    if function is None:
        return lambda function: _compile(function, dict(options))
    return _compile(function, options)


def _compile(function: Function, options: dict[str, Any]) -> Function:
    import numba

    from readoutbench._compile.inner import LINKED_ONLY, OUTERMOST

    if options.pop("no_cpython_wrapper", False):  # It is cached as a part of its callers.
        return cast(Function, numba.njit(**LINKED_ONLY | options)(function))
    compiled = numba.njit(**OUTERMOST | options)(function)
    keep_on_disk(compiled, function, made_from=compiled)
    return cast(Function, compiled)


def keep_on_disk(compiled: Any, home: Any, made_from: Any) -> None:
    """Cache a numba function beside the Python function `home`, if there is a place to write.

    It is compiled again when the `fingerprint` of `made_from` changes.
    """
    if numba_is_familiar() and hasattr(compiled, "py_func"):  # none under NUMBA_DISABLE_JIT
        from readoutbench._compile.cache import Cache

        # There may be no folder to write to. A notebook's cell may also lack its source text, or
        # the IPython that names its folder.
        with suppress(RuntimeError, OSError, ImportError):
            compiled._cache = Cache(home, made_from)
