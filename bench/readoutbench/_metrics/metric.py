"""What a metric is, and what it is shown."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from readoutbench._base.arrays import Array, read_only
from readoutbench._base.errors import NoValue, UserError
from readoutbench._base.mosaic import planes
from readoutbench._sensor.frame import Frame


@dataclass(frozen=True, kw_only=True)
class Trial:
    """A trial holds a converter's output, and whatever is known of where it came from."""

    codes: Array
    """2-D, C-contiguous, uint8 up to 8 bits and uint16 above. The data range is 2**bits - 1."""
    bits: int
    reference: Array | None = None
    """The ideal codes, of the same shape and type; set for metrics that need a reference."""
    frame: Frame | None = None
    """The converter's input; set for metrics that need a sensor."""
    convert: Callable[[Frame], Array] | None = None
    """The same converter, to try on a `frame.retake`; set for metrics that need a sensor."""
    values: Array | None = None
    """`codes` before halves and means were rounded; set in a run with a sensor."""
    values_of: Callable[[Frame], Array] | None = None
    """It works as `convert` does, but returns `values`."""
    sampled: Array | None = None
    """The mean of the samples that were drawn of each pixel, where the referee has seen them."""
    cfa: str | None = None
    """The Bayer pattern, if `codes` is a whole mosaic."""
    shared: dict[Any, Any] = field(default_factory=dict)
    """A cache for what depends only on the reference. It lasts through a sweep of one scene."""


@dataclass(frozen=True, kw_only=True)
class Metric:
    """A metric rates image quality. `compute` raises `NoValue`, with a reason, if it cannot."""

    name: str
    compute: Callable[..., float]
    """Takes a `Trial`, and the metric's own options by keyword."""
    summary: str = ""
    needs: Literal["image", "reference", "sensor"] = "image"
    by_plane: bool = True
    """Whether a mosaic is scored as the mean of its four planes. Ignored if it needs a sensor."""
    better: Literal["higher", "lower"] | None = None
    range: tuple[float, float] = (-math.inf, math.inf)
    unit: str = ""
    version: str = "1"
    picture: str | None = None
    """A further tier that every tier of this metric demands, if it ignores part of the scene."""
    averages: bool = True
    """Whether alternating two settings gives their mean value. If not, it is never interpolated."""
    aliases: tuple[str, ...] = ()
    citation: str = ""
    unavailable: Callable[[], str | None] = lambda: None
    """It says why the metric cannot run here and what to do, or returns None. It must be quick."""


@dataclass(frozen=True, kw_only=True)
class MetricFamily:
    """A family holds metrics that are too many to list. Each is named `NAME:MEMBER`."""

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
    if trial.cfa and metric.by_plane and metric.needs != "sensor":
        value = _mean_over_planes(metric, trial, options)
    else:
        value = float(metric.compute(trial, **options))
    if math.isnan(value):
        raise NoValue(f"{metric.name} is undefined for this image")
    return value


def _mean_over_planes(metric: Metric, trial: Trial, options: dict[str, Any]) -> float:
    if min(trial.codes.shape) < 2:
        raise NoValue("a mosaic needs 2 rows and 2 columns to have all its planes")

    def plane(mosaic: Array, index: int) -> Array:
        return read_only(np.ascontiguousarray(planes(mosaic)[index]))

    values = []
    for index in range(4):
        if (key := ("plane", index)) not in trial.shared:
            ideal = None if trial.reference is None else plane(trial.reference, index)
            trial.shared[key] = ideal, {}
        ideal, shared = trial.shared[key]
        codes = plane(trial.codes, index)
        of_plane = Trial(codes=codes, bits=trial.bits, reference=ideal, shared=shared)
        try:
            values.append(float(metric.compute(of_plane, **options)))
        except NoValue as reason:
            raise NoValue(f"in a colour plane, {reason}") from None
    return sum(values) / len(values)
