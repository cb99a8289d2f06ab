"""Charts for one column of a paper, in which no series is told apart by colour alone."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from readoutbench._charts.axes import MARKERS, MUTED, set_scales, shape_of
from readoutbench._charts.data import ChartData

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# STIX looks like the Times of IEEE's text. DejaVu has the letters that it lacks.
STYLE = {"font.size": 8, "font.family": ["STIXGeneral", "DejaVu Sans"], "axes.linewidth": 0.6}

_WIDTH, _HEIGHT = 252 / 72.27, 2.5  # inches
_LEGEND_POINTS = 7
_LEGEND_LETTERS = 30
_MOST_MARKERS = 8
_DARK_COLOURS = ("#14508c", "#a34700", "#0b6b4d", "#9c1f33", "#5b3a94")
_DASHES = ("-", (0, (4, 1.2)), (0, (1, 1)), (0, (4, 1, 1, 1)))


def figure(charts: Sequence[ChartData]) -> Figure:
    from matplotlib.figure import Figure

    heights = [_HEIGHT + _legend_height(chart) for chart in charts]
    page = Figure(figsize=(_WIDTH, sum(heights)), layout="constrained")
    panels = page.subfigures(len(charts), 1, squeeze=False, height_ratios=heights)
    for chart, panel in zip(charts, panels.flat, strict=True):
        lines = _draw(chart, panel.add_subplot())
        if named := [pair for pair in zip(lines, _names(chart), strict=True) if pair[1]]:
            options = {"fontsize": _LEGEND_POINTS, "handlelength": 2.8, "columnspacing": 1}
            options |= {"labelspacing": 0.3, "borderpad": 0, "frameon": False}
            panel.legend(*zip(*named, strict=True), loc="outside lower center", ncols=2, **options)
    return page


def _names(chart: ChartData) -> list[str]:
    def wrapped(name: str) -> str:
        wide = sum(c.isupper() or c in "mw" or not c.isascii() for c in name) / max(len(name), 1)
        letters = round(_LEGEND_LETTERS / max(1, 0.8 + 1.2 * wide))
        return textwrap.fill(name, letters, max_lines=3, placeholder="…")

    return [wrapped(series.name) for series in chart.series]


def _legend_height(chart: ChartData) -> float:
    lines = [name.count("\n") + 1 for name in _names(chart) if name]
    half = -(-len(lines) // 2)
    return max(sum(lines[:half]), sum(lines[half:])) * 1.3 * _LEGEND_POINTS / 72


def _draw(chart: ChartData, axes: Axes) -> list[Any]:
    lines, plain, muted = [], 0, 0
    for series in chart.series:
        look: dict[str, Any] = {"linewidth": 0.8, "markersize": 3.6, "markeredgewidth": 0.7}
        if series.style == "line and points" and not series.bold:
            look["markevery"] = max(1, -(-len(series.x) // _MOST_MARKERS))
        if series.muted:
            marker = "x+"[muted % 2]
            look |= {"color": MUTED, "linestyle": "--"}
            muted += 1
        else:
            marker = MARKERS[plain % len(MARKERS)]
            look |= {"color": _DARK_COLOURS[plain % len(_DARK_COLOURS)], "markerfacecolor": "white"}
            look["linestyle"] = "-" if series.bold else _DASHES[plain % len(_DASHES)]
            plain += 1
        if series.bold:
            look |= {"color": "black", "markerfacecolor": "black", "linewidth": 1.4, "zorder": 3}
        lines += axes.plot(series.x, series.y, **look | shape_of(series, marker))
    set_scales(chart, axes)
    return lines
