"""Whether this numba has the private parts that `cache.py` and `linking.py` are built on.

They only save time. Without any one of them, all is compiled by plain numba, in each process anew.
"""

import pkgutil
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from operator import attrgetter
from typing import Any

from readoutbench._base.errors import NotCompiled, describe

UNFAMILIAR = "this numba is unfamiliar"
_LAST_TRIED = "0.68"

_OF_MODULES = {
    "caching": "FunctionCache.load_overload FunctionCache.save_overload",
    "codegen": "JITCodeLibrary._optimize_final_module JITCodeLibrary._get_module_for_linking "
    "JITCodeLibrary.has_dynamic_globals",
    "compiler": "Compiler.define_pipelines Compiler.compile_extra compile_result Flags.summary",
    "cpu": "CPUTargetOptions._nrt CPUTargetOptions.no_cfunc_wrapper "
    "CPUTargetOptions.no_cpython_wrapper",
    "runtime": "rtsys.initialize",
    "serialize": "dumps",
}
_OF_A_DISPATCHER = (
    "_cache targetctx.refresh targetctx.get_executable targetctx.insert_user_function"
)
_OF_A_LIBRARY = "_final_module _ensure_finalized codegen.magic_tuple"
_OF_A_CACHE = "cache_path _impl.reduce _impl.rebuild _impl.locator.ensure_cache_path"


@cache
def numba_is_familiar() -> bool:
    """Return whether numba has all these parts, and warn once if it does not."""
    if notice := unfamiliar_numba():
        warnings.warn(notice, NotCompiled, stacklevel=2)
    return not notice


@cache
def unfamiliar_numba() -> str | None:
    """Return a warning for the user if numba lacks one of these parts."""
    import numba

    try:
        for owner, names in _parts(numba.njit(_nothing)):
            attrgetter(*names.split())(owner)
    except Exception as error:
        part = getattr(error, "name", None) or describe(error)
        return (
            f"{UNFAMILIAR} (version {numba.__version__}, at {part}), so every command has to "
            "compile again; that is slower, but gives the same figures. To fix it, run pip "
            f'install "numba=={_LAST_TRIED}.*"'
        )
    return None


def _parts(dispatcher: Any) -> Iterator[tuple[Any, str]]:
    """Yield numba's objects, each with the attributes that it must have."""
    if not hasattr(dispatcher, "py_func"):  # under NUMBA_DISABLE_JIT nothing is compiled
        return
    for module, names in _OF_MODULES.items():
        yield pkgutil.resolve_name(f"numba.core.{module}"), names
    yield dispatcher, _OF_A_DISPATCHER
    yield dispatcher.targetctx.codegen().create_library("probe"), _OF_A_LIBRARY
    with suppress(RuntimeError, OSError):  # there may be no place for a cache
        yield pkgutil.resolve_name("numba.core.caching:FunctionCache")(_nothing), _OF_A_CACHE


def _nothing() -> None:
    pass
