"""A chart as an element of a web page, laid out as `screen` does it.

matplotlib cannot name points on hover, and would take most of the time of building a site.
"""

from collections.abc import Iterator
from html import escape
from itertools import chain, repeat
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._charts import scales, screen
from readoutbench._charts.axes import MUTED
from readoutbench._charts.data import ChartData, Series

_POINTS = 72  # in an inch
_LEFT, _RIGHT, _TOP = (_POINTS * inches for inches in (screen.LEFT, screen.RIGHT, screen.TOP))
_DIGIT = 5.7  # the width of a digit, in points
_GUTTER = 14
# The SVG path of each of matplotlib's markers, starting from the marker's centre.
_MARKERS = {
    "o": "m-2.2 0a2.2 2.2 0 1 0 4.4 0a2.2 2.2 0 1 0-4.4 0z",
    "s": "m-2.2-2.2h4.4v4.4h-4.4z",
    "D": "m0-3l3 3-3 3-3-3z",
    "^": "m0-2.2l2.2 4.4h-4.4z",
    "v": "m0 2.2l2.2-4.4h-4.4z",
    "P": "m-.6-2.4h1.2v1.8h1.8v1.2h-1.8v1.8h-1.2v-1.8h-1.8v-1.2h1.8z",
    "<": "m-2.2 0l4.4-2.2v4.4z",
    ">": "m2.2 0l-4.4-2.2v4.4z",
    "X": "m0-.8l1.5-1.5.8.8-1.5 1.5 1.5 1.5-.8.8-1.5-1.5-1.5 1.5-.8-.8 1.5-1.5-1.5-1.5.8-.8z",
    "x": "m-2.2-2.2l4.4 4.4m0-4.4l-4.4 4.4",
    "_": "m-5 0h10",
}


def element(chart: ChartData) -> str:
    """Return the chart as SVG on a single line, as Markdown needs it."""
    width = _POINTS * chart.size[0]
    height = _POINTS * (chart.size[1] + screen.room_below([chart]))
    return (
        f'<svg role="img" aria-label="{_one_line(chart.title)}" xmlns="http://www.w3.org/2000/svg" '
        f'width="{width:g}pt" height="{height:g}pt" viewBox="0 0 {width:g} {height:g}" '
        'font-size="9" font-family="DejaVu Sans, Verdana, Arial, sans-serif" fill="currentColor" '
        f'stroke-linejoin="round">{"".join(_parts(chart))}</svg>'
    )


def _parts(chart: ChartData) -> Iterator[str]:
    xs = [*chain.from_iterable(series.x for series in chart.series), *chart.x_marks]
    ys = [*chain.from_iterable(series.y for series in chart.series)]
    across = scales.spread_near_one(xs) if chart.spread_near_one else scales.linear(xs)
    up = scales.logarithmic(ys) if chart.log_y else scales.linear(ys, chart.y_from_zero)
    right, bottom = _POINTS * chart.size[0] - _RIGHT, _POINTS * chart.size[1]

    def x_at(share: Any) -> Any:
        return _LEFT + share * (right - _LEFT)

    def y_at(share: Any) -> Any:
        return bottom + share * (_TOP - bottom)

    x_ticks = [(x_at(share), label) for share, label in across.ticks()]
    y_ticks = [(y_at(share), label) for share, label in up.ticks()]
    yield from _axes(x_ticks, y_ticks, right, bottom)
    yield _text(chart.title, _LEFT, _TOP - 6, 'font-size="10" font-weight="bold"')
    yield _text(chart.x_label, x_at(0.5), bottom + 27, 'text-anchor="middle"')
    beside = max(_LEFT - 14 - _DIGIT * max((len(label) for _, label in y_ticks), default=0), 9)
    yield _text(chart.y_label, -y_at(0.5), beside, 'text-anchor="middle" transform="rotate(-90)"')
    if marks := [f"M{x:.1f} {_TOP:g}V{bottom:g}" for x in x_at(across.share(chart.x_marks))]:
        yield _line("".join(marks), MUTED, 0.8, 'stroke-dasharray="0.8 1.3"')
    for series, colour, marker in screen.looks(chart):
        x, y = x_at(across.share(series.x)), y_at(up.share(series.y))
        yield _trace(series, x, y, colour) + _points(series, x, y, colour, marker, series.labels)
    yield from _legend(chart, bottom + 43)


def _axes(
    x_ticks: list[tuple[float, str]], y_ticks: list[tuple[float, str]], right: float, bottom: float
) -> Iterator[str]:
    grid = [f"M{x:.1f} {_TOP:g}V{bottom:g}" for x, _ in x_ticks]
    grid += [f"M{_LEFT:g} {y:.1f}H{right:g}" for y, _ in y_ticks]
    yield _line("".join(grid), MUTED, 0.5, 'opacity="0.25"')
    ticks = [f"M{x:.1f} {bottom:g}v3.5" for x, _ in x_ticks]
    ticks += [f"M{_LEFT:g} {y:.1f}h-3.5" for y, _ in y_ticks]
    yield _line(f"M{_LEFT:g} {_TOP:g}V{bottom:g}H{right:g}{''.join(ticks)}", "currentColor", 0.8)
    yield from (_text(label, x, bottom + 14, 'text-anchor="middle"') for x, label in x_ticks)
    yield from (_text(label, _LEFT - 7, y + 3.4, 'text-anchor="end"') for y, label in y_ticks)


def _legend(chart: ChartData, top: float) -> Iterator[str]:
    entries = [look for look in screen.looks(chart) if look[0].name]
    columns = np.array_split(np.arange(len(entries)), screen.legend_columns(chart))
    widths = [_POINTS * screen.column_width([entries[n][0] for n in each]) for each in columns]
    # Letters' widths are only guessed, so what room is left goes between the columns.
    spare = min(max(_POINTS * chart.size[0] - sum(widths), 0) / len(widths), _GUTTER)
    widths = [width + spare for width in widths]
    left = max(_POINTS * chart.size[0] - sum(widths), 0) / 2
    for column, width in zip(columns, widths, strict=True):
        for row, (series, colour, marker) in enumerate(entries[n] for n in column):
            x, y = left + np.array([0, 9, 18]), np.full(3, top + _POINTS * screen.LEGEND_ROW * row)
            yield _trace(series, x, y, colour) + _points(series, x[1:2], y[1:2], colour, marker)
            yield _text(series.name, left + 24, y[0] + 3.2)
        left += width


def _trace(series: Series, x: Array, y: Array, colour: str) -> str:
    """Draw the line of a series. A point that is not finite leaves a gap in it."""
    if series.style in ("points", "rug"):
        return ""
    onwards = "V{1:.1f}H{0:.1f}" if series.style == "steps" else "L{:.1f} {:.1f}"
    placed = np.isfinite(x + y).tolist()
    path = "".join(
        (onwards if follows else "M{:.1f} {:.1f}").format(*point)
        for point, is_placed, follows in zip(
            np.c_[x, y].tolist(), placed, [False, *placed], strict=False
        )
        if is_placed
    )
    return _line(path, colour, 1.3, 'stroke-dasharray="4.8 2.1"' * series.muted)


def _points(series: Series, x: Array, y: Array, colour: str, marker: str, labels: Any = ()) -> str:
    if series.style in ("line", "steps"):
        return ""
    is_rug = series.style == "rug"
    shape, titles = (
        _MARKERS["_" if is_rug else marker],
        (f"<title>{_one_line(t)}</title>" for t in labels),
    )
    points = "".join(
        f'<path d="M{across:.1f} {up:.1f}{shape}">{title}</path>'
        for across, up, title in zip(x, y, chain(titles, repeat("")), strict=False)
        if np.isfinite(across + up)
    )
    faint = ' stroke-opacity="0.6"' * is_rug
    return f'<g fill="{colour}" stroke="{colour}"{faint}>{points}</g>'


def _line(path: str, colour: str, width: float, more: str = "") -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}" {more}/>'


def _text(text: str, x: float, y: float, more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {more}>{_one_line(text)}</text>'


def _one_line(text: str) -> str:
    return escape("".join(character if character.isprintable() else " " for character in text))
