"""Charts described as data, for the commands and the site alike."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from readoutbench._charts.chart import Chart, save
from readoutbench._charts.data import Series

if TYPE_CHECKING:
    from readoutbench._analysis.compare import Comparison

__all__ = ["Chart", "Series", "comparison_charts", "ramp_chart", "save"]


def ramp_chart(title: str, ramps: Sequence[tuple[Any, Any]], levels: Sequence[float]) -> Chart:
    """Chart a row's references, given as (clocks, references), beside its pixels' levels."""
    names = ["reference"] if len(ramps) == 1 else [f"column {i + 1}" for i in range(len(ramps))]
    lines = [Series(name, x, y, "steps") for name, (x, y) in zip(names, ramps, strict=True)]
    # A pixel converter first waits for its exposure, which would fill nearly the whole axis.
    start = min((clocks[0] - 1 for clocks, _ in ramps if len(clocks)), default=0)
    pixels = Series("pixels of the row", [start] * len(levels), levels, "rug", muted=True)
    return Chart(title, "clock", "level, in codes", [*lines, pixels])


def comparison_charts(comparison: "Comparison", a: str, b: str) -> list[Chart]:
    """Chart speed-up and SSIM against the scenes' CCM, for the converters named `a` and `b`."""
    return comparison._charts(a, b)
