"""The leaderboard."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError, unknown
from readoutbench._circuit.timing import LINE_TIMES, LineTime
from readoutbench._referee.technique import DIVISIONS, Division
from readoutbench._referee.uses import in_words
from readoutbench._results import judging
from readoutbench._results.at_tier import Resampled, at_tier
from readoutbench._results.costs import CHIP_COLUMNS, COST_COLUMNS, PART_COLUMNS, cost_figures
from readoutbench._results.flags import flags_of
from readoutbench._results.folders import SuiteResults
from readoutbench._results.judging import Entry
from readoutbench._results.published import read_results
from readoutbench._results.records import Header, ResultFile
from readoutbench._results.resampling import CERTAIN, Resampling, share_ahead
from readoutbench._suites.edition import TIER_HOLDS, Edition, Tier, TierHolds

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

_CCM_BANDS = {"speedup_ccm_low": 0.35, "speedup_ccm_mid": 0.6, "speedup_ccm_high": math.inf}
COLUMNS = (
    *("suite", "division", "tier", "rank", "technique", "settings", "speedup", "status", "reason"),
    "suite_version",
    *("speedup_low", "speedup_high", "slowest_row_speedup", *_CCM_BANDS),
    *("quality", "worst_quality", "worst_scene", "baseline", "references"),
    *COST_COLUMNS,
    "unverified",
    *("line_time", "speedup_at_tier", "cost_at_tier", "ahead_of_next", "flags"),
    *("variable_line_speedup", "fixed_line_speedup", "full_name", "release"),
    *("draws_unmet", "uses"),
    *("tier_holds", *CHIP_COLUMNS, "as_published_speedup", "as_published_quality"),
    *("position", "worst_rank", "place"),
)
_TEXT = (
    *("suite", "division", "tier", "technique", "settings", "status", "reason", "worst_scene"),
    *("unverified", "energy_status", "line_time", "flags", "full_name", "release", "uses"),
    *("tier_holds", "hardware", "unpriced", "place"),
)
_OTHER_TYPES = {
    "suite_version": "int64",
    **dict.fromkeys(["rank", "position", "worst_rank"], "Int64"),
    "references": "Int64",
    "baseline": "bool",
    "published": "bool",
    "reaches_frame_rate": "boolean",
    **dict.fromkeys(PART_COLUMNS, "Int64"),
}


@dataclass
class _Rival:
    row: Row
    cost: float = math.inf
    resampled_costs: Array | None = None

    def ahead_of(self, other: _Rival) -> float:
        assert self.resampled_costs is not None
        assert other.resampled_costs is not None
        return share_ahead(self.resampled_costs, other.resampled_costs)


def rank(
    results: str | PathLike[str],
    *more: str | PathLike[str],
    line_time: LineTime | None = None,
    published: bool = False,
    tier_holds: TierHolds | None = None,
) -> pd.DataFrame:
    """Return a row for each suite, tier and converter, with the best first in each division.

    On other scenes, a converter might stand anywhere from `rank` to `worst_rank`. Both are missing
    where an entry is only listed, and `reason` then says why.

    `line_time` is "variable" or "fixed", and `tier_holds` is
    "on-average" or "in-every-scene"; by default, each is the suite's own. With `published`, the
    published entries of each suite join, and a column of that name marks them.
    """
    suites = read_results([results, *more], published).values()
    return as_table(ranking_rows(suites, line_time, tier_holds))


def as_table(rows: list[Row]) -> pd.DataFrame:
    import pandas as pd

    columns = list(dict.fromkeys([*COLUMNS, *(key for row in rows for key in row)]))
    types = {name: _OTHER_TYPES.get(name, "float64") for name in columns if name not in _TEXT}
    return pd.DataFrame(rows, columns=columns).astype(types)


def _place_of(row: Row) -> str:
    """Write its position, with the range that other scenes might give, as in "2 (1-4)"."""
    position, best, worst = (row[key] for key in ("position", "rank", "worst_rank"))
    low, high = min(best, position), max(worst, position)
    return f"{position} ({low}-{high})" if low < high else str(position)


def check_rules(line_time: Any, tier_holds: Any) -> None:
    if line_time not in (None, *LINE_TIMES):
        raise UserError(unknown("line time", str(line_time), LINE_TIMES))
    if tier_holds not in (None, *TIER_HOLDS):
        raise UserError(unknown("tier_holds", str(tier_holds), TIER_HOLDS))


def ranking_rows(
    suites: Iterable[SuiteResults],
    line_time: LineTime | None = None,
    tier_holds: TierHolds | None = None,
) -> list[Row]:
    check_rules(line_time, tier_holds)
    ranked = []
    for suite in suites:
        edition = suite.edition.ranked(line_time, tier_holds)
        resampling, files = Resampling(edition.scenes), suite.files.values()
        rivals = [rival for file in files for rival in _rivals_of(file, edition, resampling)]
        for rival in rivals:
            rival.row |= suite.mark_of(rival.row["technique"])
        for tier in edition.tiers:
            for division in DIVISIONS:
                place = tier.name, division
                ranked += _placed(r for r in rivals if (r.row["tier"], r.row["division"]) == place)
    return ranked


def _placed(rivals: Iterable[_Rival]) -> list[Row]:
    """Order a division. Its `rank` and `worst_rank` count only leads that are more than chance."""
    ordered = sorted(rivals, key=lambda r: (bool(r.row["reason"]), r.cost, r.row["technique"]))
    ranked = [rival for rival in ordered if not rival.row["reason"]]
    beats = np.array([[one.ahead_of(other) >= CERTAIN for other in ranked] for one in ranked])
    for at, rival in enumerate(ranked):
        ahead, behind = int(beats[:, at].sum()), int(beats[at].sum())
        rival.row |= {"position": at + 1, "rank": 1 + ahead, "worst_rank": len(ranked) - behind}
        rival.row["place"] = _place_of(rival.row)
    for above, below in itertools.pairwise(ranked):
        above.row["ahead_of_next"] = above.ahead_of(below)
    return [rival.row for rival in ordered]


def _rivals_of(file: ResultFile, edition: Edition, resampling: Resampling) -> Iterator[_Rival]:
    info, plain, line_time = file.header.technique, edition.chip.plain_clocks, edition.line_time
    common = _common_columns(file, edition)
    if common["status"] not in judging.WITH_FIGURES:
        yield from (_Rival(common | {"tier": tier.name}) for tier in edition.tiers)
        return
    sweeps = {each: judging.entries(file, edition.ranked(each, None)) for each in LINE_TIMES}
    candidates = sweeps[line_time]
    won = judging.winners(candidates, edition)
    resampled = Resampled(candidates, edition, resampling.draws)
    for tier in edition.tiers:
        row = common | {"tier": tier.name} | _as_published(file, edition, tier)
        if not (best := won.get(tier.name)):
            unmet_tier = {"status": "unmet", "reason": _why_unmet(candidates, tier)}
            yield _Rival(row if row["reason"] else row | unmet_tier)  # a broken rule matters more
            continue
        by_line_time = {each: at_tier(sweep, edition, tier) for each, sweep in sweeps.items()}
        found, (clocks, costs) = by_line_time[line_time], resampled.at(tier)
        row |= _figures(best, edition, file.header) | _quality(best, edition, tier)
        row |= {f"{each}_line_speedup": plain / at.clocks for each, at in by_line_time.items()}
        row["speedup_at_tier"] = plain / found.clocks
        row["draws_unmet"] = unmet = float(np.mean(np.isinf(clocks)))
        if (interval := resampling.interval(plain / clocks))[0] > 0:
            (row["speedup_low"], row["speedup_high"]), unmet = interval, 0
        meeting = [entry for entry in candidates if entry.meets(tier)]
        row["flags"] = flags_of(best, meeting, found, file.header, edition, unmet)
        if edition.rank_by != "speedup" and math.isfinite(found.cost):
            row["cost_at_tier"] = found.cost
        if row["status"] == "declared":
            row["reason"] = _why_not_on_trust(info.division, edition)
        yield _Rival(row, found.cost, costs)


def _why_not_on_trust(division: Division, edition: Edition) -> str:
    """Results of earlier methods keep the ranks that they had."""
    if division == "pixel-parallel":
        if edition.method > 4:
            return "it reports its own clock count; write drive_pixel, so that the referee counts"
    elif division == "shared-ramp" or edition.method > 1:
        return "this division ranks only clocks that the referee has counted"
    if edition.rank_by != "speedup":
        return "this suite ranks only events that the referee has counted"
    return ""


def _common_columns(file: ResultFile, edition: Edition) -> Row:
    info, (status, reason) = file.header.technique, judging.standing(file, edition)
    return dict.fromkeys(COLUMNS) | {
        "suite": edition.name,
        "suite_version": edition.version,
        "division": info.division,
        "technique": info.name,
        "full_name": info.full_name,
        "baseline": info.baseline,
        "release": file.header.release,
        "status": status,
        "reason": reason,
        "unverified": file.unverified,
        "settings": "",
        "flags": "",
        "uses": "",
        "hardware": "",
        "unpriced": "",
        "place": "",
        "line_time": edition.line_time,
        "tier_holds": edition.tier_holds,
    }


def _as_published(file: ResultFile, edition: Edition, tier: Tier) -> Row:
    """Return the figures of its paper's own settings, whether or not they meet the tier."""
    if file.header.as_published is None:
        return {}
    [entry] = judging.entries(file, edition, [file.header.as_published])
    return {
        "as_published_speedup": edition.chip.plain_clocks / entry.line_clocks,
        "as_published_quality": entry.quality(tier) if tier.metric else None,
    }


def _figures(entry: Entry, edition: Edition, header: Header) -> Row:
    plain = edition.chip.plain_clocks
    bands = np.digitize([scene.ccm for scene in edition.scenes], list(_CCM_BANDS.values()))
    uses = [case.uses for case in entry.cases if case.uses is not None]

    def in_band(band: int) -> float | None:
        cases = [case for case, each in zip(entry.cases, bands, strict=True) if each == band]
        return plain / Entry(entry.settings, cases, entry.line_time).line_clocks if cases else None

    return {
        "settings": entry.settings,
        "speedup": plain / entry.line_clocks,
        "slowest_row_speedup": plain / entry.slowest,
        **{name: in_band(band) for band, name in enumerate(_CCM_BANDS)},
        "references": max(case.references or 0 for case in entry.cases) or None,
        "uses": in_words(uses) if uses else "",
        **cost_figures(entry, edition, header),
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
    alone = tier.model_copy(update={"picture": None})
    if spoilt := [each for each in candidates if each.meets(alone)]:
        return f"where it reaches the tier, {spoilt[-1].hidden_fault(tier)}"
    sound = [each for each in candidates if not each.hidden_fault(alone)]
    reached = [value for each in sound if (value := each.quality(tier)) is not None]
    if not reached:
        why = candidates[0].hidden_fault(alone) or candidates[0].cases[0].reason(tier.metric)
        return f"{tier.metric} has no value: {why}"
    best = max(reached) if tier.better == "higher" else min(reached)
    reason = f"its best setting reaches {tier.metric} {best:.4g}"
    return reason + " in its worst scene" * candidates[0].in_every_scene
