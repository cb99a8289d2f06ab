"""Charts in colour: their layout, and its drawing for notebooks and `--plot`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from readoutbench._charts.axes import MARKERS, MUTED, set_scales, shape_of
from readoutbench._charts.data import ChartData, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

STYLE = {"font.size": 9, "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"], "axes.titley": 1.0}
# These can be told apart with any colour vision, on white and on dark grey.
_COLOURS = (
    *("#3b82d6", "#e07b00", "#1fa37a", "#d1495b", "#9b6fd6", "#b59a00", "#2fa9c9", "#c76ba8"),
    *("#a06a42", "#7fb53c"),
)
# In inches. The margins are fixed, so that the charts of a page line up.
LEFT, RIGHT, TOP = 0.72, 0.18, 0.35
LEGEND_ROW, _HANDLE, _LETTER = 0.19, 0.42, 0.064


def figure(charts: Sequence[ChartData]) -> Figure:
    from matplotlib.figure import Figure

    (width, height), below = charts[0].size, room_below(charts)
    panel = height + below
    figure = Figure(figsize=(width, panel * len(charts)))
    for index, chart in enumerate(reversed(charts)):
        bottom = (index * panel + below) / (panel * len(charts))
        box = (
            LEFT / width,
            bottom,
            1 - (LEFT + RIGHT) / width,
            (height - TOP) / (panel * len(charts)),
        )
        _draw(chart, figure.add_axes(box), legend_drop=0.42 / (height - TOP))
    return figure


def room_below(charts: Sequence[ChartData]) -> float:
    """Return the height, in inches, that the x axis and the longest legend need."""
    rows = (-(-len(_named(chart)) // legend_columns(chart)) for chart in charts)
    return 0.5 + LEGEND_ROW * max(rows)


def legend_columns(chart: ChartData) -> int:
    """Return how many legend columns fit, up to three. They are filled one after the other."""
    named = _named(chart)
    for columns in 3, 2:
        parts = np.array_split(np.arange(len(named)), columns)
        if sum(column_width([named[n] for n in part]) for part in parts) <= chart.size[0]:
            return columns
    return 1


def column_width(column: Sequence[Series]) -> float:
    return max((_HANDLE + _LETTER * len(series.name) for series in column), default=0)


def looks(chart: ChartData) -> Iterator[tuple[Series, str, str]]:
    coloured = 0
    for series in chart.series:
        if series.muted:
            yield series, MUTED, "x"
        else:
            look = coloured if series.look is None else series.look
            yield series, _COLOURS[look % len(_COLOURS)], MARKERS[look % len(MARKERS)]
            coloured += 1


def _named(chart: ChartData) -> list[Series]:
    return [series for series in chart.series if series.name]


def _draw(chart: ChartData, axes: Axes, legend_drop: float) -> None:
    for series, colour, marker in looks(chart):
        look: dict[str, Any] = {"color": colour, "label": series.name or None, "linewidth": 1.3}
        look |= {"linestyle": "--" if series.muted else "-", "markersize": 4.5}
        axes.plot(series.x, series.y, **look | shape_of(series, marker))
    set_scales(chart, axes)
    axes.set_title(chart.title, loc="left", fontsize=10, fontweight="bold")
    if _named(chart):
        # The legend is centred on the figure, not on the axes.
        middle = 0.5 - (LEFT - RIGHT) / 2 / (chart.size[0] - LEFT - RIGHT)
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(middle, -legend_drop),
            ncols=legend_columns(chart),
            columnspacing=1,
            frameon=False,
        )
