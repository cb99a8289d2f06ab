"""The distortion study, as curves and a table."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from readoutbench.plots import Chart, Series
from readoutbench_leaderboard.papers import distortions
from readoutbench_leaderboard.wording import spelt_out


@dataclass(frozen=True)
class Study:
    distortions: list[str]
    findings: dict[str, list[dict[str, Any]]]
    """By metric, in the order of the distortions. Each says whether it `rises`."""
    charts: list[Chart]


def study() -> Study:
    stored = distortions.stored()
    findings: dict[str, list[dict[str, Any]]] = {}
    for each in stored:
        first, *_, last = (value for value in each["values"] if value is not None)
        findings.setdefault(each["metric"], []).append(each | {"rises": last > first})
    groups = itertools.groupby(stored, lambda each: each["distortion"])
    charts = [_chart(name, [*group]) for name, group in groups]
    return Study([chart.title for chart in charts], findings, charts)


def _chart(distortion: str, findings: list[dict[str, Any]]) -> Chart:
    series = []
    for each in findings:
        values = np.array(each["values"], dtype=float)
        amounts = each["largest"] * np.arange(1, len(values) + 1) / len(values)
        above = values - np.nanmin(values)
        share = above / (np.nanmax(above) or 1)
        series.append(Series(spelt_out(each["metric"]), amounts, share, "line"))
    title = spelt_out(distortion).capitalize()
    return Chart(title, findings[0]["parameter"], "share of its range", series, size=(4.2, 2.4))
