"""Functions that only other compiled code calls. They are linked into it, and optimised there.

numba would also optimise each by itself and make machine code of it, which nothing ever runs, and
which takes much of the time of compiling. If numba's private methods change their names, these
overrides lapse, and compiling only gets slower.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite.binding import Linkage, ModuleRef
from numba.core import codegen, compiler
from numba.extending import overload

Function = TypeVar("Function", bound=Callable[..., Any])


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    _for_callers: ModuleRef | None = None

    def _optimize_final_module(self) -> None:
        module = self._final_module
        if any("unresolved" in each.name for each in module.global_variables):
            super()._optimize_final_module()  # mutual recursion calls by address
            return
        self._for_callers = _with_linkage(module.clone(), Linkage.linkonce_odr)
        _with_linkage(module, Linkage.available_externally)

    def _get_module_for_linking(self) -> ModuleRef:
        self._ensure_finalized()
        return self._for_callers or super()._get_module_for_linking()


def _with_linkage(module: ModuleRef, linkage: Linkage) -> ModuleRef:
    for function in module.functions:
        if not function.is_declaration and function.linkage != Linkage.internal:
            function.linkage = linkage
    return module


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()


LINKED_ONLY = {"pipeline_class": _Compiler, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
INNER = {**LINKED_ONLY, "forceinline": True}


def inner(function: Function) -> Function:
    """Compiled code may call it, and Python still calls it as it is."""
    overload(function, jit_options=INNER)(as_is(function))
    return function


def borrowing(function: Function) -> Function:
    """The same for one that makes and returns no array, and so need not count references."""
    overload(function, jit_options=INNER | {"_nrt": False})(as_is(function))
    return function


def as_is(function: Callable[..., Any]) -> Callable[..., Any]:
    """For numba's `overload`: the same text serves for all types."""
    return functools.wraps(function)(lambda *arguments, **keywords: function)
