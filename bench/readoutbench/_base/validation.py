"""Strict pydantic models whose errors read as one line."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, ValidationInfo

from readoutbench._base.errors import UserError, unknown

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"
# Names of suites and converters become file names, so they hold nothing that needs escaping.
Name = Annotated[str, Field(pattern=NAME_PATTERN)]
NAME_RULE = "up to 64 letters, digits, '.', '_' or '-', starting with a letter or digit"

_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


class Model(BaseModel):
    """A model is immutable, and rejects unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def _parse(cls, values: Mapping[str, Any], where: str, *, stored: bool = False) -> Self:
        try:
            return cls.model_validate(values, context={"stored": stored})
        except ValidationError as error:
            raise UserError(f"{where}: {_explain(cls, error)}") from None


def sensible(least: float, most: float) -> AfterValidator:
    """Refuse a number that no chip has, and that the arithmetic could not carry.

    Stored results are exempt, since they must open whatever they were made with.
    """

    def check(value: float | None, info: ValidationInfo) -> float | None:
        if value is None or least <= value <= most or (info.context or {}).get("stored"):
            return value
        raise ValueError(f"it cannot be {value!r:.20}; allowed: from {least:g} to {most:g}")

    return AfterValidator(check)


def allowed_values(model: type[BaseModel], key: str) -> str:
    """Say in words which values a field takes."""
    field = model.model_fields[key]
    options = get_args(field.annotation)
    if options and all(isinstance(option, str | int) for option in options):
        return " or ".join(map(str, options))
    kinds = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}
    words = [kinds[kind] for kind in options or [field.annotation] if kind in kinds]
    words += [
        f"{word} {getattr(constraint, bound):.10g}"
        for constraint in field.metadata
        for bound, word in _BOUNDS.items()
        if getattr(constraint, bound, None) is not None
    ]
    return ", ".join(words)


def _explain(model: type[BaseModel], error: ValidationError) -> str:
    # A misspelt key also leaves the right one missing; the misspelling is the cause.
    problem = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    path = [part for part in problem["loc"] if isinstance(part, str)]
    for part in path[:-1]:
        if part in model.model_fields:
            model = next(_models_in(model.model_fields[part].annotation), model)
    key = ".".join(path)
    if problem["type"] == "extra_forbidden":
        table = f"in [{'.'.join(path[:-1])}], " if path[:-1] else ""
        return table + unknown("key", path[-1], model.model_fields)
    if problem["type"] == "missing":
        return f"{key} is missing"
    if problem["type"] == "value_error":
        return f"{key + ': ' if key else ''}{problem['ctx']['error']}"
    if problem["type"] == "string_pattern_mismatch":
        rule = NAME_RULE
    else:
        rule = allowed_values(model, path[-1]) if path and path[-1] in model.model_fields else ""
    mend = f"allowed: {rule}" if rule else problem["msg"].lower()
    return f"{key} cannot be {problem['input']!r:.60}; {mend}"


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
