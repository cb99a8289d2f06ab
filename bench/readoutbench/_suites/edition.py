"""A suite as it was run: its rules and its very pixels, with no path in it."""

import math
from typing import Any, Literal, get_args

from pydantic import Field

from readoutbench._base.arrays import MAX_BITS, MIN_BITS
from readoutbench._base.hashing import host_source
from readoutbench._base.mosaic import Pattern
from readoutbench._base.validation import Model, Name
from readoutbench._circuit.chip import Chip, Overheads, Sensor
from readoutbench._circuit.circuit import Circuit
from readoutbench._circuit.energy import Energy, Events, RankBy
from readoutbench._circuit.hardware import Hardware, Power
from readoutbench._circuit.timing import LineTime, Timing
from readoutbench._referee.technique import Division

# Raise this when a change to the referee or the sensor model changes figures.
METHOD = 5
OTHER_HOST = (
    "it has another version of readoutbench, with its own referee and sensor model; "
    "install the same one there"
)

TierHolds = Literal["on-average", "in-every-scene"]
TIER_HOLDS: tuple[TierHolds, ...] = get_args(TierHolds)

# What every figure of a scene depends on, apart from its pixels.
_CONDITIONS = (
    "name",
    "version",
    "method",
    "bits",
    "seed",
    "overheads",
    "circuit",
    "sensor",
    "encoding",
)


def host_identity() -> str:
    """Return text that is equal on two machines only if their referee and sensor model are."""
    return f"{METHOD}:{host_source()}"


class Tier(Model):
    """A tier is a quality to reach: a limit on a metric or, with no metric, every code exact."""

    name: str
    metric: str | None = None
    metric_version: str = ""
    limit: float = 0
    better: Literal["higher", "lower"] = "higher"
    averages: bool = True
    picture: "Tier | None" = None
    """A further tier that every scene must reach, if the metric ignores part of the scene."""

    @property
    def conditions(self) -> list["Tier"]:
        return [self, self.picture] if self.picture else [self]

    @property
    def reach(self) -> float:
        """Return how far a setting may miss the tier and still be mixed with one that meets it.

        That is about one bit of resolution, which makes the error four times as large.
        """
        if not self.averages:
            return 0
        if self.better == "lower":
            return 3 * abs(self.limit)
        # A limit above 1 has no perfect score to count from. One bit is 6 dB, a sixth of 36 dB.
        sixth = abs(self.limit) / 6
        return min(3 * (1 - self.limit), sixth) if self.limit <= 1 else sixth

    def is_met_by(self, quality: float) -> bool:
        return bool(self.margin_of(quality) >= 0)

    def margin_of(self, quality: Any) -> Any:
        """Return by how much a quality, or an array of them, is better than the limit."""
        return quality - self.limit if self.better == "higher" else self.limit - quality


def metrics_of(tiers: list[Tier]) -> list[str]:
    names = (each.metric for tier in tiers for each in tier.conditions)
    return list(dict.fromkeys(filter(None, names)))


class SceneInfo(Model):
    name: str
    pixels: str = Field(pattern=r"^[0-9a-f]+$")
    shape: tuple[int, int]
    ccm: float
    dataset: str | None = None
    credit: str = ""
    cut_from: str = ""
    cfa: Pattern | None = None

    @property
    def frame(self) -> str:
        """Return a key that is equal for the scenes that are resampled together."""
        return f"frame {self.cut_from}" if self.cut_from else f"scene {self.name}"


class Edition(Model):
    name: Name
    version: int
    method: int
    description: str
    bits: int = Field(ge=MIN_BITS, le=MAX_BITS)
    seed: int
    overheads: Overheads
    circuit: Circuit
    energy: Energy | None
    rank_by: RankBy
    sensor: Sensor | None
    encoding: Literal["srgb", "linear"] | None
    crop: tuple[int, int] | None
    timing: Timing
    line_time: LineTime = "variable"
    tier_holds: TierHolds = "on-average"
    hardware: Hardware = Field(default_factory=Hardware)
    power: Power | None = None
    divisions: list[Division]
    tiers: list[Tier] = Field(min_length=1)
    headline: str
    metrics: list[str]
    showcase: str
    scenes: list[SceneInfo] = Field(min_length=1)

    @property
    def chip(self) -> Chip:
        conditions = ("bits", "overheads", "sensor", "circuit", "hardware")
        return Chip(**{key: getattr(self, key) for key in conditions})

    def ranked(self, line_time: LineTime | None, tier_holds: TierHolds | None) -> "Edition":
        """Return it with the two rules that can be chosen again for stored results."""
        chosen = {"line_time": line_time, "tier_holds": tier_holds}
        return self.model_copy(update={key: rule for key, rule in chosen.items() if rule})

    @property
    def ranking_metrics(self) -> list[str]:
        return metrics_of(self.tiers)

    def cost_of(self, events: Events | None) -> float:
        """Return the cost in a suite that ranks by energy, or infinity without events."""
        if not events:
            return math.inf
        if self.energy and self.rank_by == "joules":
            return self.energy.joules(events)
        return events[self.rank_by]

    def other_conditions(self, other: "Edition") -> str | None:
        """Name a condition that differs in `other`, so that none of its figures holds here."""
        for key in _CONDITIONS:
            ours, theirs = getattr(self, key), getattr(other, key)
            if ours != theirs:
                if isinstance(ours, Model) or isinstance(theirs, Model):
                    return f"other {key} figures"
                return f"suite {key} {theirs}, not {ours}"
        return None

    def other_pixels(self, other: "Edition") -> str | None:
        ours, theirs = ({each.name: each.pixels for each in e.scenes} for e in (self, other))
        differing = [name for name in ours | theirs if ours.get(name) != theirs.get(name)]
        if not differing:
            return None
        name = differing[0]
        patterns = [each.cfa for e in (self, other) for each in e.scenes if each.name == name]
        if len(set(patterns)) > 1:
            return f"cfa {patterns[1] or 'none'} in scene {name}, not {patterns[0] or 'none'}"
        return (
            f"other pixels in scene {name}"
            if name in ours and name in theirs
            else f"other scenes ({name})"
        )

    def difference(self, other: "Edition") -> str | None:
        """Say why results of `other` cannot be ranked with these, or return None if they can."""
        return self.other_conditions(other) or self.other_pixels(other)
