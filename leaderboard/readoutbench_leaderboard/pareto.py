"""Speed against quality, for the site and for a paper."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import pandas as pd

from readoutbench.plots import Chart, Series
from readoutbench_leaderboard.board import Suite
from readoutbench_leaderboard.wording import number

_MOST_SERIES = 12


def pareto_charts(suite: Suite) -> dict[str, Chart]:
    """By division: each technique's settings that none of its others beats on both counts."""
    if (points := _points(suite)) is None:
        return {}
    charts = {}
    for division, entries in suite.headline.groupby("division", sort=False):
        series: list[Series] = []
        for entry in entries.to_dict("records"):
            own = points[points["technique"] == entry["technique"]]
            if len(own) and (len(series) < _MOST_SERIES or entry["baseline"]):
                series.append(_frontier(own, entry, suite.graded_tiers[0]))
        if series:
            title = f"{suite.name}, {division}: speed against quality"
            charts[str(division)] = _chart(suite, title, "speed-up over the plain ramp", series)
    return charts


def frame_rate_chart(suite: Suite, techniques: Collection[str]) -> Chart | None:
    """The same for techniques of any division, as gain in frame rate with the suite's overhead."""
    if (points := _points(suite)) is None:
        return None
    overhead = suite.facts["timing"]["row_overhead"]
    gains = points.assign(speedup=[suite.gain(each, overhead) for each in points["speedup"]])
    series = [
        _frontier(own, entry, suite.graded_tiers[0])
        for entry in suite.headline.to_dict("records")
        if entry["technique"] in techniques
        and len(own := gains[gains["technique"] == entry["technique"]])
    ]
    title = f"{suite.name}: frame rate against quality"
    up = f"gain in frame rate, {overhead:g} clocks of overhead"
    # The overhead bounds the gain, and a logarithmic axis would crowd all near that bound.
    chart = replace(_chart(suite, title, up, series), log_y=False, y_from_zero=True)
    return chart if series else None


def _points(suite: Suite) -> pd.DataFrame | None:
    """The speed-up and quality of each setting that is worth drawing."""
    tiers = suite.graded_tiers
    if not tiers or suite.cases.empty:
        return None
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
    return points[~(too_good[~too_poor] & (points["speedup"] < fastest))]


def _chart(suite: Suite, title: str, up: str, series: list[Series]) -> Chart:
    tiers = suite.graded_tiers
    across = f"mean {tiers[0]['metric']} ({tiers[0]['better']} is better)"
    limits = [tier["limit"] for tier in tiers]
    return Chart(title, across, up, series, log_y=True, x_marks=limits, size=(6.4, 3.9))


def _frontier(points: pd.DataFrame, entry: dict[Any, Any], tier: dict[str, Any]) -> Series:
    metric, higher = tier["metric"], tier["better"] == "higher"
    ordered = points.sort_values(["quality", "speedup"], ascending=[not higher, False])
    best = ordered[ordered["speedup"] > ordered["speedup"].cummax().shift(fill_value=0)]
    labels = [
        f"{row['technique']} {row['settings']}: {number(row['speedup'])}× "
        f"at {metric} {row['quality']:.4g}"
        for row in best.to_dict("records")
    ]
    name, muted = entry["technique"], entry["baseline"]
    return Series(name, best["quality"], best["speedup"], "line and points", labels, muted)
