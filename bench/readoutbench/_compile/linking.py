"""A compiler for functions that are optimised only where they are linked in.

numba would also optimise each by itself and make machine code of it, which nothing ever runs, and
which takes much of the time of compiling. `probe.py` lists the private parts that this overrides.

The host's own such functions are kept on disk, so that an edited controller is all there is to
compile.
"""

import copy
from contextlib import suppress
from typing import Any

from llvmlite.binding import Linkage, ModuleRef, parse_assembly, parse_bitcode
from numba.core import codegen, compiler

from readoutbench._compile.cache import Cache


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

    def compile_extra(self, function: Any) -> Any:
        state, cache = self.state, None
        if function.__module__.startswith("readoutbench.") and "<" not in function.__qualname__:
            with suppress(RuntimeError, OSError):  # there may be no folder to write to
                cache = Cache(function, state.flags.summary())
        if cache and (entry := cache.load_entry(state.args, state.targetctx.codegen())):
            return self._restored(*entry)
        result = super().compile_extra(function)
        if cache and result.library._for_callers and not result.library.has_dynamic_globals:
            cache.save_entry(state.args, result.codegen, _stored(result))
        return result

    def _restored(self, bitcode: bytes, description: Any, environment: Any, signature: Any) -> Any:
        context = self.state.targetctx
        library = _Library(context.codegen(), description.qualname)
        # It runs only where it is linked in, but numba wants a place for its environment.
        place = f'@"{context.get_env_name(description)}" = common global i64 0'
        library._final_module.link_in(parse_assembly(place))
        library.finalize()
        library._for_callers = parse_bitcode(bitcode)
        entry_point = context.get_executable(library, description, environment)
        context.insert_user_function(entry_point, description, [library])
        return compiler.compile_result(
            typing_context=self.state.typingctx,
            target_context=context,
            entry_point=entry_point,
            library=library,
            signature=signature,
            fndesc=description,
            environment=environment,
            objectmode=False,
            lifted=(),
            reload_init=[],
        )


def _stored(result: Any) -> tuple[Any, ...]:
    module, description = result.library._for_callers.clone(), copy.copy(result.fndesc)
    description.typemap = description.calltypes = None
    # numba numbers its functions anew in each process, so the same name may mean another there.
    for function in module.functions:
        is_numbered = function.name.startswith("_ZN") and not function.is_declaration
        if is_numbered and function.name != description.mangled_name:
            function.linkage = Linkage.internal
    return module.as_bitcode(), description, result.environment, result.signature
