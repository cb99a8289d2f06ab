"""Hashes of plugins' source, by which results know that they are stale."""

import sys

from readoutbench._base.hashing import combined, hashed, package_files
from readoutbench._plugins.loading import Plugin
from readoutbench._plugins.registry import Registry

_NOT_PLUGINS = {"readoutbench", "pydantic", *sys.stdlib_module_names}


class Sources:
    """Each package is read once for the life of this object, and so once a run."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._hashes: dict[frozenset[str], str] = {}

    def of_technique(self, name: str) -> str:
        techniques = self._registry.techniques
        if given := getattr(techniques.plugins[name].module, "__readoutbench_source__", None):
            return str(given)  # of a class that has no file
        modules = [base.__module__ for base in techniques[name].__mro__]
        # A technique that inherits from another plugin's changes when that one does.
        inherited = [each for each in modules if each.split(".")[0] not in _NOT_PLUGINS]
        return self._hash(techniques.plugins[name], inherited)

    def of_metric(self, name: str) -> str:
        return self._hash(self._registry.metrics.plugins[name.partition(":")[0]], [])

    def _hash(self, plugin: Plugin, modules: list[str]) -> str:
        packages = frozenset(name.split(".")[0] for name in [plugin.module.__name__, *modules])
        if packages not in self._hashes:
            own = [file for package in packages for file in package_files(package)]
            named = [
                (f"{path.name}/{name}", content)
                for owner, paths in self._registry.named_files.items()
                if owner.module.__name__.split(".")[0] in packages
                for path in paths
                for name, content in hashed(path)
            ]
            self._hashes[packages] = combined(own + named)
        return self._hashes[packages]
