"""Converters that are given as classes. Workers cannot import a cell, so each becomes a plugin."""

import pickle
import sys
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from readoutbench._base.errors import UserError, describe
from readoutbench._plugins.registry import plugin_files, registry, technique_name
from readoutbench._referee.technique import Technique

# A class may read any variable, module or file of its session, so no hash could tell that it is
# unchanged. Each run gives it a source of its own, and so computes it anew.
_PLUGIN = """
import readoutbench as rb
from readoutbench._runner.classes import unpack

__readoutbench_source__ = {source!r}
_classes = unpack(__readoutbench_source__, {packed!r})

@rb.hookimpl
def readoutbench_techniques():
    return _classes
"""
_originals: dict[str, list[type[Technique]]] = {}


@contextmanager
def as_names(techniques: Iterable[Any]) -> Iterator[list[str]]:
    """Yield the converters' names. Classes among them are loaded as a plugin during the block."""
    names, classes = [], dict[str, type[Technique]]()
    for each in techniques:
        name = each if isinstance(each, str) else _name_of(each, classes)
        if not isinstance(each, str) and name not in registry().techniques:
            classes[name] = each
        names.append(name)
    if not classes:
        yield names
        return
    source = uuid.uuid4().hex[:16]
    text = _PLUGIN.format(source=source, packed=_pack(list(classes.values())))
    _originals[source] = list(classes.values())
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "unpackaged.py")
            path.write_text(text, encoding="utf-8")
            with plugin_files(path):
                yield names
    finally:
        del _originals[source]


def _name_of(kind: Any, others: dict[str, type[Technique]]) -> str:
    if isinstance(kind, Technique):
        raise UserError(
            f"a run tries many settings of each converter; give the class {type(kind).__name__} "
            "itself, and not an instance"
        )
    name = technique_name(kind)
    for taken, owner in (registry().techniques | others).items():
        if taken.lower() == name.lower() and owner is not kind:
            raise UserError(
                f'{kind.__name__}: the name {name!r} is in use; give it its own name = "..."'
            )
    return name


def _pack(classes: list[type[Technique]]) -> bytes:
    import cloudpickle

    for kind in classes:
        try:
            cloudpickle.dumps(kind)
        except Exception as error:
            raise UserError(
                f"{kind.name} uses something that cannot be sent to the workers "
                f"({describe(error)}); create that object inside the method that needs it"
            ) from error
    # Workers inherit the search path, except for the "" by which a notebook finds its own folder.
    here = [str(Path.cwd())] if "" in sys.path else []
    return pickle.dumps((here, cloudpickle.dumps(classes)))


def unpack(source: str, packed: bytes) -> list[type[Technique]]:
    if source in _originals:  # unpickling here would overwrite the methods of the user's class
        return _originals[source]
    here, classes = pickle.loads(packed)
    sys.path += here
    return pickle.loads(classes)
