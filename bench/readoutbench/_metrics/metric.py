"""What a metric is, and what it is shown."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from readoutbench._base.arrays import Array
from readoutbench._base.errors import NoValue, UserError
from readoutbench._sensor.frame import Frame


@dataclass(frozen=True, kw_only=True)
class Trial:
    """A converter's output, with whatever is known of where it came from."""

    codes: Array
    """2-D, C-contiguous, uint8 up to 8 bits and uint16 above. The data range is 2**bits - 1."""
    bits: int
    reference: Array | None = None
    """The ideal codes, of the same shape and type; set for metrics that need a reference."""
    frame: Frame | None = None
    """The converter's input; set for metrics that need a sensor."""
    convert: Callable[[Frame], Array] | None = None
    """The same converter, to try on a `frame.retake`; set for metrics that need a sensor."""
    shared: dict[Any, Any] = field(default_factory=dict)
    """Lasts through a sweep over one reference: keep here what depends on that alone."""


@dataclass(frozen=True, kw_only=True)
class Metric:
    """A figure of image quality. `compute` raises `NoValue`, with the reason, where it has none."""

    name: str
    compute: Callable[..., float]
    """Takes a `Trial`, and the metric's own options by keyword."""
    summary: str = ""
    needs: Literal["image", "reference", "sensor"] = "image"
    better: Literal["higher", "lower"] | None = None
    range: tuple[float, float] = (-math.inf, math.inf)
    unit: str = ""
    version: str = "1"
    aliases: tuple[str, ...] = ()
    citation: str = ""
    unavailable: Callable[[], str | None] = lambda: None
    """Why this installation cannot compute it, with the mend; None if it can. Must be quick."""


@dataclass(frozen=True, kw_only=True)
class MetricFamily:
    """Metrics that are too many to list, named `NAME:MEMBER`."""

    name: str
    member: Callable[[str], Metric]
    summary: str = ""


def measure(metric: Metric, trial: Trial, **options: Any) -> float:
    if metric.needs == "reference" and trial.reference is None:
        raise UserError(f"{metric.name} needs a reference image")
    if metric.needs == "sensor" and (trial.frame is None or trial.frame.chip.sensor is None):
        raise UserError(f"{metric.name} needs a simulated sensor; run a suite that has one")
    if reason := metric.unavailable():
        raise NoValue(reason)
    value = float(metric.compute(trial, **options))
    if math.isnan(value):
        raise NoValue(f"{metric.name} is undefined for this image")
    return value
