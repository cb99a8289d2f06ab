"""The suite file."""

import math
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from readoutbench._base.arrays import MAX_BITS, MIN_BITS
from readoutbench._base.errors import UserError, unknown
from readoutbench._base.text import read_text
from readoutbench._base.validation import Model, Name
from readoutbench._circuit.chip import Overheads, Sensor
from readoutbench._circuit.circuit import Circuit
from readoutbench._circuit.energy import Energy, RankBy
from readoutbench._circuit.hardware import Power, SuiteHardware
from readoutbench._circuit.timing import DEFAULT_PRESET, PRESETS, LineTime, Timing, preset
from readoutbench._images.options import ReadOptions
from readoutbench._plugins.registry import registry
from readoutbench._plugins.sweeps import MAX_SETTINGS
from readoutbench._referee.technique import DIVISIONS, Division, grid
from readoutbench._suites.edition import TierHolds

SUITE_FORMAT = 6

_SYNTAX = '; lists are written [8, 16, 32], text is in "quotes", and comments start with #'

Size = Annotated[int, Field(ge=1)]


class ImageEntry(ReadOptions):
    """An entry is a file or folder of `images`, with the reading flags that hold for it alone."""

    path: str

    def options_over(self, shared: ReadOptions) -> ReadOptions:
        return shared.model_copy(update=self.model_dump(exclude_unset=True, exclude={"path"}))


class Suite(Model):
    format: int = Field(default=SUITE_FORMAT, ge=1)
    name: Name
    version: int = Field(default=1, ge=1)
    description: str = ""
    bits: int | None = Field(default=None, ge=MIN_BITS, le=MAX_BITS)
    seed: int = Field(default=0, ge=0)
    datasets: list[str] = []
    images: list[ImageEntry] = []
    read: ReadOptions = Field(default_factory=ReadOptions)
    crop: tuple[Size, Size] | None = None
    showcase: str | None = None
    sensor: Sensor | None = None
    encoding: Literal["srgb", "linear"] | None = None
    overheads: Overheads = Field(default_factory=Overheads)
    circuit: Circuit = Field(default_factory=Circuit)
    energy: Energy | None = None
    rank_by: RankBy = "speedup"
    timing: Timing = Field(default_factory=lambda: preset(DEFAULT_PRESET))
    line_time: LineTime = "variable"
    tier_holds: TierHolds = "on-average"
    hardware: SuiteHardware = Field(default_factory=SuiteHardware)
    power: Power | None = None
    divisions: list[Division] = list(DIVISIONS)
    techniques: list[str] | None = None
    sweeps: dict[str, list[dict[str, Any]]] = {}
    tiers: list[str] | None = Field(default=None, min_length=1)
    picture: str | None = None
    headline: str | None = None
    metrics: list[str] | None = None

    @field_validator("name")
    @classmethod
    def _not_the_site(cls, name: str) -> str:
        if name.lower() == "site":
            raise ValueError("'site' is the folder of the leaderboard; give another name")
        return name

    @field_validator("timing", mode="before")
    @classmethod
    def _by_preset(cls, timing: Any) -> Any:
        return preset(timing) if isinstance(timing, str) else timing

    @field_validator("datasets", "techniques", "tiers", "metrics", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @field_validator("images", mode="before")
    @classmethod
    def _as_entries(cls, images: Any) -> list[ImageEntry]:
        entries = images if isinstance(images, list) else [images]
        tables = [each if isinstance(each, dict) else {"path": each} for each in entries]
        # One by one, so that a mistake is told with the entry that has it.
        return [ImageEntry._parse(each, f"entry {n}") for n, each in enumerate(tables, 1)]

    @field_validator("sweeps", mode="before")
    @classmethod
    def _one_grid_is_a_list(cls, sweeps: Any) -> Any:
        if not isinstance(sweeps, dict):
            return sweeps
        return {name: [each] if isinstance(each, dict) else each for name, each in sweeps.items()}

    @model_validator(mode="after")
    def _prices_are_complete(self) -> Self:
        if self.rank_by == "joules" and self.energy is None:
            raise ValueError(
                'rank_by = "joules" needs an [energy] table, with joules for each event'
            )
        if (self.power or self.timing.bus_bits) and not self.timing.columns:
            needy = "[power]" if self.power else "bus_bits"
            raise ValueError(f"{needy} needs the width of the array; set columns under [timing]")
        return self

    def sweep(self, technique: str) -> Iterator[dict[str, Any]]:
        """Return the file's settings for a converter. They are counted before any is made."""
        grids = [
            {key: values if isinstance(values, list) else [values] for key, values in each.items()}
            for each in self.sweeps[technique]
        ]
        count = sum(math.prod(map(len, each.values())) for each in grids)
        if not 1 <= count <= MAX_SETTINGS:
            raise UserError(
                f"its sweep of {technique} has {count} settings; allowed: 1 to {MAX_SETTINGS}"
            )
        return (settings for each in grids for settings in grid(**each))


def is_installed(name: object) -> bool:
    return isinstance(name, str) and name in registry().suites


def load_suite(name: str | PathLike[str]) -> Suite:
    """Load an installed suite by its name, or a file by its path."""
    installed = registry().suites
    path = installed[str(name)] if is_installed(name) else Path(name)
    if not path.is_file() and Path(f"{path}.toml").is_file():
        path = Path(f"{path}.toml")
    if not path.is_file() and path.suffix.lower() != ".toml":
        raise UserError(f"{unknown('suite', str(name), installed)}, or the path of a .toml file")
    values = _parse_toml(path)
    if isinstance(values.get("format"), int) and values["format"] > SUITE_FORMAT:
        raise UserError(f"{path} has suite format {values['format']}; upgrade readoutbench")
    suite = Suite._parse({"name": _name_from(path.stem), **values}, str(path))
    beside_the_file = [
        entry.model_copy(update={"path": str(path.parent / Path(entry.path).expanduser())})
        for entry in suite.images
    ]
    return suite.model_copy(update={"images": beside_the_file})


def timing_of(name: str) -> Timing:
    is_suite = name not in PRESETS and (is_installed(name) or name.lower().endswith(".toml"))
    return load_suite(name).timing if is_suite else preset(name)


def _parse_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        problem = error
    try:
        return tomllib.loads(_with_plain_separators(text))
    except tomllib.TOMLDecodeError:
        hint = "; write paths with / or in 'single quotes'" if "\\" in text else _SYNTAX
        raise UserError(f"{path} is not valid TOML: {problem}{hint}") from None


def _with_plain_separators(text: str) -> str:
    """Replace MATLAB's semicolons and the no-break spaces of pasted text, outside strings."""
    depth = 0

    def mend(match: re.Match[str]) -> str:
        nonlocal depth
        token = match.group()
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        return {";": "," if depth else "\n", "\xa0": " "}.get(token, token)

    return re.sub(r""""(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*|[][{};\xa0]""", mend, text)


def _name_from(stem: str) -> str:
    plain = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9._-]+", "-", plain).strip("._-")[:64] or "suite"
