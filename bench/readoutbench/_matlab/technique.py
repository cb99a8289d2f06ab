"""A `.m` plugin as a converter like any other."""

import dataclasses
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, ClassVar

from pydantic import BaseModel, create_model

from readoutbench._base.cache import cache_folder
from readoutbench._base.errors import TechniqueError, UserError
from readoutbench._base.files import replacing
from readoutbench._base.hashing import combined, hashed
from readoutbench._base.release import RELEASE
from readoutbench._circuit.chip import Chip
from readoutbench._matlab.declaration import (
    Declaration,
    as_list,
    declaration_of,
    field_of,
    is_handle,
)
from readoutbench._matlab.log import Replay, log_of
from readoutbench._matlab.script import Script
from readoutbench._matlab.sources import help_text
from readoutbench._referee.technique import Technique, grid
from readoutbench._sensor.frame import Frame

SECONDS_TO_LOAD = 30


class MatlabTechnique(Technique):
    _script: ClassVar[Script]
    _declared: ClassVar[Declaration]

    drive_ramp = Replay.drive_ramp

    @classmethod
    def sweep(cls, chip: Chip) -> Iterable[Mapping[str, Any]]:
        grids = cls._declared.sweep
        if is_handle(grids):
            grids = cls._script.call("sweep", chip=_as_struct(chip))
        return [{}] if grids is None else _combinations(as_list(grids))

    def objection(self, chip: Chip) -> str | None:
        if self._declared.objection is None:
            return None
        reason = self._script.call("objection", **self._arguments(chip))
        if reason and not isinstance(reason, str):
            raise TechniqueError("objection() must return text, or '' if it has no objection")
        return reason or None

    def is_switched_off(self, chip: Chip) -> bool:
        is_declared = self._declared.is_switched_off is not None
        return is_declared and bool(self._script.call("is_switched_off", **self._arguments(chip)))

    def _stand_in(self, frame: Frame) -> Technique:
        return Replay(entries=log_of(self._script, frame, self._arguments(frame.chip)))

    def _arguments(self, chip: Chip) -> dict[str, Any]:
        return {"settings": self.model_dump(), "chip": _as_struct(chip)}


def technique_of(script: Script, module: str, *, packaged: bool = False) -> type[Technique]:
    stem = script.path.stem
    adc = _kept_description(script) if packaged else script.call("describe", SECONDS_TO_LOAD)
    declared = declaration_of(adc, stem.replace("_", "-"))
    fields: dict[str, Any] = {key: field_of(key, v) for key, v in declared.settings.items()}
    kind = create_model(
        re.sub(r"\W", "_", stem),
        __base__=MatlabTechnique,
        __module__=module,
        __doc__=help_text(script.source, stem),
        **fields,
    )
    kind._script, kind._declared = script, declared
    for name in Technique.__class_vars__ & set(Declaration.model_fields) - {"drive_ramp"}:
        setattr(kind, name, getattr(declared, name))
    kind._parse({key: field.default for key, field in kind.model_fields.items()}, "adc.settings")
    return kind


def _kept_description(script: Script) -> Any:
    """Return the plugin's struct from a cache, so that not every command has to start MATLAB."""
    files = [file for place in [script.path, *script.nearby] for file in hashed(place)]
    kept = cache_folder() / "matlab" / "declarations" / f"{combined(files)}-{RELEASE}.json"
    with suppress(OSError, ValueError):
        return json.loads(kept.read_bytes())
    adc = script.call("describe", SECONDS_TO_LOAD)
    with suppress(UserError), replacing(kept) as scratch:
        scratch.write_text(json.dumps(adc), encoding="utf-8")
    return adc


def _combinations(grids: list[Any]) -> Iterator[dict[str, Any]]:
    for each in grids:
        if not isinstance(each, dict):
            raise TechniqueError("sweep() must return a struct, as in struct('step', [1 2 4])")
        yield from grid(**{name: as_list(values) for name, values in each.items()})


def _as_struct(chip: Chip) -> dict[str, Any]:
    names = [field.name for field in dataclasses.fields(chip)]
    names += [name for name, member in vars(Chip).items() if isinstance(member, property)]
    values = {name: getattr(chip, name) for name in names if not name.startswith("_")}
    return {key: v.model_dump() if isinstance(v, BaseModel) else v for key, v in values.items()}
