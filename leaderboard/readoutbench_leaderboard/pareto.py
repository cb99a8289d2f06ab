"""Speed against quality, for the site and for a paper."""

from typing import Any

import pandas as pd

from readoutbench.plots import Chart, Series
from readoutbench_leaderboard.site.board import Suite
from readoutbench_leaderboard.site.writer import number

_MOST_SERIES = 12


def pareto_charts(suite: Suite) -> dict[str, Chart]:
    """By division: each technique's settings that none of its others beats on both counts."""
    tiers = suite.graded_tiers
    if not tiers or suite.cases.empty:
        return {}
    metric, higher = tiers[0]["metric"], tiers[0]["better"] == "higher"
    limits = [tier["limit"] for tier in tiers]
    keys = ["division", "technique", "settings"]
    grouped = suite.cases.assign(time=1 / suite.cases["speedup"]).groupby(keys)
    fixed = suite.ranking["line_time"].iloc[0] == "fixed"
    speedup = grouped["slowest_row_speedup"].min() if fixed else 1 / grouped["time"].mean()
    points = (
        pd.DataFrame({"speedup": speedup, "quality": grouped[metric].mean()}).dropna().reset_index()
    )
    # Far beyond the loosest tier nobody would build, and those points would squeeze the rest.
    slack = 0.25 * (max(limits) - min(limits) or abs(points["quality"].median() - limits[0]))
    low, high = points["quality"] < min(limits) - slack, points["quality"] > max(limits) + slack
    too_poor, too_good = (low, high) if higher else (high, low)
    points = points[~too_poor]
    # So would those that are slower than the plain ramp for a quality that no tier asks.
    fastest = points.groupby("technique")["speedup"].transform("max").clip(upper=1)
    points = points[~(too_good[~too_poor] & (points["speedup"] < fastest))]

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
        f"{row['technique']} {row['settings']}: {number(row['speedup'])}× "
        f"at {metric} {row['quality']:.4g}"
        for row in best.to_dict("records")
    ]
    name, muted = entry["technique"], entry["baseline"]
    return Series(name, best["quality"], best["speedup"], "line and points", labels, muted)
