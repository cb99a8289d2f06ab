"""What a chart shows, for all that draw it."""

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
    """What each point says on hover."""
    muted: bool = False
    """Grey and dashed, for baselines."""
    bold: bool = False
    """Heavier than the rest, in a paper's column."""
    look: int | None = None
    """On a screen, equal numbers give equal colour and marker in any chart. Those that differ by
    10 share only the colour. By default, series are numbered as they come."""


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
    """For an x that is at most 1 and crowds there, as SSIM does."""
