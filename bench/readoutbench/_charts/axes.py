"""The parts of a chart that are the same on a screen and on paper."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from readoutbench._charts.data import ChartData, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARKERS = "osD^vP<>X"
MUTED = "#8a8a8a"

# The stretched axis is infinite here, just above 1, so that 1 itself can be drawn.
_BEYOND_ONE = 1.003
SPREAD_TICKS = (0, 0.5, 0.8, 0.9, 0.95, 0.97, 0.98, 0.99, 0.995, 0.998, 1)


def shape_of(series: Series, marker: str) -> dict[str, Any]:
    """Return the keywords of matplotlib's `plot` for the style of this series."""
    shapes: dict[str, dict[str, Any]] = {
        "line": {},
        "steps": {"drawstyle": "steps-pre"},
        "line and points": {"marker": marker},
        "points": {"marker": marker, "linestyle": "none"},
        "rug": {"marker": "_", "markersize": 10, "alpha": 0.6, "linestyle": "none"},
    }
    return shapes[series.style]


def set_scales(chart: ChartData, axes: Axes) -> None:
    """Set the scales, ticks and labels. Call this after the series are drawn."""
    from matplotlib import ticker

    for x in chart.x_marks:
        axes.axvline(x, color=MUTED, linewidth=0.8, linestyle=":")
    axes.autoscale_view()  # to take in the marks
    if not any(isinstance(x, str) for series in chart.series for x in list(series.x)[:1]):
        axes.locator_params(nbins=6)
    if chart.spread_near_one:
        _spread_near_one(axes)
    if chart.log_y:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        decades = ticker.LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,))
        axes.yaxis.set_major_locator(decades if high > 4 * low else ticker.MaxNLocator(5))
        axes.yaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axes.yaxis.set_minor_locator(ticker.NullLocator())
    if chart.y_from_zero:
        axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axes.grid(color=MUTED, alpha=0.25, linewidth=0.5)


def spread(x: Any) -> Any:
    return -np.log(np.maximum(_BEYOND_ONE - x, 1e-9))


def _spread_near_one(axes: Axes) -> None:
    from matplotlib import ticker

    axes.set_xscale("function", functions=(spread, lambda x: _BEYOND_ONE - np.exp(-x)))
    axes.xaxis.set_major_locator(ticker.FixedLocator(SPREAD_TICKS))
    axes.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axes.autoscale_view()
