"""Hashes of plugins' source, by which results know that they are stale."""

import sys
from pathlib import Path

from readoutbench._base.hashing import Hashed, combined, files_of_package, hashed, package_files
from readoutbench._plugins.imports import files_reached, package_of
from readoutbench._plugins.loading import PROJECT, Plugin
from readoutbench._plugins.registry import Registry

_NOT_PLUGINS = {"readoutbench", "pydantic", *sys.stdlib_module_names}


class Sources:
    """It hashes plugins. Each package is read once in the life of this object, so once a run."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._hashes: dict[frozenset[str], str] = {}
        self._nearby: dict[Plugin, list[Hashed]] = {}

    def of_technique(self, name: str) -> str:
        """Hash all that a converter's results may depend on."""
        plugin = self._registry.techniques.plugins[name]
        if plugin not in self._nearby:
            self._nearby[plugin] = _by_name([*plugin.nearby])
        code, nearby = self.of_code(name), self._nearby[plugin]
        return combined([("", code), *nearby]) if nearby else code

    def of_code(self, name: str) -> str:
        """Hash what must not change during a run. A log beside a `.m` file may."""
        plugin = self._registry.techniques.plugins[name]
        if given := getattr(plugin.module, "__readoutbench_source__", None):
            return str(given)  # A class without a file is given its hash.
        bases = {package_of(base.__module__) for base in self._registry.techniques[name].__mro__}
        # A converter that inherits from another plugin's changes when that one does.
        return self._hash(plugin, bases - _NOT_PLUGINS - plugin.imported.keys())

    def of_metric(self, name: str) -> str:
        return self._hash(self._registry.metrics.plugins[name.partition(":")[0]], set())

    def _hash(self, plugin: Plugin, inherited: set[str]) -> str:
        packages = frozenset({package_of(plugin.module.__name__), *inherited})
        if packages not in self._hashes:
            own = [file for package in packages for file in package_files(package)]
            named = [
                (f"{path.name}/{name}", content)
                for owner, paths in self._registry.named_files.items()
                if package_of(owner.module.__name__) in packages
                for path in paths
                for name, content in hashed(path)
            ]
            self._hashes[packages] = combined(own + named + _by_name(helpers_of(plugin)))
        return self._hashes[packages]


def helpers_of(plugin: Plugin) -> list[Path]:
    """Return the user's Python files outside the plugin that it imports."""
    if plugin.package == PROJECT:
        return []
    package = package_of(plugin.module.__name__)
    own = [file.resolve() for file in files_of_package(package) if file.suffix == ".py"]
    return files_reached(own, plugin.imported)


def _by_name(files: list[Path]) -> list[Hashed]:
    return [(file.name, content) for file in files for _, content in hashed(file)]
