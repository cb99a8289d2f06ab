"""The user's own Python files that a plugin imports. Installed releases are not among them."""

import ast
import importlib.metadata
import importlib.util
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

Imported = dict[str, list[Path]]
"""The Python files of each top-level module or package."""

_of_loose_plugins: set[str] = set()


@contextmanager
def importing_afresh() -> Iterator[Imported]:
    """Yield a dictionary that holds, after the block, the user's modules that the block imported.

    Those of earlier blocks are forgotten first. They may have been edited, and two plugins may
    each have a module of one name.
    """
    for name in [*sys.modules]:
        if package_of(name) in _of_loose_plugins:
            del sys.modules[name]
    _of_loose_plugins.clear()
    importlib.invalidate_caches()
    before, imported = {*sys.modules}, Imported()
    try:
        yield imported
    finally:
        new = (name for name in sys.modules.keys() - before if "." not in name)
        specs = {name: getattr(sys.modules[name], "__spec__", None) for name in new}
        imported |= {name: files for name, spec in specs.items() if (files := _own_files(spec))}
        _of_loose_plugins.update(imported)


def files_reached(start: list[Path], imported: Mapping[str, list[Path]]) -> list[Path]:
    """Return the imported files, and those that any import statement among them leads to.

    The statements count too, since one inside a function runs only during a conversion.
    """
    found = [*dict.fromkeys([*start, *(file for files in imported.values() for file in files)])]
    seen = set(imported)
    for file in found:
        for name in sorted(_names_imported_by(file) - seen):
            seen.add(name)
            found += [each for each in _own_files(_find(name, file)) if each not in found]
    return found[len(start) :]


def _names_imported_by(file: Path) -> set[str]:
    names = set()
    # The import itself will give a better message.
    with suppress(SyntaxError, ValueError, OSError):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {package_of(alias.name) for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.add(package_of(node.module))
    return names


def _find(name: str, importer: Path) -> ModuleSpec | None:
    """Find a module, also beside its importer, which may add its own folder to the search path."""
    with suppress(ValueError):  # as for __main__, which has no spec
        return importlib.util.find_spec(name) or PathFinder.find_spec(name, [str(importer.parent)])
    return None


def _own_files(spec: ModuleSpec | None) -> list[Path]:
    if spec is None or spec.name in sys.stdlib_module_names or spec.name in _built_in_packages():
        return []
    places = [*map(Path, spec.submodule_search_locations or filter(None, [spec.origin]))]
    own = [place for place in places if not _holds_releases(place.parent)]
    files = (file for place in own for file in (place, *sorted(place.rglob("*.py"))))
    return [*dict.fromkeys(file.resolve() for file in files if file.suffix == ".py")]


@cache
def _holds_releases(folder: Path) -> bool:
    return any(folder.glob("*.dist-info"))


@cache
def _built_in_packages() -> set[str]:
    """Return our own packages. They count as released even in a clone, to keep hashes equal."""
    points = importlib.metadata.distribution("readoutbench").entry_points
    return {package_of(point.module) for point in points}


def package_of(module: str) -> str:
    return module.partition(".")[0]
