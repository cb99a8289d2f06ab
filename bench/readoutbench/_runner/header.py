"""What a result file's header says of a converter and of the metrics."""

import inspect

from readoutbench._base.validation import allowed_values
from readoutbench._plugins.origin import origin_of
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources
from readoutbench._referee.status import UNCOUNTABLE
from readoutbench._referee.technique import Technique, has_controller
from readoutbench._results.records import MetricInfo, Parameter, TechniqueInfo
from readoutbench._suites.edition import Edition


def bare_info(name: str, sources: Sources) -> TechniqueInfo:
    """Return only the facts that loading checked, so that even a failing converter can be shown."""
    kind, plugin = registry().techniques[name], registry().techniques.plugins[name]
    return TechniqueInfo(
        name=name,
        **origin_of(plugin).model_dump(),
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
        "full_name": kind.full_name,
        "listed_as": kind.listed_as,
        "defining_mechanism": kind.defining_mechanism,
        "simpler_converter": kind.simpler_converter,
        "papers": [dict(paper) for paper in kind.papers],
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


def out_of_place(kind: type[Technique], edition: Edition) -> str | None:
    if kind.division not in edition.divisions and not kind.baseline:
        return f"this suite ranks only {' and '.join(edition.divisions)} converters"
    if not (has_controller(kind) or edition.circuit.is_ideal):
        return UNCOUNTABLE
    if kind.needs_sensor and edition.sensor is None:
        return "it works on a sensor's own samples, and this suite has no sensor"
    return None
