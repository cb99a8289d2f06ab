"""The struct that a `.m` plugin's first function returns."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from readoutbench._base.errors import UserError, unknown
from readoutbench._base.validation import Model, Name
from readoutbench._referee.technique import DIVISIONS, Technique, setting

_INPUTS = {
    "sweep": ["chip"],
    "objection": ["settings", "chip"],
    "is_switched_off": ["settings", "chip"],
    "prepare": ["settings", "chip"],
    "drive_ramp": ["settings", "ramp"],
}


def as_list(value: Any) -> list[Any]:
    """Wrap a single item in a list, since MATLAB does not tell it from a list of one."""
    return value if isinstance(value, list) else [value]


def is_handle(value: Any) -> bool:
    return isinstance(value, dict) and list(value) == ["inputs"]


class Setting(Model):
    default: Any
    description: str = ""
    whole: bool = False
    ge: float | None = None
    gt: float | None = None
    le: float | None = None
    lt: float | None = None


class Declaration(Model, coerce_numbers_to_str=True):
    name: Name
    division: str = "shared-ramp"
    full_name: str = ""
    listed_as: str = ""
    citation: str = ""
    papers: Annotated[tuple[dict[str, str], ...], BeforeValidator(as_list)] = ()
    silicon: dict[str, str] = Field(default_factory=dict)
    assumptions: Annotated[tuple[str, ...], BeforeValidator(as_list)] = ()
    needs_sensor: bool = False
    baseline: bool = False
    settings: dict[str, Any] = Field(default_factory=dict)
    sweep: Any = None
    objection: Any = None
    defining_mechanism: str = ""
    simpler_converter: str = ""
    is_switched_off: Any = None
    prepare: Any = None
    drive_ramp: Any = None


def declaration_of(adc: Any, default_name: str) -> Declaration:
    if not isinstance(adc, dict) or is_handle(adc):
        raise UserError("its first function must return one struct, with adc.drive_ramp = @NAME")
    division = adc.get("division", "shared-ramp")
    if division not in DIVISIONS:
        raise UserError(unknown("division", str(division), DIVISIONS))
    if division != "shared-ramp" or "drive_column" in adc:
        raise UserError("a .m file can hold only a shared ramp; write other divisions in Python")
    declared = Declaration._parse({"name": default_name} | adc, "adc")
    for name, inputs in _INPUTS.items():
        given = getattr(declared, name)
        if (given is None and name != "drive_ramp") or (name == "sweep" and not is_handle(given)):
            continue
        inputs = inputs + ["memory"] * (name == "drive_ramp" and "prepare" in adc)
        # A negative count stands for varargin.
        if not is_handle(given) or 0 <= given["inputs"] != len(inputs):
            raise UserError(f"write adc.{name} = @{name}, for a function of ({', '.join(inputs)})")
    return declared


def field_of(name: str, given: Any) -> tuple[type, Any]:
    """Return a setting's type and field. MATLAB has only doubles, so `whole` marks an integer."""
    where = f"adc.settings.{name}"
    if name.startswith(("_", "model_")) or name in {*dir(Technique), *Technique.__class_vars__}:
        raise UserError(f"{where}: readoutbench uses that name; choose another")
    told = Setting._parse(given if isinstance(given, dict) else {"default": given}, where)
    if not isinstance(told.default, bool | int | float | str):
        raise UserError(
            f"{where} must be one number, true, false or a word; to try several values, list them "
            "in adc.sweep"
        )
    bounds = told.model_dump(include={"ge", "gt", "le", "lt"}, exclude_none=True)
    if isinstance(told.default, bool | str):
        if bounds or told.whole:
            raise UserError(f"{where}: only a number can have bounds, or be whole")
        return type(told.default), setting(told.default, told.description)
    if told.whole:
        bounds = {key: int(b) if b.is_integer() else b for key, b in bounds.items()}
    return int if told.whole else float, setting(told.default, told.description, **bounds)
