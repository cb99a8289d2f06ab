"""The leaderboard."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from readoutbench._referee.technique import DIVISIONS
from readoutbench._results import judging
from readoutbench._results.costs import COST_COLUMNS, cost_figures
from readoutbench._results.folders import SuiteResults, read_folders
from readoutbench._results.judging import Entry
from readoutbench._results.records import ResultFile, TechniqueInfo
from readoutbench._suites.edition import Edition, Tier

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

_RESAMPLES = 2000
_CCM_BANDS = {"speedup_ccm_low": 0.35, "speedup_ccm_mid": 0.6, "speedup_ccm_high": math.inf}
COLUMNS = (
    *("suite", "division", "tier", "rank", "technique", "settings", "speedup", "status", "reason"),
    "suite_version",
    *("speedup_low", "speedup_high", "slowest_row_speedup", *_CCM_BANDS),
    *("quality", "worst_quality", "worst_scene", "baseline", "references"),
    *COST_COLUMNS,
    "unverified",
)
_TEXT = (
    *("suite", "division", "tier", "technique", "settings", "status", "reason", "worst_scene"),
    *("unverified", "energy_status"),
)
_OTHER_TYPES = {
    "suite_version": "int64",
    "rank": "Int64",
    "references": "Int64",
    "baseline": "bool",
}


def rank(results: str | PathLike[str], *more: str | PathLike[str]) -> pd.DataFrame:
    """The leaderboard: a row for each suite, tier and technique, best first in each division.

    `rank` is missing where an entry is only listed; `reason` then says why.
    """
    return as_table(ranking_rows(read_folders([results, *more]).values()))


def as_table(rows: list[Row]) -> pd.DataFrame:
    import pandas as pd

    columns = list(dict.fromkeys([*COLUMNS, *(key for row in rows for key in row)]))
    types = {name: _OTHER_TYPES.get(name, "float64") for name in columns if name not in _TEXT}
    return pd.DataFrame(rows, columns=columns).astype(types)


def ranking_rows(suites: Iterable[SuiteResults]) -> list[Row]:
    ranked = []
    for suite in suites:
        rows = [row for file in suite.files.values() for row in _rows_of(file, suite.edition)]
        for tier in suite.edition.tiers:
            for division in DIVISIONS:
                rivals = [r for r in rows if r["tier"] == tier.name and r["division"] == division]
                ranked += _placed(rivals, suite.edition.rank_by)
    return ranked


def _placed(rivals: list[Row], rank_by: str) -> list[Row]:
    def cost(row: Row) -> float:
        if row[rank_by] is None:
            return math.inf
        return float(-row[rank_by] if rank_by == "speedup" else row[rank_by])

    costs = [cost(row) for row in rivals if not row["reason"]]
    for row in rivals:
        if not row["reason"]:
            row["rank"] = 1 + sum(each < cost(row) for each in costs)
    return sorted(rivals, key=lambda r: (r["rank"] is None, cost(r), r["technique"]))


def _rows_of(file: ResultFile, edition: Edition) -> Iterator[Row]:
    info = file.header.technique
    status, reason = judging.standing(file, edition)
    candidates = judging.entries(file, edition) if status in judging.WITH_FIGURES else []
    won = judging.winners(candidates, edition)
    for tier in edition.tiers:
        row: Row = dict.fromkeys(COLUMNS)
        row.update(suite=edition.name, division=info.division, tier=tier.name, technique=info.name)
        row.update(
            suite_version=edition.version,
            settings="",
            status=status,
            reason=reason,
            baseline=info.baseline,
            unverified=file.unverified,
        )
        if tier.name in won:
            row.update(
                _figures(won[tier.name], edition, info), **_quality(won[tier.name], edition, tier)
            )
            if status == "declared" and info.division == "shared-ramp":
                row["reason"] = "this division ranks only clocks that the referee has counted"
            elif status == "declared" and edition.rank_by != "speedup":
                row["reason"] = "this suite ranks only events that the referee has counted"
        elif candidates:
            row.update(status="unmet", reason=_why_unmet(candidates, tier))
        yield row


def _figures(entry: Entry, edition: Edition, info: TechniqueInfo) -> Row:
    plain = edition.chip.plain_clocks
    clocks = np.array([case.clocks for case in entry.cases])
    draws = np.random.default_rng(0).integers(len(clocks), size=(_RESAMPLES, len(clocks)))
    low, high = np.quantile(plain / np.sort(clocks)[draws].mean(axis=1), [0.025, 0.975])
    band = np.digitize([scene.ccm for scene in edition.scenes], list(_CCM_BANDS.values()))
    return {
        "settings": entry.settings,
        "speedup": plain / entry.clocks,
        "speedup_low": float(low),
        "speedup_high": float(high),
        "slowest_row_speedup": plain / max(case.slowest for case in entry.cases),
        **{
            name: plain / judging.mean(list(clocks[band == index])) if index in band else None
            for index, name in enumerate(_CCM_BANDS)
        },
        "references": max(case.references or 0 for case in entry.cases) or None,
        **cost_figures(entry, edition, info),
        **{metric: entry.mean_of(metric) for metric in edition.metrics if metric not in COLUMNS},
    }


def _quality(entry: Entry, edition: Edition, tier: Tier) -> Row:
    if tier.metric is None:
        return {}
    scored = [
        (value, scene.name)
        for case, scene in zip(entry.cases, edition.scenes, strict=True)
        if (value := case.value(tier.metric)) is not None
    ]
    worst, scene = min(scored) if tier.better == "higher" else max(scored)
    return {"quality": entry.mean_of(tier.metric), "worst_quality": worst, "worst_scene": scene}


def _why_unmet(candidates: list[Entry], tier: Tier) -> str:
    if tier.metric is None:
        return "no setting returns every code exactly"
    sound = [each for each in candidates if not each.hidden_fault(tier)]
    reached = [value for each in sound if (value := each.mean_of(tier.metric)) is not None]
    if not reached:
        why = candidates[0].hidden_fault(tier) or candidates[0].cases[0].reason(tier.metric)
        return f"{tier.metric} has no value: {why}"
    best = max(reached) if tier.better == "higher" else min(reached)
    return f"its best setting reaches {tier.metric} {best:.4g}"
