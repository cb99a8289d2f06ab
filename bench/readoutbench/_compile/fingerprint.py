"""A hash of all that numba builds into a function's machine code."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from readoutbench._base.hashing import combined, host_source, package_files

# The functions of these packages are not hashed. Those of the host are covered by `host_source`.
_LIBRARIES = {"readoutbench", "numba", "numpy", "scipy", *sys.stdlib_module_names}


def source_behind(function: Any) -> str:
    """Hash every file of the function's package, and of the host."""
    return combined([("host", host_source()), ("own", _source_of(function))])


def fingerprint(value: Any) -> str:
    """Hash functions, with their packages and the functions and constants that they reach.

    numba freezes those into the caller, wherever they come from: another package, or a table that
    was read from a file.
    """
    digest = hashlib.sha256()
    for part in _parts(value, (), set()):
        digest.update(part if isinstance(part, bytes) else part.encode(errors="replace"))
    return digest.hexdigest()[:16]


def names_in(code: CodeType) -> list[str]:
    """List the globals and attributes that the code names, in its inner functions too."""
    inner = [name for c in code.co_consts if isinstance(c, CodeType) for name in names_in(c)]
    return list(dict.fromkeys([*code.co_names, *inner]))


def is_library(value: Any) -> bool:
    module = value.__name__ if isinstance(value, ModuleType) else value.__module__
    return str(module).partition(".")[0] in _LIBRARIES


def _parts(value: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[str | bytes]:
    """Yield what to hash of a value. If it is a module, only its members in `names` count."""
    if hasattr(type(value), "__numba__"):
        yield from _parts(sorted(getattr(value, "targetoptions", {}).items()), (), seen)
        value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType | ModuleType):
        key = value, names * isinstance(value, ModuleType)
        yield value.__name__
        if key not in seen and not is_library(value):
            seen.add(key)
            yield from _parts_of_namespace(value, names, seen)
    elif isinstance(value, CodeType):
        yield value.co_code
        yield from _parts((value.co_names, value.co_consts), (), seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}"
        yield value.tobytes()
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, tuple | list):
        yield f"{type(value).__name__}{len(value)}{getattr(value, '_fields', '')}"
        for item in value:
            yield from _parts(item, names, seen)
    else:
        text = repr(value)
        yield type(value).__name__ if " at 0x" in text else text


def _parts_of_namespace(
    owner: FunctionType | ModuleType, names: tuple[str, ...], seen: set[Any]
) -> Iterator[str | bytes]:
    if isinstance(owner, ModuleType):
        reached = [vars(owner)[name] for name in names if name in vars(owner)]
    else:
        yield str(owner.__module__)  # numba imports it by this name when it loads the code
        yield _source_of(owner)
        names = tuple(names_in(owner.__code__))
        reached = [owner.__code__, owner.__defaults__]
        reached += [owner.__globals__[name] for name in names if name in owner.__globals__]
        for cell in owner.__closure__ or ():
            with suppress(ValueError):  # not yet bound
                reached.append(cell.cell_contents)
    for value in reached:
        yield from _parts(value, names, seen)


def _source_of(function: Any) -> str:
    package = str(function.__module__).partition(".")[0]
    if package == "readoutbench":  # hashed once, and not for each of its many modules
        return host_source()
    return _source(package, id(function.__globals__))


@cache
def _source(package: str, import_id: int) -> str:
    """Hash a package once for each import, since a loose file may be edited and loaded again."""
    return combined(package_files(package))
