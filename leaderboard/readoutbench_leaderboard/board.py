"""The results, arranged as the pages want them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import pandas as pd

import readoutbench as rb

Row = dict[Any, Any]
LineTime = Literal["variable", "fixed"]

LINE_TIMES: tuple[LineTime, ...] = ("fixed", "variable")
BY_REALISM = (
    *("chip-12", "chip-12-cds", "camera-12", "sensor-12", "standard", "gb82"),
    *("low-light", "hdr", "pixel-9", "quick"),
)
COLUMN_DIVISIONS = ("shared-ramp", "multi-ramp", "column-dac")
_BUILT_IN_ORDER = ("standard", "gb82", "sensor-12", "low-light", "pixel-9", "hdr")
BARRED = (
    "not applicable",
    "failed",
    "disputed",
    "post-processed",
    "outside the rules",
    "incomplete",
)


@dataclass(frozen=True)
class Suite:
    facts: dict[str, Any]
    """As `describe_results` gives them."""
    ranking: pd.DataFrame
    cases: pd.DataFrame
    """Only those of the current scenes, and of converters that stand."""
    rankings: dict[str, pd.DataFrame] = field(default_factory=dict)
    """By line time."""

    @property
    def name(self) -> str:
        return str(self.facts["name"])

    @property
    def headline(self) -> pd.DataFrame:
        return self.ranking[self.ranking["tier"] == self.facts["headline"]]

    @cached_property
    def line_time(self) -> str:
        return str(self.ranking["line_time"].iloc[0])

    def under(self, line_time: str) -> "Suite":
        return replace(self, ranking=self.rankings[line_time])

    def rows(self, tier: str | None = None, line_time: str | None = None) -> list[Row]:
        """By default, at the headline tier and the suite's own line time."""
        rows = self._records[line_time or self.line_time]
        return [row for row in rows if row["tier"] == (tier or self.facts["headline"])]

    def ranked(self, tier: str | None = None, line_time: str | None = None) -> dict[str, list[Row]]:
        """By division, best first."""
        divisions: dict[str, list[Row]] = {}
        for row in self.rows(tier, line_time):
            if pd.notna(row["rank"]):
                divisions.setdefault(row["division"], []).append(row)
        return divisions

    def foremost(self, tier: str | None = None, line_time: str | None = None) -> list[Row]:
        """The first division that ranks more than baselines, where the choice is hardest."""
        divisions = self.ranked(tier, line_time).values()
        return min(divisions, key=lambda rows: all(row["baseline"] for row in rows), default=[])

    @property
    def has_one_axis(self) -> bool:
        """Whether its column divisions' clocks are the same length, as each decision is timed."""
        return bool(self.facts["circuit"]["settle_to"] == "decision")

    def together(self, tier: str | None = None, line_time: str | None = None) -> list[Row]:
        """The ranked column converters, fastest first. Empty without one time axis."""
        ranked = self.ranked(tier, line_time) if self.has_one_axis else {}
        rows = [row for division in COLUMN_DIVISIONS for row in ranked.get(division, ())]
        return sorted(rows, key=lambda row: -row["speedup_at_tier"])

    @cached_property
    def _records(self) -> dict[str, list[Row]]:
        return {line_time: table.to_dict("records") for line_time, table in self.rankings.items()}

    @cached_property
    def readers_own(self) -> list[str]:
        """The converters that were run here, where the others are published entries."""
        infos = self.facts["techniques"]
        own = [name for name, info in infos.items() if not (info["published"] or info["baseline"])]
        return own if any(info["published"] for info in infos.values()) else []

    @property
    def ranks_pixels(self) -> bool:
        return "pixel-parallel" in self.ranked()

    @property
    def in_every_scene(self) -> bool:
        return bool(self.facts["tier_holds"] == "in-every-scene")

    @property
    def judged_by(self) -> str:
        """The word for the quality that a tier limits."""
        return "worst" if self.in_every_scene else "mean"

    def settings(self, metrics: Sequence[str], over_scenes: str = "mean") -> pd.DataFrame:
        """Return a row for each setting tried, with its speed-up and these metrics."""
        grouped = self.cases.assign(time=1 / self.cases["speedup"]).groupby(
            ["technique", "settings"]
        )
        fixed = self.line_time == "fixed"
        speedup = grouped["slowest_row_speedup"].min() if fixed else 1 / grouped["time"].mean()
        return grouped[[*metrics]].agg(over_scenes).assign(speedup=speedup).reset_index()

    def tier(self, name: str | None = None) -> dict[str, Any]:
        return next(t for t in self.facts["tiers"] if t["name"] == (name or self.facts["headline"]))

    @cached_property
    def plain_clocks(self) -> float:
        """Of a row of the plain ramp, in this suite's circuit. NaN if nothing has a speed-up."""
        frames = self.ranking["frame_clocks"] * self.ranking["speedup"]
        return float(frames.max() / self.facts["timing"]["rows"])

    def gain(self, speedup: float, overhead: float) -> float:
        """In frame rate, over the plain ramp, when every row takes `overhead` more clocks."""
        return (self.plain_clocks + overhead) / (self.plain_clocks / speedup + overhead)

    @cached_property
    def has_intervals(self) -> bool:
        return len({scene["cut_from"] or scene["name"] for scene in self.facts["scenes"]}) > 1

    @property
    def releases(self) -> list[str]:
        return sorted(set(self.ranking["release"]))

    @property
    def graded_tiers(self) -> list[dict[str, Any]]:
        """The tiers of one metric: the headline's, if that has one."""
        graded = [tier for tier in self.facts["tiers"] if tier["metric"]]
        first = min(graded, key=lambda tier: tier["name"] != self.facts["headline"], default=None)
        return [tier for tier in graded if first and tier["metric"] == first["metric"]]


@dataclass(frozen=True)
class Board:
    suites: list[Suite]
    ranking: pd.DataFrame
    cases: pd.DataFrame

    @cached_property
    def by_realism(self) -> list[Suite]:
        """The reader's own suites come first: they are the nearest to the reader's chip."""

        def order(suite: Suite) -> tuple[bool, int, bool]:
            place = BY_REALISM.index(suite.name) if suite.name in BY_REALISM else -1
            return not suite.ranked(), place, not suite.facts["sensor"]

        return sorted(self.suites, key=order)

    @cached_property
    def techniques(self) -> dict[str, dict[str, Any]]:
        """Each one's info, from the first suite that has an exhibit of it, by division."""
        infos = {}
        for name in self.ranking["technique"].unique():
            found = [
                (s, s.facts["techniques"][name])
                for s in self.suites
                if name in s.facts["techniques"]
            ]
            suite, info = min(
                found, key=lambda each: (each[1]["published"], each[1]["exhibit"] is None)
            )
            infos[name] = info | {"suite": suite}
        return infos


def read_board(
    results: Sequence[Path], line_time: LineTime | None = None, *, published: bool = False
) -> Board:
    """Without a `line_time`, each suite is ranked by its own, and holds the other ranking too."""
    described = rb.describe_results(*results, published=published)
    cases = rb.load_results(*results, published=published)
    wanted = [line_time] if line_time else LINE_TIMES
    tables: dict[str, pd.DataFrame] = {
        each: rb.rank(*results, line_time=each, published=published) for each in wanted
    }

    def order(name: str) -> tuple[bool, int]:
        built_in = name in _BUILT_IN_ORDER
        return name == "quick", _BUILT_IN_ORDER.index(name) if built_in else len(_BUILT_IN_ORDER)

    suites = []
    for name in sorted(described, key=order):
        current = cases["scene"].isin([scene["name"] for scene in described[name]["scenes"]])
        standing = cases[(cases["suite"] == name) & current & ~cases["status"].isin(BARRED)]
        rankings = {each: table[table["suite"] == name] for each, table in tables.items()}
        ranking = rankings[line_time or described[name]["line_time"]]
        suites.append(Suite(described[name], ranking, standing, rankings))
    return Board(suites, pd.concat([suite.ranking for suite in suites]), cases)
