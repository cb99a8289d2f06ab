"""Making a converter from a name and settings, as users write them."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from readoutbench._base.errors import UserError, unknown
from readoutbench._circuit.chip import Overheads
from readoutbench._circuit.circuit import Circuit
from readoutbench._plugins.registry import registry
from readoutbench._referee.technique import Technique

Settings = Mapping[str, Any]


def parse_label(label: str) -> dict[str, Any]:
    """Turn a label such as `step=8,threshold=4` into a dictionary."""
    settings: dict[str, Any] = {}
    for part in filter(str.strip, label.split(",")):
        key, equals, text = (piece.strip() for piece in part.partition("="))
        if not equals or key in settings:
            raise UserError(f"cannot read the settings {label!r}; write NAME=VALUE,NAME=VALUE")
        try:
            settings[key] = json.loads(text)
        except ValueError:
            settings[key] = text
    return settings


def label_of(technique: Technique) -> str:
    """Return the settings that were given, in the form that `parse_label` reads."""
    given = technique.model_dump(mode="json", exclude_unset=True)
    papers_first = sorted(given, key=lambda key: key in technique.beyond_paper)
    return ",".join(f"{key}={_spell(given[key])}" for key in papers_first)


def _spell(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return value if isinstance(value, str) else json.dumps(value)


def configure(kind: type[Technique], settings: Settings) -> Technique:
    known = kind.model_fields
    if stray := [key for key in settings if key not in known]:
        if stray[0] in Overheads.model_fields:
            raise UserError(f"{kind.name}: {stray[0]} is an overhead, which only the suite sets")
        raise UserError(f"{kind.name}: {unknown('setting', stray[0], known)}")
    plain = {key: v.item() if isinstance(v, np.generic) else v for key, v in settings.items()}
    return kind._parse(plain, kind.name)


def split_spec(spec: str) -> tuple[type[Technique], dict[str, Any]]:
    """Split text such as `sslar:step=8` into a converter's class and its settings."""
    name, _, label = spec.partition(":")
    return registry().techniques[name.strip()], parse_label(label)


def resolve(
    technique: str | Technique | type[Technique], extra: Settings
) -> tuple[Technique, dict[str, Any]]:
    """Return a converter, and the overheads and circuit that the user gave with its settings."""
    if isinstance(technique, str):
        kind, settings = split_spec(technique)
    elif isinstance(technique, Technique):
        kind, settings = type(technique), technique.model_dump(exclude_unset=True)
    else:
        kind, settings = technique, {}
    settings.update(extra)
    conditions = take_conditions(kind, settings)
    costs = {key: conditions.pop(key) for key in Overheads.model_fields if key in conditions}
    if stray := [key for key in settings if key not in kind.model_fields]:
        allowed = [*kind.model_fields, *Overheads.model_fields, *Circuit.model_fields]
        raise UserError(f"{kind.name}: {unknown('setting', stray[0], allowed)}")
    overheads, circuit = Overheads._parse(costs, kind.name), Circuit._parse(conditions, "circuit")
    return configure(kind, settings), {"overheads": overheads, "circuit": circuit}


def take_conditions(kind: type[Technique], settings: dict[str, Any]) -> dict[str, Any]:
    """Remove and return the keys of the overheads and the circuit, unless they are settings too."""
    keys = {*Overheads.model_fields, *Circuit.model_fields, "circuit"} - set(kind.model_fields)
    taken = {key: settings.pop(key) for key in keys if key in settings}
    circuit = taken.pop("circuit", None) or {}
    if not isinstance(circuit, Mapping | Circuit):
        raise UserError(f"circuit cannot be {circuit!r:.60}; pass a dictionary, as {{'slew': 8}}")
    return dict(circuit) | taken
