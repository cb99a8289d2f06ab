"""The data of a chart, which every way of drawing it reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Series:
    name: str
    x: Any
    y: Any
    style: Literal["points", "line", "steps", "line and points", "rug"] = "points"
    labels: Sequence[str] = ()
    """The text that each point shows on hover."""
    muted: bool = False
    """Whether it is drawn grey and dashed, as baselines are."""
    bold: bool = False
    """Whether it is drawn heavier than the rest, in a chart for a paper."""
    look: int | None = None
    """A number that selects the colour and the marker on a screen, alike in every chart.

    Numbers that differ by 10 share only the colour. By default, series are numbered in order.
    """


@dataclass(frozen=True)
class ChartData:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_y: bool = False
    y_from_zero: bool = False
    x_marks: Sequence[float] = ()
    size: tuple[float, float] = (5.4, 3.2)
    spread_near_one: bool = False
    """Whether to stretch the x axis near 1, for values such as SSIM that crowd just below it."""
