"""Charts in colour, for the site, notebooks and `--plot`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from readoutbench._charts.axes import MARKERS, MUTED, set_scales, shape_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from readoutbench._charts.chart import Chart

STYLE = {"font.size": 9, "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"], "axes.titley": 1.0}
# Told apart with any colour vision, on white and on dark grey.
_COLOURS = (
    *("#3b82d6", "#e07b00", "#1fa37a", "#d1495b", "#9b6fd6", "#b59a00", "#2fa9c9", "#c76ba8"),
    *("#a06a42", "#7fb53c"),
)
_HANDLE, _LETTER = 0.42, 0.064  # inches of a legend


def figure(charts: Sequence[Chart]) -> Figure:
    from matplotlib.figure import Figure

    # Fixed margins, in inches: a layout engine would triple the time that a site takes.
    width, height = charts[0].size
    legend_rows = max(
        -(-sum(bool(each.name) for each in chart.series) // _legend_columns(chart))
        for chart in charts
    )
    below = 0.5 + 0.19 * legend_rows
    panel = height + below
    figure = Figure(figsize=(width, panel * len(charts)))
    for index, chart in enumerate(reversed(charts)):
        bottom = (index * panel + below) / (panel * len(charts))
        box = 0.72 / width, bottom, 1 - 0.9 / width, (height - 0.35) / (panel * len(charts))
        _draw(chart, figure.add_axes(box), legend_drop=0.42 / (height - 0.35))
    return figure


def _legend_columns(chart: Chart) -> int:
    """As many as fit, up to three. They are filled one after the other."""
    letters = [len(series.name) for series in chart.series if series.name]
    for columns in 3, 2:
        longest = [max(part, default=0) for part in np.array_split(letters, columns)]
        if sum(_HANDLE + _LETTER * count for count in longest) <= chart.size[0]:
            return columns
    return 1


def _draw(chart: Chart, axes: Axes, legend_drop: float) -> None:
    coloured = 0
    for index, series in enumerate(chart.series):
        colour = MUTED if series.muted else _COLOURS[coloured % len(_COLOURS)]
        marker = "x" if series.muted else MARKERS[coloured % len(MARKERS)]
        coloured += not series.muted
        look: dict[str, Any] = {"color": colour, "label": series.name or None, "linewidth": 1.3}
        look |= {"linestyle": "--" if series.muted else "-", "markersize": 4.5}
        [line] = axes.plot(series.x, series.y, **look | shape_of(series, marker))
        if series.labels:
            line.set_gid(f"hover-{index}")
    set_scales(chart, axes)
    axes.set_title(chart.title, loc="left", fontsize=10, fontweight="bold")
    if any(series.name for series in chart.series):
        legend = axes.legend(
            loc="upper center",
            bbox_to_anchor=(
                0.5 - 0.27 / (chart.size[0] - 0.9),
                -legend_drop,
            ),  # the figure's middle
            ncols=_legend_columns(chart),
            columnspacing=1,
            frameon=False,
        )
        for handle in legend.get_lines():
            handle.set_gid(None)
