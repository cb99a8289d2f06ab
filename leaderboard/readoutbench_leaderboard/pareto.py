"""Speed against quality, for the site and for a paper."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from readoutbench.plots import Chart, Series
from readoutbench_leaderboard.board import Row, Suite
from readoutbench_leaderboard.wording import settings_in_words, with_unit


def frontiers(suite: Suite) -> dict[str, Series]:
    """Return each converter's settings that none of its others beats in both speed and quality."""
    if (points := _points(suite)) is None:
        return {}
    swept, tier = _by_technique(points), suite.graded_tiers[0]
    entries = [row for row in suite.headline.to_dict("records") if row["technique"] in swept]
    return {row["technique"]: _frontier(swept[row["technique"]], row, tier) for row in entries}


def pareto_chart(suite: Suite, series: Sequence[Series], up: str) -> Chart:
    tiers = suite.graded_tiers
    across = f"{suite.judged_by} {with_unit(tiers[0]['metric'])} ({tiers[0]['better']} is better)"
    title, limits = f"{suite.name}: speed against quality", [tier["limit"] for tier in tiers]
    return Chart(title, across, up, series, log_y=True, x_marks=limits, size=(6.4, 3.9))


def _points(suite: Suite) -> pd.DataFrame | None:
    """Return the speed-up and quality of each setting that is worth drawing."""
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
    """Leave out the settings that miss the tier's second condition in any scene."""
    if not picture:
        return cases
    values, limit = cases[picture["metric"]], picture["limit"]
    misses = values < limit if picture["better"] == "higher" else values > limit
    return cases[~misses.groupby([cases["technique"], cases["settings"]]).transform("any")]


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
    labels = [", ".join([name, *settings_in_words(point["settings"])]) for point in best]
    x, y = ([point[key] for point in best] for key in ("quality", "speedup"))
    return Series(name, x, y, "line and points", labels, entry["baseline"])
