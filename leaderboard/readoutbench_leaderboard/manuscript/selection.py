"""The one ranking that a paper shows: a suite, a tier, a division and a line time."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

import readoutbench as rb
from readoutbench_leaderboard.board import BARRED, Row, Suite, read_board


@dataclass(frozen=True)
class Selection:
    suite: Suite
    """With the chosen tier as its headline, and only the rows that are shown as its ranking."""
    mine: Sequence[str]

    @property
    def facts(self) -> dict[str, Any]:
        return self.suite.facts

    @property
    def rows(self) -> list[Row]:
        return self.suite.ranking.to_dict("records")

    @property
    def ranked(self) -> list[Row]:
        return self.suite.ranking.dropna(subset="rank").to_dict("records")

    @property
    def featured(self) -> list[Row]:
        """Return the user's converters, or else the first."""
        return [row for row in self.rows if row["technique"] in self.mine] or self.rows[:1]

    @property
    def tier(self) -> dict[str, Any]:
        return next(tier for tier in self.facts["tiers"] if tier["name"] == self.facts["headline"])

    @property
    def division(self) -> str:
        return self.rows[0]["division"]

    @property
    def line_time(self) -> str:
        return self.rows[0]["line_time"]

    @property
    def releases(self) -> list[str]:
        return sorted({row["release"] for row in self.rows})

    @property
    def has_intervals(self) -> bool:
        """Tell whether the scenes can be resampled, which those of a single frame cannot."""
        return len({scene["cut_from"] or scene["name"] for scene in self.facts["scenes"]}) > 1

    @property
    def missing(self) -> list[str]:
        """Name the division's published converters that have no results here."""
        return list(self.facts["missing"].get(self.division, ()))

    def info(self, row: Row) -> dict[str, Any]:
        return self.facts["techniques"][row["technique"]]


def select(
    results: Sequence[Path],
    mine: Sequence[str],
    *,
    suite: str | None,
    tier: str | None,
    division: str | None,
    line_time: Literal["variable", "fixed"] | None,
    published: bool,
) -> Selection:
    """Choose by default the first suite that has `mine`, its headline tier and their division."""
    board = read_board(results, line_time, published=published)
    for name in mine:
        _check("technique", name, board.ranking["technique"])
    _check("suite", suite, [each.name for each in board.suites])
    chosen = min(
        (each for each in board.suites if suite in (None, each.name)),
        key=lambda each: sum(_why_not_shown(name, each) is not None for name in mine),
    )
    for name in mine:
        if reason := _why_not_shown(name, chosen):
            raise rb.UserError(f"{name} cannot be shown on the suite {chosen.name}: {reason}")
    _check("tier", tier, chosen.ranking["tier"])
    _check("division", division, chosen.ranking["division"])
    tier = tier or chosen.facts["headline"]
    table = chosen.ranking[chosen.ranking["tier"] == tier]
    table = table[table["division"] == _division(table, mine, division, chosen)]
    for row in table[table["status"].isin(BARRED)].to_dict("records"):
        if row["status"] != "not applicable":
            text = f"left out {row['technique']}, whose status is {row['status']}: {row['reason']}"
            warnings.warn(text, rb.ReadoutWarning, stacklevel=2)
    if table["rank"].isna().all():
        raise rb.UserError(
            f"no {table['division'].iloc[0]} converter is ranked at {tier} in {chosen.name}; "
            "choose another --tier, --division or --suite"
        )
    shown = table[~table["status"].isin(BARRED)]
    return Selection(Suite(chosen.facts | {"headline": tier}, shown, chosen.cases), mine)


def _check(kind: str, name: str | None, known: Iterable[str]) -> None:
    if name is not None and name not in (names := list(dict.fromkeys(known))):
        raise rb.UserError(f"the results have no {kind} {name!r}; they have {', '.join(names)}")


def _why_not_shown(name: str, suite: Suite) -> str | None:
    for row in suite.headline[suite.headline["technique"] == name].to_dict("records"):
        return f"{row['status']}: {row['reason']}" if row["status"] in BARRED else None
    return "it has not been run there"


def _division(table: pd.DataFrame, mine: Sequence[str], wanted: str | None, suite: Suite) -> str:
    divisions = dict(zip(table["technique"], table["division"], strict=True))
    first = next(iter(table.dropna(subset="rank")["division"]), table["division"].iloc[0])
    division = wanted or (divisions[mine[0]] if mine else first)
    for name in mine:
        if divisions[name] != division:
            why = (
                "ranks hold only within a division"
                if suite.has_one_axis
                else "the clocks of two divisions are not alike"
            )
            raise rb.UserError(
                f"{name} is a {divisions[name]} converter, and the table is of {division}; "
                f"{why}, so write each to its own --out"
            )
    return division
