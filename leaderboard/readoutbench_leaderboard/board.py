"""The results, arranged as the pages want them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, Literal

import pandas as pd

import readoutbench as rb

Row = dict[Any, Any]
LineTime = Literal["variable", "fixed"]

LINE_TIMES: tuple[LineTime, ...] = ("fixed", "variable")
TIER_HOLDS = ("on-average", "in-every-scene")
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
    rerank: Callable[[str, str], pd.DataFrame] | None = None
    """It ranks the suite again, for a line time and a value of `tier_holds`."""

    @property
    def name(self) -> str:
        return str(self.facts["name"])

    @property
    def headline(self) -> pd.DataFrame:
        return self.ranking[self.ranking["tier"] == self.facts["headline"]]

    @cached_property
    def line_time(self) -> str:
        return str(self.ranking["line_time"].iloc[0])

    def under(self, line_time: str, tier_holds: str | None = None) -> "Suite":
        assert self.rerank
        facts = self.facts | {"tier_holds": tier_holds or self.facts["tier_holds"]}
        return replace(self, facts=facts, ranking=self.rerank(line_time, facts["tier_holds"]))

    def rows(self, tier: str | None = None, line_time: str | None = None) -> list[Row]:
        """Return the rows, by default at the headline tier and the suite's own line time."""
        rows = self._records if line_time in (None, self.line_time) else self._other_records
        return [row for row in rows if row["tier"] == (tier or self.facts["headline"])]

    def ranked(self, tier: str | None = None, line_time: str | None = None) -> dict[str, list[Row]]:
        """Return the ranked rows of each division, best first."""
        divisions: dict[str, list[Row]] = {}
        for row in self.rows(tier, line_time):
            if pd.notna(row["rank"]):
                divisions.setdefault(row["division"], []).append(row)
        return divisions

    def foremost(self, tier: str | None = None, line_time: str | None = None) -> list[Row]:
        """Return the first division that ranks more than baselines."""
        divisions = self.ranked(tier, line_time).values()
        return min(divisions, key=lambda rows: all(row["baseline"] for row in rows), default=[])

    @property
    def has_one_axis(self) -> bool:
        """Tell whether decisions are timed, so that all column divisions have equal clocks."""
        return bool(self.facts["circuit"]["settle_to"] == "decision")

    @cached_property
    def _records(self) -> list[Row]:
        return self.ranking.to_dict("records")

    @cached_property
    def _other_records(self) -> list[Row]:
        [other] = set(LINE_TIMES) - {self.line_time}
        return self.under(other)._records

    @cached_property
    def readers_own(self) -> list[str]:
        """Name the converters that were run here, where the others are published entries."""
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
        """Return the word for the quality that a tier limits."""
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

    def plain_clocks(self, **changes: Any) -> float:
        """Return the clocks of the plain ramp's row in this circuit, with any keys changed."""
        circuit = rb.Circuit(**self.facts["circuit"] | changes)
        return rb.Chip(bits=self.facts["bits"], circuit=circuit).plain_clocks

    @cached_property
    def has_intervals(self) -> bool:
        return len({scene["cut_from"] or scene["name"] for scene in self.facts["scenes"]}) > 1

    @property
    def releases(self) -> list[str]:
        return sorted(set(self.ranking["release"]))

    @property
    def graded_tiers(self) -> list[dict[str, Any]]:
        """Return the tiers of one metric, which is the headline's if that has one."""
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
        """Give each converter's info, from the first suite that has an exhibit of it."""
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
    """Read results. Without a `line_time`, each suite is ranked by its own."""
    described = rb.describe_results(*results, published=published)
    cases = rb.load_results(*results, published=published)

    @cache
    def table(line_time: Any, tier_holds: Any) -> pd.DataFrame:
        return rb.rank(*results, line_time=line_time, tier_holds=tier_holds, published=published)

    def rerank(name: str, line_time: str, tier_holds: str) -> pd.DataFrame:
        return table(line_time, tier_holds).loc[lambda rows: rows["suite"] == name]

    def order(name: str) -> tuple[bool, int]:
        built_in = name in _BUILT_IN_ORDER
        return name == "quick", _BUILT_IN_ORDER.index(name) if built_in else len(_BUILT_IN_ORDER)

    suites = []
    for name in sorted(described, key=order):
        current = cases["scene"].isin([scene["name"] for scene in described[name]["scenes"]])
        standing = cases[(cases["suite"] == name) & current & ~cases["status"].isin(BARRED)]
        facts = described[name]
        ranking = rerank(name, line_time or facts["line_time"], facts["tier_holds"])
        suites.append(Suite(facts, ranking, standing, partial(rerank, name)))
    return Board(suites, pd.concat([suite.ranking for suite in suites]), cases)
