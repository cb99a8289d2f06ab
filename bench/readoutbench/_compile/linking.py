"""A compiler for functions that are optimised only where they are linked in.

numba would also optimise each by itself and make machine code of it, which nothing ever runs, and
which takes much of the time of compiling. `probe.py` lists the private parts that this overrides.
"""

from typing import Any

from llvmlite.binding import Linkage, ModuleRef
from numba.core import codegen, compiler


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


class LinkingCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()
