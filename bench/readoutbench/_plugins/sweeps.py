"""The settings that a converter is tried with."""

import inspect
import itertools
from collections.abc import Sequence

from readoutbench._base.errors import TechniqueError
from readoutbench._circuit.chip import Chip
from readoutbench._plugins.settings import Settings, configure, label_of, parse_label
from readoutbench._referee.technique import Technique

MAX_SETTINGS = 64


def declared_sweep(kind: type[Technique], chip: Chip) -> list[Settings]:
    if not inspect.ismethod(kind.sweep):
        raise TechniqueError("sweep must be a method of the class: put @classmethod above it")
    sweep = list(itertools.islice(kind.sweep(chip), MAX_SETTINGS + 1))
    if not 1 <= len(sweep) <= MAX_SETTINGS:
        count = f"more than {MAX_SETTINGS}" if sweep else "no"
        raise TechniqueError(f"sweep() gives {count} settings; give 1 to {MAX_SETTINGS}")
    if not all(isinstance(each, dict) for each in sweep):
        raise TechniqueError(
            "sweep() must give dictionaries of settings; make them with readoutbench.grid"
        )
    return sweep


def usable_settings(
    kind: type[Technique], sweep: Sequence[Settings], chip: Chip
) -> tuple[list[str], str | None]:
    """Return the labels of the settings that suit this chip or, if none does, an objection."""
    labels, objections = [], []
    for settings in sweep:
        # numpy's ranges give 0.30000000000000004, which would stand in every table.
        tidy = {k: float(f"{v:.12g}") if isinstance(v, float) else v for k, v in settings.items()}
        technique = configure(kind, {**tidy, **kind.when_ranked})
        label = label_of(technique)
        # Workers, and users who reproduce an entry, have only the label.
        if configure(kind, parse_label(label)) != technique:
            raise TechniqueError(
                f"the settings {label} must be numbers, true, false or plain words"
            )
        if objection := technique.objection(chip):
            objections.append(str(objection))
        else:
            labels.append(label)
    return list(dict.fromkeys(labels)), None if labels else objections[0]
