"""What a ranking shows, in a few sentences and a plot."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from readoutbench.plots import Chart, Series
from readoutbench_leaderboard.site.board import Suite
from readoutbench_leaderboard.site.writer import number

_MOST_SERIES = 12


def sentences(suite: Suite) -> Iterator[str]:
    """About the first division that has a ranking, where the choice is hardest."""
    ranked = suite.headline.dropna(subset="rank")
    if ranked.empty:
        yield f"No converter reaches {suite.facts['headline']} in {suite.name}."
        return
    division = ranked["division"].iloc[0]
    leader, *others = rivals = ranked[ranked["division"] == division].to_dict("records")
    name = f"`{leader['technique']}`"
    if (cost := suite.facts["rank_by"]) != "speedup":
        fewest = f"the fewest {cost.replace('_', ' ')} a pixel, {leader[cost]:.3g}"
        yield f"At {leader['tier']}, {name} leads the {division} division with {fewest}."
        return
    lead = f"At {leader['tier']}, {name} leads the {division} division at {_times(leader)}"
    if others:
        overlap = others[0]["speedup_high"] >= leader["speedup_low"]
        lead += f"; next is `{others[0]['technique']}` at {_times(others[0])}"
        lead += ", and their intervals overlap" if overlap else ""
    yield lead + "."
    if leader["technique"] == "predictive-ramp":
        yield "The leader is this project's own proposal, and its planning time is not counted."
    if not suite.facts["techniques"][leader["technique"]]["silicon"]:
        built = [row for row in others if suite.facts["techniques"][row["technique"]]["silicon"]]
        best = (
            f" The fastest with one is `{built[0]['technique']}`, at {_times(built[0])}."
            if built
            else ""
        )
        yield f"No measured chip is on record here for {name}.{best}"
    yield from _against_the_baseline(rivals)
    steady = max(rivals, key=lambda row: row["slowest_row_speedup"])
    if leader["slowest_row_speedup"] < 0.9 * leader["speedup"]:
        slowest, best = (f"{number(row['slowest_row_speedup'])}×" for row in (leader, steady))
        rival = "" if steady is leader else f"; `{steady['technique']}` does better there, {best}"
        yield f"With a fixed line time, {name} gives only its slowest row's {slowest}{rival}."
    table = suite.ranking
    exact = table[(table["tier"] == "lossless") & (table["division"] == division)].dropna(
        subset="rank"
    )
    if not exact.empty:
        row = exact.to_dict("records")[0]
        yield f"If every code must be exact, `{row['technique']}` gives the most, {_times(row)}."


def _against_the_baseline(rivals: list[dict[Any, Any]]) -> Iterator[str]:
    baseline = next((row for row in rivals if row["technique"] == "ssr"), None)
    if baseline is None:
        return
    slower = [
        f"`{r['technique']}`"
        for r in rivals
        if 1 < r["speedup"] <= baseline["speedup"] and not r["baseline"]
    ]
    fails = f", which is no slower than {', '.join(slower)}" if slower else ""
    yield f"Merely coarsening the plain ramp gives {_times(baseline)}{fails}."


def _times(row: dict[Any, Any]) -> str:
    return f"{number(row['speedup'])}×"


def pareto_charts(suite: Suite) -> dict[str, Chart]:
    """By division: each technique's settings that none of its others beats on both counts."""
    tiers = suite.graded_tiers
    if not tiers or suite.cases.empty:
        return {}
    metric, higher = tiers[0]["metric"], tiers[0]["better"] == "higher"
    limits = [tier["limit"] for tier in tiers]
    keys = ["division", "technique", "settings"]
    means = (
        suite.cases.assign(time=1 / suite.cases["speedup"]).groupby(keys)[["time", metric]].mean()
    )
    points = (
        pd.DataFrame({"speedup": 1 / means["time"], "quality": means[metric]})
        .dropna()
        .reset_index()
    )
    # Far beyond the loosest tier nobody would build, and those points would squeeze the rest.
    slack = 0.25 * (max(limits) - min(limits) or abs(points["quality"].median() - limits[0]))
    points = points[
        points["quality"] >= min(limits) - slack
        if higher
        else points["quality"] <= max(limits) + slack
    ]

    charts = {}
    for division, entries in suite.headline.groupby("division", sort=False):
        series: list[Series] = []
        for entry in entries.to_dict("records"):
            own = points[points["technique"] == entry["technique"]]
            if len(own) and (len(series) < _MOST_SERIES or entry["baseline"]):
                series.append(_frontier(own, entry, metric, higher))
        if series:
            title = f"{suite.name}, {division}: speed against quality"
            label = f"mean {metric} ({'higher' if higher else 'lower'} is better)"
            up = "speed-up over the plain ramp"
            charts[str(division)] = Chart(
                title, label, up, series, log_y=True, x_marks=limits, size=(6.4, 3.9)
            )
    return charts


def _frontier(points: pd.DataFrame, entry: dict[Any, Any], metric: str, higher: bool) -> Series:
    ordered = points.sort_values(["quality", "speedup"], ascending=[not higher, False])
    best = ordered[ordered["speedup"] > ordered["speedup"].cummax().shift(fill_value=0)]
    labels = [
        f"{row['technique']} {row['settings']}: {_times(row)} at {metric} {row['quality']:.4g}"
        for row in best.to_dict("records")
    ]
    name, muted = entry["technique"], entry["baseline"]
    return Series(name, best["quality"], best["speedup"], "line and points", labels, muted)
