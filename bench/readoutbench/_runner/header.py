"""What a result file's header says of a technique and of the metrics."""

import inspect
import itertools
from collections.abc import Sequence

from readoutbench._core.chip import Chip
from readoutbench._core.technique import Technique, has_controller
from readoutbench._errors import TechniqueError
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources
from readoutbench._referee.settings import Settings, configure, label_of, parse_label
from readoutbench._results.records import MetricInfo, Parameter, TechniqueInfo
from readoutbench._suites.edition import Edition
from readoutbench._suites.suite import MAX_SETTINGS
from readoutbench._validation import allowed_values


def bare_info(name: str, sources: Sources) -> TechniqueInfo:
    """Only what loading has checked, so that even a technique that fails can be shown."""
    kind, plugin = registry().techniques[name], registry().techniques.plugins[name]
    return TechniqueInfo(
        name=name,
        package=plugin.package,
        version=plugin.version,
        source=sources.of_technique(name),
        division=kind.division,
        has_controller=has_controller(kind),
        baseline=bool(kind.baseline),
    )


def parameters_of(kind: type[Technique]) -> list[Parameter]:
    return [
        Parameter(
            name=key,
            default="" if field.default is None or field.is_required() else str(field.default),
            allowed=allowed_values(kind, key),
            description=field.description or "",
        )
        for key, field in kind.model_fields.items()
    ]


def full_info(bare: TechniqueInfo) -> TechniqueInfo:
    kind = registry().techniques[bare.name]
    told = {
        "comparators": kind.comparators,
        "description": inspect.cleandoc(kind.__doc__ or ""),
        "citation": kind.citation,
        "silicon": {str(key): str(value) for key, value in kind.silicon.items()},
        "assumptions": [kind.assumptions]
        if isinstance(kind.assumptions, str)
        else kind.assumptions,
        "parameters": parameters_of(kind),
    }
    return TechniqueInfo._parse(bare.model_dump() | told, bare.name)


def metric_infos(edition: Edition, sources: Sources) -> dict[str, MetricInfo]:
    metrics = {name: registry().metric(name) for name in edition.metrics}
    return {
        name: MetricInfo(
            version=str(metric.version),
            source=sources.of_metric(name),
            unavailable=metric.unavailable(),
        )
        for name, metric in metrics.items()
    }


def declared_sweep(kind: type[Technique], chip: Chip) -> list[Settings]:
    if not inspect.ismethod(kind.sweep):
        raise TechniqueError("sweep must be a method of the class: put @classmethod above it")
    sweep = list(itertools.islice(kind.sweep(chip), MAX_SETTINGS + 1))
    if not 1 <= len(sweep) <= MAX_SETTINGS:
        count = f"more than {MAX_SETTINGS}" if sweep else "no"
        raise TechniqueError(f"sweep() gives {count} settings; give 1 to {MAX_SETTINGS}")
    if not all(isinstance(each, dict) for each in sweep):
        raise TechniqueError("sweep() must give dictionaries of settings; readoutbench.grid does")
    return sweep


def usable_settings(
    kind: type[Technique], sweep: Sequence[Settings], chip: Chip
) -> tuple[list[str], str | None]:
    """The labels of the settings that suit this chip; if none does, the first one's objection."""
    labels, objections = [], []
    for settings in sweep:
        # numpy's ranges give 0.30000000000000004, which would stand in every table.
        tidy = {k: float(f"{v:.12g}") if isinstance(v, float) else v for k, v in settings.items()}
        technique = configure(kind, tidy)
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


def out_of_place(kind: type[Technique], edition: Edition) -> str | None:
    if kind.division not in edition.divisions and not kind.baseline:
        return f"this suite ranks only {' and '.join(edition.divisions)} converters"
    if kind.needs_sensor and edition.sensor is None:
        return "it works on a sensor's own samples, and this suite has no sensor"
    return None
