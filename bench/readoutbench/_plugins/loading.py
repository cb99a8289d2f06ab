"""Importing plugins one by one, so that a broken one does not stop the others."""

import faulthandler
import importlib.metadata
import os
import re
import sys
import threading
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

import pluggy

from readoutbench._base.errors import ReadoutWarning, UserError, describe_with_line, unknown
from readoutbench._base.text import read_text
from readoutbench._plugins import hookspecs
from readoutbench._plugins.imports import Imported, importing_afresh

PROJECT = "readoutbench"
_HOOKS = [name for name in vars(hookspecs) if name.startswith(f"{PROJECT}_")]
_SLOW_IMPORT = 10


@dataclass(frozen=True)
class Plugin:
    package: str
    version: str
    module: ModuleType
    distribution: importlib.metadata.Distribution | None = None
    """A loose file has none."""
    imported: Imported = field(default_factory=dict, compare=False)
    """The user's own modules that a loose Python file imported while it was loaded."""
    nearby: tuple[Path, ...] = ()
    """The files that a loose `.m` file may read."""

    def file(self, name: str | Path) -> Path:
        """Return the path of a file that the plugin names, relative to its own module."""
        path = Path(os.path.normpath(Path(str(self.module.__file__)).parent / name))
        if not path.exists():
            raise UserError(f"it depends on {name}, which does not exist")
        return path


def report(package: str, problem: str) -> None:
    warnings.warn(f"plugin {package}: {problem}", ReadoutWarning, stacklevel=2)


@contextmanager
def contained(package: str, doing: str) -> Iterator[None]:
    """Run a plugin's code: its errors become a warning, and its prints stay out of results."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        report(package, f"{doing}: {describe_with_line(error)}")


@contextmanager
def watched(package: str) -> Iterator[None]:
    """Name the plugin if its import hangs or crashes. The import itself cannot be stopped."""
    notice = (
        f"warning: plugin {package}: still loading after {_SLOW_IMPORT} s; if it hangs, press "
        "Ctrl-C, and fix or remove the plugin"
    )
    if package == PROJECT:  # only a cold or busy machine makes ours slow
        yield
        return
    timer = threading.Timer(_SLOW_IMPORT, print, [notice], {"file": sys.stderr, "flush": True})
    with ExitStack() as stack:
        if not faulthandler.is_enabled():
            with suppress(AttributeError, OSError, RuntimeError, ValueError):  # as in a notebook
                faulthandler.enable()
                stack.callback(faulthandler.disable)
        stack.callback(timer.cancel)
        timer.start()
        yield


def new_manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(hookspecs)
    return manager


def installed() -> list[Plugin]:
    """Load every working plugin. The built-in ones come first, so that they keep their names."""
    found = [
        (point.dist.name, point.dist.version, point)
        for point in importlib.metadata.entry_points(group=PROJECT)
        if point.dist
    ]
    plugins = []
    for package, version, point in sorted(found, key=lambda f: (f[0] != PROJECT, f[0], f[2].name)):
        with contained(package, "not loaded"), watched(package):
            module = point.load()
            if not isinstance(module, ModuleType):
                raise UserError(f"its entry point {point.value} must name a module")
            _check_hooks(module)
            plugins.append(Plugin(package, version, module, point.dist))
    return plugins


def from_file(path: Path) -> Plugin:
    """Load a loose file. The user asked for it, so its faults are errors and not warnings."""
    if path.suffix.lower() == ".m":
        return _from_matlab(path)
    if path.suffix.lower() in (".mlx", ".p"):
        raise UserError(f"plugin {path.name}: not loaded: save its code as a plain .m file")
    if path.is_dir():
        inside = next(path.glob("*/__init__.py"), path / "FILE.py")
        raise UserError(
            f"plugin {path.name} is a folder; pip install it, or name its file: {inside}"
        )
    source = read_text(path)
    module = _module_for(path)
    try:
        # Compiled afresh: cached bytecode can miss an edit made within the same second.
        with redirect_stdout(sys.stderr), watched(path.name), importing_afresh() as imported:
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        _check_hooks(module)
    except (Exception, SystemExit) as error:
        raise UserError(f"plugin {path.name}: not loaded: {describe_with_line(error)}") from error
    return Plugin(path.name, "", module, imported=imported)


def _module_for(path: Path) -> ModuleType:
    """Make a module that is named after the whole path, since two files may share a name."""
    stem = re.sub(r"\W", "_", path.stem)
    module = ModuleType(f"readoutbench_file_{stem}_{zlib.crc32(bytes(path)):08x}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    return module


def _from_matlab(path: Path) -> Plugin:
    """Wrap a `.m` file in a module, so that it is hashed and sent to workers like a `.py` file."""
    from readoutbench._matlab.script import Script
    from readoutbench._matlab.technique import technique_of

    module = _module_for(path)
    try:
        script = Script(path)
        technique = technique_of(script, module.__name__)
    except UserError as error:
        raise UserError(f"plugin {path.name}: not loaded: {error}") from None
    vars(module).update(readoutbench_techniques=hookspecs.hookimpl(lambda: [technique]))
    return Plugin(path.name, "", module, nearby=tuple(script.nearby))


def as_technique(plugin: Plugin, item: object) -> object:
    """Load the converter if the item is the name of a `.m` file, and else return the item."""
    if not (isinstance(item, str | Path) and Path(item).suffix.lower() == ".m"):
        return item
    from readoutbench._matlab.script import Script
    from readoutbench._matlab.technique import technique_of

    try:
        return technique_of(Script(plugin.file(item)), plugin.module.__name__, packaged=True)
    except UserError as error:
        raise UserError(f"{Path(item).name}: {error}") from None


def _check_hooks(module: ModuleType) -> None:
    manager = new_manager()
    marked = [name for name in dir(module) if manager.parse_hookimpl_opts(module, name) is not None]
    for name, value in vars(module).items():
        if name in _HOOKS and name not in marked:
            raise UserError(f"{name} needs @readoutbench.hookimpl above it")
        if name in marked and (getattr(value, f"{PROJECT}_impl")["specname"] or name) not in _HOOKS:
            raise UserError(unknown("hook", name, _HOOKS))
    if not marked:
        raise UserError(f"it has no hook; mark one of these with @hookimpl: {', '.join(_HOOKS)}")
    manager.register(module)  # raises if a hook asks for arguments that it is not given
