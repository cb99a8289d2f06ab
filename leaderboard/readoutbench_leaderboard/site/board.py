"""The results, arranged as the pages want them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

import readoutbench as rb

_BUILT_IN_ORDER = ("standard", "gb82", "sensor-12", "low-light", "pixel-9", "hdr")
BARRED = ("not applicable", "failed", "disputed", "post-processed", "incomplete")


@dataclass(frozen=True)
class Suite:
    facts: dict[str, Any]
    """As `describe_results` gives them."""
    ranking: pd.DataFrame
    cases: pd.DataFrame
    """Only those of the current scenes, and of techniques that stand."""

    @property
    def name(self) -> str:
        return str(self.facts["name"])

    @property
    def headline(self) -> pd.DataFrame:
        return self.ranking[self.ranking["tier"] == self.facts["headline"]]

    @property
    def leaders(self) -> pd.DataFrame:
        return self.headline[self.headline["rank"].fillna(0) == 1]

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

    @property
    def techniques(self) -> dict[str, dict[str, Any]]:
        """Each one's info, from the first suite that has an exhibit of it, by division."""
        infos = {}
        for name in self.ranking["technique"].unique():
            found = [
                (s, s.facts["techniques"][name])
                for s in self.suites
                if name in s.facts["techniques"]
            ]
            suite, info = min(found, key=lambda each: each[1]["exhibit"] is None)
            infos[name] = info | {"suite": suite}
        return infos


def read_board(
    results: Sequence[Path], line_time: Literal["variable", "fixed"] | None = None
) -> Board:
    described, ranking, cases = (
        rb.describe_results(*results),
        rb.rank(*results, line_time=line_time),
        rb.load_results(*results),
    )

    def order(name: str) -> tuple[bool, int]:
        built_in = name in _BUILT_IN_ORDER
        return name == "quick", _BUILT_IN_ORDER.index(name) if built_in else len(_BUILT_IN_ORDER)

    suites = []
    for name in sorted(described, key=order):
        current = cases["scene"].isin([scene["name"] for scene in described[name]["scenes"]])
        standing = cases[(cases["suite"] == name) & current & ~cases["status"].isin(BARRED)]
        suites.append(Suite(described[name], ranking[ranking["suite"] == name], standing))
    return Board(suites, pd.concat([suite.ranking for suite in suites]), cases)
