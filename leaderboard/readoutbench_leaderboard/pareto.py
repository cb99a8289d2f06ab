"""Speed against quality, for the site and for a paper."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import pandas as pd

from readoutbench.plots import Chart, Series
from readoutbench_leaderboard.board import Row, Suite
from readoutbench_leaderboard.wording import number, settings_in_words

_MOST_SERIES = 12


def pareto_charts(suite: Suite) -> dict[str, Chart]:
    """By division: each converter's settings that none of its others beats on both counts."""
    if (points := _points(suite)) is None:
        return {}
    charts, swept = {}, _by_technique(points)
    for division, entries in suite.headline.groupby("division", sort=False):
        series: list[Series] = []
        for entry in entries.to_dict("records"):
            own = swept.get(entry["technique"])
            if own and (len(series) < _MOST_SERIES or entry["baseline"]):
                series.append(_frontier(own, entry, suite.graded_tiers[0]))
        if series:
            title = f"{suite.name}, {division}: speed against quality"
            charts[str(division)] = _chart(suite, title, "speed-up over the plain ramp", series)
    return charts


def frame_rate_chart(suite: Suite, techniques: Collection[str]) -> Chart | None:
    """The same for converters of any division, as gain in frame rate with the suite's overhead."""
    if (points := _points(suite)) is None:
        return None
    overhead = suite.facts["timing"]["row_overhead"]
    gains = points.assign(speedup=[suite.gain(each, overhead) for each in points["speedup"]])
    swept = _by_technique(gains)
    series = [
        _frontier(own, entry, suite.graded_tiers[0])
        for entry in suite.headline.to_dict("records")
        if entry["technique"] in techniques and (own := swept.get(entry["technique"]))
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
    sound = replace(suite, cases=_showing_the_scene(suite.cases, tiers[0]["picture"]))
    over_scenes = ("min" if higher else "max") if suite.in_every_scene else "mean"
    points = sound.settings([metric], over_scenes).rename(columns={metric: "quality"}).dropna()
    # Far beyond the loosest tier nobody would build, and those points would squeeze the rest.
    slack = 0.25 * (max(limits) - min(limits) or abs(points["quality"].median() - limits[0]))
    low, high = points["quality"] < min(limits) - slack, points["quality"] > max(limits) + slack
    too_poor, too_good = (low, high) if higher else (high, low)
    points = points[~too_poor]
    # So would those that are slower than the plain ramp for a quality that no tier asks.
    fastest = points.groupby("technique")["speedup"].transform("max").clip(upper=1)
    return points[~(too_good[~too_poor] & (points["speedup"] < fastest))]


def _showing_the_scene(cases: pd.DataFrame, picture: dict[str, Any] | None) -> pd.DataFrame:
    """A setting that misses the tier's second condition in any scene has no place in the race."""
    if not picture:
        return cases
    values, limit = cases[picture["metric"]], picture["limit"]
    misses = values < limit if picture["better"] == "higher" else values > limit
    return cases[~misses.groupby([cases["technique"], cases["settings"]]).transform("any")]


def _chart(suite: Suite, title: str, up: str, series: list[Series]) -> Chart:
    tiers = suite.graded_tiers
    across = f"{suite.judged_by} {tiers[0]['metric']} ({tiers[0]['better']} is better)"
    limits = [tier["limit"] for tier in tiers]
    return Chart(title, across, up, series, log_y=True, x_marks=limits, size=(6.4, 3.9))


def _by_technique(points: pd.DataFrame) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for point in points.to_dict("records"):
        found.setdefault(point["technique"], []).append(point)
    return found


def _frontier(points: list[Row], entry: Row, tier: dict[str, Any]) -> Series:
    sign = -1 if tier["better"] == "higher" else 1
    best: list[Row] = []
    for point in sorted(points, key=lambda each: (sign * each["quality"], -each["speedup"])):
        if not best or point["speedup"] > best[-1]["speedup"]:
            best.append(point)
    name = entry["technique"]
    labels = [
        f"{', '.join([name, *settings_in_words(point['settings'])])}: "
        f"{number(point['speedup'])}× at {tier['metric']} {point['quality']:.4g}"
        for point in best
    ]
    x, y = ([point[key] for point in best] for key in ("quality", "speedup"))
    return Series(name, x, y, "line and points", labels, entry["baseline"])
