"""Charts described as data and drawn by matplotlib, for the commands and the site alike."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal
from xml.sax.saxutils import escape

from readoutbench._base.errors import UserError, unknown
from readoutbench._base.files import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from readoutbench._analysis.compare import Comparison

__all__ = ["Chart", "Series", "comparison_charts", "ramp_chart", "save"]

# Told apart with any colour vision, on white and on dark grey.
_COLOURS = ("#3b82d6", "#e07b00", "#1fa37a", "#d1495b", "#9b6fd6", "#b59a00", "#2fa9c9", "#c76ba8")
_MARKERS = "osD^vP<>X"
_MUTED = "#8a8a8a"
_INK = "#010101"  # stands for the page's text colour, and is replaced by it in SVG
_FORMATS = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Series:
    name: str
    x: Any
    y: Any
    style: Literal["points", "line", "steps", "line and points", "rug"] = "points"
    labels: Sequence[str] = ()
    """What each point says on hover."""
    muted: bool = False
    """Grey and dashed, for baselines."""


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_y: bool = False
    y_from_zero: bool = False
    x_marks: Sequence[float] = ()
    size: tuple[float, float] = (5.4, 3.2)

    def svg(self) -> str:
        """An `<svg>` element that takes its ink from the page, and names its points on hover."""
        text = _render([self], "svg").decode()
        text = text[text.index("<svg") :].replace(_INK, "currentColor")
        text = re.sub(r"<metadata>.*?</metadata>|<style.*?</style>", "", text, flags=re.DOTALL)

        def named(group: re.Match[str]) -> str:
            labels = iter(self.series[int(group[1])].labels)

            def titled(point: re.Match[str]) -> str:
                return f"{point[1]}><title>{_one_line(next(labels, ''))}</title></use>"

            return "<g>" + re.sub(r"(<use [^>]*)/>", titled, group[2])

        text = re.sub(r'<g id="hover-(\d+)">(.*?</g>)', named, text, flags=re.DOTALL)
        text = re.sub(r'<g id="[^"]*"', "<g", text)  # several charts share a page
        label = f'<svg role="img" aria-label="{_one_line(self.title)}" stroke-linejoin="round"'
        return re.sub(r">\s+<", "><", text).replace("<svg", label, 1).replace("\n", "")


def save(charts: Sequence[Chart], path: str | Path) -> None:
    """One above the other, as `.png`, `.svg` or `.pdf`."""
    path = Path(path)
    _check_format(path)
    with replacing(path) as scratch:
        scratch.write_bytes(_render(charts, path.suffix.lower()[1:]))


def _check_format(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise UserError(f"{path}: {unknown('kind of plot', path.suffix, _FORMATS)}")


def ramp_chart(title: str, ramps: Sequence[tuple[Any, Any]], levels: Sequence[float]) -> Chart:
    """A row's references over time, as (clocks, references), beside its pixels' levels."""
    names = ["reference"] if len(ramps) == 1 else [f"column {i + 1}" for i in range(len(ramps))]
    lines = [Series(name, x, y, "steps") for name, (x, y) in zip(names, ramps, strict=True)]
    pixels = Series("pixels of the row", [0] * len(levels), levels, "rug", muted=True)
    return Chart(title, "clock", "level, in codes", [*lines, pixels])


def comparison_charts(comparison: "Comparison", a: str, b: str) -> list[Chart]:
    """Speed-up and SSIM against the scenes' CCM, for the techniques named `a` and `b`."""
    scenes = comparison.scenes

    def chart(figure: str, label: str) -> Chart:
        shown = scenes.dropna(subset=[f"{figure}_a", f"{figure}_b"])
        series = []
        for name, values in (a, shown[f"{figure}_a"]), (b, shown[f"{figure}_b"]):
            hover = [f"{name} on {s}: {v:.4g}" for s, v in zip(shown["scene"], values, strict=True)]
            series.append(Series(name, shown["ccm"], values, labels=hover))
        return Chart(f"{label} at matched CCM", "CCM of the scene", label, series, x_marks=[0.5])

    return [chart("speedup", "Speed-up"), chart("ssim", "SSIM")]


def _one_line(text: str) -> str:
    printable = "".join(character if character.isprintable() else " " for character in text)
    return escape(printable, {'"': "&quot;"})


def _render(charts: Sequence[Chart], file_format: str) -> bytes:
    import warnings

    import matplotlib

    style: dict[Any, Any] = {
        **dict.fromkeys(["text.color", "axes.labelcolor", "axes.edgecolor"], _INK),
        **dict.fromkeys(["xtick.color", "ytick.color"], _INK),
        **dict.fromkeys(["axes.spines.top", "axes.spines.right", "text.parse_math"], False),
        "font.size": 9,
        "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
        "svg.fonttype": "none",
        "svg.hashsalt": "readoutbench",
        "axes.titley": 1.0,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the viewer's fonts draw the text, not ours
        buffer = io.BytesIO()
        _figure(charts).savefig(
            buffer, format=file_format, dpi=160, transparent=file_format == "svg"
        )
    return buffer.getvalue()


def _figure(charts: Sequence[Chart]) -> "Figure":
    from matplotlib.figure import Figure

    # Fixed margins, in inches: a layout engine would triple the time that a site takes.
    width, height = charts[0].size
    legend_rows = max(-(-sum(bool(each.name) for each in chart.series) // 3) for chart in charts)
    below = 0.5 + 0.19 * legend_rows
    panel = height + below
    figure = Figure(figsize=(width, panel * len(charts)))
    for index, chart in enumerate(reversed(charts)):
        bottom = (index * panel + below) / (panel * len(charts))
        box = 0.72 / width, bottom, 1 - 0.9 / width, (height - 0.35) / (panel * len(charts))
        _draw(chart, figure.add_axes(box), legend_drop=0.42 / (height - 0.35))
    return figure


def _draw(chart: Chart, axes: "Axes", legend_drop: float) -> None:
    from matplotlib import ticker

    coloured = 0
    for index, series in enumerate(chart.series):
        colour = _MUTED if series.muted else _COLOURS[coloured % len(_COLOURS)]
        marker = "x" if series.muted else _MARKERS[coloured % len(_MARKERS)]
        coloured += not series.muted
        look: dict[str, Any] = {"color": colour, "label": series.name or None, "linewidth": 1.3}
        look["linestyle"] = "--" if series.muted else "-"
        if series.style == "steps":
            look["drawstyle"] = "steps-pre"
        elif series.style != "line":
            look |= {"marker": marker, "markersize": 4.5}
            if series.style != "line and points":
                look["linestyle"] = "none"
            if series.style == "rug":
                look |= {"marker": "_", "markersize": 10, "alpha": 0.6}
        [line] = axes.plot(series.x, series.y, **look)
        if series.labels:
            line.set_gid(f"hover-{index}")
    for x in chart.x_marks:
        axes.axvline(x, color=_MUTED, linewidth=0.8, linestyle=":")
    axes.autoscale_view()  # to take in the marks
    if not any(isinstance(x, str) for series in chart.series for x in list(series.x)[:1]):
        axes.locator_params(nbins=6)
    if chart.log_y:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        axes.yaxis.set_major_locator(
            ticker.LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,))
        )
        axes.yaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axes.yaxis.set_minor_locator(ticker.NullLocator())
    if chart.y_from_zero:
        axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
    axes.set_title(chart.title, loc="left", fontsize=10, fontweight="bold")
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axes.grid(color=_MUTED, alpha=0.25, linewidth=0.5)
    if any(series.name for series in chart.series):
        legend = axes.legend(
            loc="upper center", bbox_to_anchor=(0.47, -legend_drop), ncols=3, frameon=False
        )
        for handle in legend.get_lines():
            handle.set_gid(None)
