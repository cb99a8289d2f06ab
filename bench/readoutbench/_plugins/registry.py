"""Everything that the plugins add, by name. Each kind is collected when it is first wanted."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import readoutbench as rb
from readoutbench._base.errors import UserError, unknown
from readoutbench._plugins import loading
from readoutbench._plugins.loading import Plugin

if TYPE_CHECKING:
    from pluggy import HookImpl

    from readoutbench._plugins.published import Entrant

Item = TypeVar("Item")


class Catalogue(dict[str, Item], Generic[Item]):
    """A catalogue holds the items of one kind, and the plugin that each came from."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.noun = "converter" if kind == "technique" else kind
        self.plugins: dict[str, Plugin] = {}

    def __missing__(self, name: str) -> Item:
        raise UserError(_no_technique(name) if self.kind == "technique" else self.unknown(name))

    def unknown(self, name: str) -> str:
        return unknown(self.noun, name, self)


def _no_technique(name: str) -> str:
    from readoutbench._plugins.published import how_to_get

    if entrant := registry().published_entrants.get(name):
        return how_to_get(name, entrant.origin)
    return f"{registry().techniques.unknown(name)}; if it is in a .py or .m file, add --plugin FILE"


class Registry:
    def __init__(self, files: Iterable[Path] = ()) -> None:
        self.files = tuple(files)
        self._manager = loading.new_manager()
        self._plugins: dict[object, Plugin] = {}
        for plugin in [*_installed(), *map(loading.from_file, self.files)]:
            if plugin.module not in self._plugins:
                self._manager.register(plugin.module, name=str(len(self._plugins)))
                self._plugins[plugin.module] = plugin

    @property
    def plugins(self) -> list[Plugin]:
        return list(self._plugins.values())

    @cached_property
    def techniques(self) -> Catalogue[type[rb.Technique]]:
        return self._collect("technique", technique_name, loading.as_technique)

    @cached_property
    def metrics(self) -> Catalogue[rb.Metric | rb.MetricFamily]:
        return self._collect("metric", _name_of(rb.Metric, rb.MetricFamily))

    @cached_property
    def datasets(self) -> Catalogue[rb.Dataset]:
        return self._collect("dataset", _name_of(rb.Dataset))

    @cached_property
    def readers(self) -> Catalogue[rb.Reader]:
        return self._collect("reader", _name_of(rb.Reader))

    @cached_property
    def downloads(self) -> Catalogue[rb.Download]:
        return self._collect("download", _name_of(rb.Download))

    @cached_property
    def suites(self) -> Catalogue[Path]:
        return self._collect("suite", lambda path: path.stem)

    @cached_property
    def published_suites(self) -> Catalogue[Path]:
        return self._collect("result", lambda folder: folder.name)

    @cached_property
    def published_entrants(self) -> dict[str, Entrant]:
        from readoutbench._plugins.published import entrants_in

        return entrants_in(self.published_suites.values())

    @cached_property
    def commands(self) -> Catalogue[Callable[..., None]]:
        return self._collect("command", lambda command: command.__name__.replace("_", "-"))

    @cached_property
    def named_files(self) -> dict[Plugin, list[Path]]:
        named: dict[Plugin, list[Path]] = {}
        for plugin, name in self._added("readoutbench_files"):
            with loading.contained(plugin.package, "file left out"):
                path = plugin.file(name)
                named.setdefault(plugin, []).append(path)
        return named

    @cached_property
    def _metrics_by_alias(self) -> dict[str, rb.Metric | rb.MetricFamily]:
        return {
            alias: metric
            for metric in reversed(self.metrics.values())
            for alias in getattr(metric, "aliases", ())
            if alias not in self.metrics
        }

    def metric(self, name: str) -> rb.Metric:
        """Find a metric by its name, by an alias, or as `FAMILY:MEMBER`."""
        family, _, member = name.partition(":")
        found = self._metrics_by_alias.get(name) or self.metrics[family]
        if isinstance(found, rb.MetricFamily) != bool(member):
            form = f"{family}:NAME" if isinstance(found, rb.MetricFamily) else family
            raise UserError(f"there is no metric {name!r}; write {form}")
        return found.member(member) if isinstance(found, rb.MetricFamily) else found

    def call(self, hook: str, **arguments: Any) -> list[Any]:
        """Call a hook that performs an action. Its errors are raised, not turned into warnings."""
        return list(getattr(self._manager.hook, hook)(**arguments))

    def _collect(
        self,
        kind: str,
        name_of: Callable[[Any], str],
        load: Callable[[Plugin, Any], Any] = lambda plugin, item: item,
    ) -> Catalogue[Any]:
        catalogue: Catalogue[Any] = Catalogue(kind)
        for plugin, item in self._added(f"readoutbench_{kind}s"):
            with loading.contained(plugin.package, f"{catalogue.noun} left out"):
                loaded = load(plugin, item)
                _add(catalogue, name_of(loaded), loaded, plugin)
        return catalogue

    def _added(self, hook: str) -> Iterator[tuple[Plugin, Any]]:
        implementations: list[HookImpl] = getattr(self._manager.hook, hook).get_hookimpls()
        # In order of loading, whatever `tryfirst` says: a name belongs to whoever came first.
        for implementation in sorted(implementations, key=lambda each: int(each.plugin_name)):
            plugin = self._plugins[implementation.plugin]
            items: list[Any] = []
            with (
                loading.contained(plugin.package, f"{hook} failed"),
                loading.watched(plugin.package),
            ):
                added: Any = implementation.function()
                if isinstance(added, Mapping | str) or not isinstance(added, Iterable):
                    raise UserError(f"it must return a list, not {added!r:.60}")
                items = list(added)
            yield from ((plugin, item) for item in items)


def _add(catalogue: Catalogue[Any], name: str, item: Any, plugin: Plugin) -> None:
    # Names become file names, and some file systems ignore case.
    for taken, owner in catalogue.plugins.items():
        if taken.lower() == name.lower():
            raise UserError(f"the name {name!r} is in use by {owner.package}; choose another")
    catalogue[name] = item
    catalogue.plugins[name] = plugin


def _name_of(*types: type) -> Callable[[Any], str]:
    def name(item: Any) -> str:
        if not isinstance(item, types):
            raise UserError(f"{item!r:.60} is not a readoutbench.{types[0].__name__}")
        return str(item.name)  # type: ignore[attr-defined]

    return name


def technique_name(technique: Any) -> str:
    from readoutbench._base.validation import NAME_PATTERN, NAME_RULE
    from readoutbench._referee.technique import DIVISIONS, LISTINGS

    if not (isinstance(technique, type) and issubclass(technique, rb.Technique)):
        raise UserError(f"{technique!r:.60} is not a subclass of readoutbench.Technique")
    if annotated := sorted(rb.Technique.__class_vars__ & set(technique.model_fields)):
        raise UserError(
            f"{technique.__name__}: a type annotation would make {annotated[0]} a setting; write "
            f"{annotated[0]} = ... without a type"
        )
    name = getattr(technique, "name", None)
    if not (isinstance(name, str) and re.fullmatch(NAME_PATTERN, name)):
        raise UserError(f'{technique.__name__} needs a line name = "..."; a name has {NAME_RULE}')
    if technique.division not in DIVISIONS:
        raise UserError(f"{name}: {unknown('division', str(technique.division), DIVISIONS)}")
    if technique.listed_as not in ("", *LISTINGS):
        raise UserError(f"{name}: {unknown('listed_as', str(technique.listed_as), LISTINGS)}")
    if (part := technique.shares_ramps_by) not in ("", *(sharing := ("hold", "amplifier"))):
        raise UserError(f"{name}: {unknown('shares_ramps_by', str(part), sharing)}")
    _check_methods(technique)
    reserved = {*rb.Overheads.model_fields, "bits", "sensor", "pixels", "technique"}
    if clash := sorted(reserved & set(technique.model_fields)):
        raise UserError(f"{name}: {clash[0]} belongs to the suite and cannot be a setting")
    return name


def _check_methods(technique: type[rb.Technique]) -> None:
    from readoutbench._referee.convert import driver_of
    from readoutbench._referee.technique import has_controller, has_fast_path

    name, driver = technique.name, driver_of(technique) if has_controller(technique) else None
    if not (driver or has_fast_path(technique)):
        raise UserError(
            f"{name} needs a method drive_ramp(self, ramp), drive_column(self, column) "
            "or drive_pixel(self, pixel)"
        )
    wanted = {"fast": ["self", "frame"]}
    if driver:
        prepares = driver.is_compiled and technique.prepare is not rb.Technique.prepare
        wanted[driver.method] = ["self", driver.argument] + ["prepared"] * prepares
    for method, arguments in wanted.items():
        if len(inspect.signature(getattr(technique, method)).parameters) < len(arguments):
            raise UserError(f"{name}: write def {method}({', '.join(arguments)}):")
    if driver and technique.division not in driver.divisions:
        allowed = " or ".join(f'"{each}"' for each in driver.divisions)
        raise UserError(f"{name}: with {driver.method}(), set division = {allowed}")


_installed = cache(loading.installed)
_default = cache(Registry)
_active: ContextVar[Registry] = ContextVar("registry")


def registry() -> Registry:
    return _active.get(None) or _default()


@contextmanager
def plugin_files(*files: str | PathLike[str]) -> Iterator[None]:
    """Load loose `.py` and `.m` files as plugins, for the length of a `with` block."""
    paths = dict.fromkeys([*registry().files, *(Path(file).resolve() for file in files)])
    token = _active.set(Registry(paths) if files else registry())
    try:
        yield
    finally:
        _active.reset(token)
