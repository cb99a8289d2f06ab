"""The result format: a header, and then a line for each scene."""

import math
from dataclasses import dataclass, field
from typing import Annotated

from pydantic import AfterValidator, Field

from readoutbench._base.validation import Model, Name
from readoutbench._circuit.energy import EVENTS, Events
from readoutbench._circuit.hardware import Bill
from readoutbench._plugins.origin import Origin
from readoutbench._referee.technique import Division, Listing
from readoutbench._referee.uses import Uses
from readoutbench._suites.edition import Edition

RESULT_FORMAT = 6

# These prefixes mark two kinds of reason for a missing value.
LOST_IN_CONVERSION = "lost in conversion: "
METRIC_FAILED = "the metric failed: "

Clocks = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Parameter(Model):
    name: str
    default: str
    allowed: str
    description: str


class TechniqueInfo(Origin):
    """It holds all that the site tells of a converter, so that the site needs no plugin."""

    name: Name
    source: str
    division: Division
    has_controller: bool
    baseline: bool
    comparators: float = 1
    full_name: str = ""
    listed_as: Listing = ""
    defining_mechanism: str = ""
    simpler_converter: str = ""
    description: str = ""
    citation: str = ""
    papers: list[dict[str, str]] = Field(default_factory=list)
    silicon: dict[str, str] = Field(default_factory=dict)
    assumptions: list[str] = Field(default_factory=list)
    parameters: list[Parameter] = Field(default_factory=list)


class MetricInfo(Model):
    version: str
    source: str
    unavailable: str | None = None


class EditionFile(Model):
    """This file says which edition of its suite a folder ranks."""

    format: int
    suite: Edition


class Header(Model):
    format: int
    release: str
    """The version of readoutbench that wrote the file."""
    suite: Edition
    technique: TechniqueInfo
    metrics: dict[str, MetricInfo]
    settings: list[str]
    """The labels of the settings that may be ranked."""
    as_published: str | None = None
    """The label of its paper's own settings, which are converted too."""
    hardware: dict[str, Bill] = Field(default_factory=dict)
    """The bill of each label. Results before format 6 have none."""
    not_applicable: str | None = None
    failure: str | None = None

    @property
    def converted(self) -> list[str]:
        published = [] if self.as_published is None else [self.as_published]
        return list(dict.fromkeys([*self.settings, *published]))


def _all_events(events: Events) -> Events:
    if events.keys() != set(EVENTS) or not all(0 <= count < math.inf for count in events.values()):
        raise ValueError("some events are missing, or their counts are negative or not finite")
    return events


@dataclass(slots=True)
class Case:
    """A case is the result of one setting on one scene."""

    clocks: Clocks
    """The mean clocks of a row."""
    slowest: Clocks
    exact: bool
    metrics: dict[str, float | str] = field(default_factory=dict)
    """A value, or the reason why there is none."""
    references: int | None = None
    """The most references in use at once; set when the referee has replayed the case."""
    dispute: str | None = None
    events: Annotated[Events, AfterValidator(_all_events)] | None = None
    """They are set for ranked settings, or for all settings if the suite ranks by events."""
    uses: Uses | None = None
    """It is set when the referee has replayed the case."""
    bits_read: int = 0
    """What each pixel of an array reads out. The time for that is not in `clocks`."""

    def value(self, metric: str) -> float | None:
        stored = self.metrics.get(metric)
        if isinstance(stored, str):
            return float(stored) if stored in ("Infinity", "-Infinity") else None
        return stored

    def reason(self, metric: str) -> str:
        return "" if self.value(metric) is not None else str(self.metrics.get(metric, ""))


class Curve(Model):
    x: list[float]
    y: list[float]


class Exhibit(Model):
    """It holds what a converter's page draws.

    It has errors and no pixels, so it is safe to send.
    """

    settings: str
    row: int
    ramps: list[Curve]
    row_quantiles: list[float]
    error_shape: tuple[int, int]
    error: str
    """Output minus ideal codes in the middle of the scene: little-endian int32, zlib, base64."""
    dnl: Curve
    inl: Curve
    missing_codes: int
    enob: float


class SceneLine(Model):
    scene: str
    pixels: str
    cases: dict[str, Case]
    exhibit: Exhibit | None = None


@dataclass
class ResultFile:
    header: Header
    lines: dict[str, SceneLine] = field(default_factory=dict)
    unverified: str = field(default="", compare=False)
    """Why a merged file was not checked here. It is stored beside the file, and not in it."""
