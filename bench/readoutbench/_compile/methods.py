"""Compiling a method of a converter, with the helpers that it calls, and no decorator."""

from collections import namedtuple
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from types import CellType, FunctionType, ModuleType
from typing import Any, TypeGuard

import numba
from numba.extending import overload_method

from readoutbench._compile.fingerprint import fingerprint, is_library, names_in
from readoutbench._compile.inner import INNER, OUTERMOST
from readoutbench._compile.kernel import keep_on_disk

Loop = Callable[..., Callable[..., None]]
"""A loop takes the method and a maker of `self`, and returns the code that calls the method."""

# Others' code must raise where Python would, and not write beyond an array.
_OPTIONS: dict[str, Any] = {"boundscheck": True, **INNER}


@dataclass
class CompiledMethod:
    loop: Callable[..., None]
    attributes: tuple[str, ...]
    """The attributes of `self` that the code uses. `loop` must be given their values."""
    files: frozenset[str]
    refusals: dict[Any, str] = field(default_factory=dict)
    """Why numba refused each set of argument types, so that the caller need not try it again."""


_compiled: dict[str, CompiledMethod] = {}
_methods_of: dict[type, dict[str, Any]] = {}


def compile_method(cls: type, name: str, attributes: set[str], loop: Loop) -> CompiledMethod:
    """Compile a method, once for all classes that share it. numba starts at the first call."""
    members = {n: member for base in reversed(cls.__mro__) for n, member in vars(base).items()}
    method = members[name]
    functions, names = _reached_from(method, members)
    methods = {n: f for n in names if _is_own(f := members.get(n))}
    used = tuple(n for n in names if n in attributes and n not in methods)
    if methods and not used:
        used = ("name",)  # `self` becomes a tuple, and numba cannot call a method of an empty one.
    made_from = loop.__name__, method, list(methods.items()), used
    if (key := fingerprint(made_from)) not in _compiled:
        copies = _Copies(key)
        stand_in: Any = namedtuple(f"Self{key}", used)  # type: ignore[misc]
        _methods_of[stand_in] = {n: copies.compiled(f) for n, f in methods.items()}
        for each in methods:
            _offer_method(each)
        outermost = loop(copies.compiled(method), stand_in)
        outermost.__qualname__ += key
        # Without the GIL, so that another thread can give up on a hang.
        compiled = numba.njit(nogil=True, **OUTERMOST)(outermost)
        keep_on_disk(compiled, method, made_from)
        files = frozenset(function.__code__.co_filename for function in functions)
        _compiled[key] = CompiledMethod(compiled, used, files)
    return _compiled[key]


def _is_own(value: Any) -> TypeGuard[FunctionType]:
    return isinstance(value, FunctionType) and not is_library(value)


def _reached_from(
    method: FunctionType, members: dict[str, Any]
) -> tuple[list[FunctionType], list[str]]:
    """Return the functions that a method may call, and every name that any of them uses."""
    functions, names = [method], dict[str, None]()
    for function in functions:
        own = names_in(function.__code__)
        names |= dict.fromkeys(own)
        found = [function.__globals__.get(name) for name in own]
        modules = [each for each in found if isinstance(each, ModuleType) and not is_library(each)]
        found += [vars(module).get(name) for module in modules for name in own]
        found += [members.get(name) for name in own]
        functions += {f: None for f in found if _is_own(f) and f not in functions}
    return functions, list(names)


@cache
def _offer_method(name: str) -> None:
    """Register a method with numba, once for each name, since it tells them apart by name only."""

    def find(self: Any, *arguments: Any) -> Any:
        method = _methods_of.get(getattr(self, "instance_class", tuple), {}).get(name)
        return method and (lambda self, *arguments: method(self, *arguments))

    # numba asks the class of named tuples first, so a field of the same name is still found.
    overload_method(numba.types.BaseTuple, name, strict=False, jit_options=_OPTIONS)(find)


class _Copies:
    """It copies functions, so that each copy calls the compiled copies of the others."""

    def __init__(self, key: str) -> None:
        self._key = key
        self._done: dict[FunctionType, Any] = {}

    def compiled(self, original: FunctionType) -> Any:
        if original not in self._done:
            scope, cells = dict(original.__globals__), original.__closure__ or ()
            closure = tuple(CellType() for _ in cells)
            copy = FunctionType(original.__code__, scope, None, original.__defaults__, closure)
            copy.__kwdefaults__ = original.__kwdefaults__
            # Machine code is linked by name, so two versions of a function must not share one.
            copy.__qualname__ += self._key
            self._done[original] = numba.njit(**_OPTIONS)(copy)
            names = names_in(original.__code__)
            scope.update({n: self._value(scope[n], names) for n in names if n in scope})
            for new, old in zip(closure, cells, strict=True):
                new.cell_contents = self._value(old.cell_contents, names)
        return self._done[original]

    def _value(self, value: Any, names: list[str]) -> Any:
        if isinstance(value, ModuleType) and not is_library(value):
            module, members = ModuleType(value.__name__), vars(value)
            vars(module).update(members)
            vars(module).update(
                {n: self.compiled(members[n]) for n in names if _is_own(members.get(n))}
            )
            return module
        return self.compiled(value) if _is_own(value) else value
