"""Compiled code on disk. numba's own cache watches only the file of the outermost function.

`probe.py` lists the private parts of numba that this uses.
"""

import pickle
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys

from readoutbench._base.errors import UserError
from readoutbench._base.files import replacing
from readoutbench._compile.fingerprint import fingerprint, source_behind


class Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, home: Any, made_from: Any) -> None:
        super().__init__(home)
        self._home, self._made_from = home, made_from
        name = f"{Path(home.__code__.co_filename).stem}.{home.__qualname__}"
        self._files = _Files(Path(self.cache_path), re.sub(r"[^\w.]", "", name))

    def flush(self) -> None:
        self._files.flush()

    def _key(self, signature: Any, codegen: Any) -> tuple[str, str]:
        variant = f"{signature}{codegen.magic_tuple()}{numba.__version__}{sys.version}"
        return source_behind(self._home), fingerprint((self._made_from, variant))

    def save_overload(self, signature: Any, result: Any) -> None:
        # numba would warn of these, such as a large table
        if not result.library.has_dynamic_globals:
            entry = _symbols_needed_by(result.library), self._impl.reduce(result)
            self.save_entry(signature, result.codegen, entry)

    def save_entry(self, signature: Any, codegen: Any, entry: Any) -> None:
        with suppress(OSError, UserError):  # a full disk costs only time
            self._impl.locator.ensure_cache_path()
            self._files.save(self._key(signature, codegen), entry)

    def load_entry(self, signature: Any, codegen: Any) -> Any:
        return self._files.load(self._key(signature, codegen))

    def load_overload(self, signature: Any, context: Any) -> Any:
        entry = self.load_entry(signature, context.codegen())
        if entry is None:
            return None
        symbols, reduced = entry
        rtsys.initialize(context)
        # numba would first import its whole compiler, which takes most of a worker's start.
        if not all(map(llvmlite.binding.address_of_symbol, symbols)):
            context.refresh()
        return self._impl.rebuild(context, reduced)


def _symbols_needed_by(library: Any) -> list[str]:
    module = library._final_module
    outside = [
        each.name for each in (*module.functions, *module.global_variables) if each.is_declaration
    ]
    return [name for name in outside if not name.startswith("llvm.")]


class _Files:
    """Each key has a file. There is no index, since two workers saving at once could corrupt it."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, f"{name}.{sys.implementation.cache_tag}"

    def load(self, key: tuple[str, str]) -> Any:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except Exception:  # The file is missing or incomplete, so the code is compiled again.
            return None

    def save(self, key: tuple[str, str], data: Any) -> None:
        self.flush(but=key[0])  # removes the files of older versions of the source
        with replacing(self._path(key)) as scratch:
            scratch.write_bytes(serialize.dumps(data))

    def flush(self, but: str = "") -> None:
        for path in self._folder.glob(f"{self._name}-*.nbc"):
            if path.name.split("-")[-2] != but:
                with suppress(OSError):  # another worker has removed it, or is reading it
                    path.unlink()

    def _path(self, key: tuple[str, str]) -> Path:
        return self._folder / f"{self._name}-{key[0]}-{key[1]}.nbc"
