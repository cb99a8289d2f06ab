"""A metric's response to a distortion, and the figures that sum it up."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

import readoutbench as rb

_FEWEST_STEPS = 3  # any two points are monotonic and on a line


@dataclass(frozen=True)
class Figures:
    """Sums up a response. A figure is None where it is undefined."""

    monotonic: bool | None = None
    reversal: float | None = None
    """The furthest that the values go back against their trend, in per cent of their range."""
    sensitivity: float | None = None
    """The change from the first step to the last, in per cent of the first value."""
    linearity: float | None = None
    """R² of a straight line, in per cent."""


@dataclass
class Response:
    values: list[float | None]
    """The metric's value at each step, or None where it has no finite value."""
    reason: str | None = None
    """Why the last step without a value has none."""

    def figures(self) -> Figures:
        steps = [step for step, value in enumerate(self.values) if value is not None]
        if len(steps) < _FEWEST_STEPS:
            return Figures()
        values = np.array([self.values[step] for step in steps])
        first, last, spread = values[0], values[-1], np.ptp(values)
        rising = values if last >= first else -values
        retreat = (np.maximum.accumulate(rising) - rising).max()
        return Figures(
            monotonic=bool(retreat == 0),
            reversal=float(100 * retreat / spread) if spread else None,
            sensitivity=float(100 * abs((last - first) / first)) if first else None,
            linearity=float(100 * np.corrcoef(steps, values)[0, 1] ** 2) if spread else None,
        )


def respond(
    metrics: Sequence[str], series: Iterable[rb.Array], original: rb.Image
) -> dict[str, Response]:
    responses = {metric: Response([]) for metric in metrics}
    for codes in series:
        for metric, response in responses.items():
            try:
                response.values.append(_finite_score(metric, codes, original))
            except rb.NoValue as reason:
                response.values.append(None)
                response.reason = str(reason)
    return responses


def _finite_score(metric: str, codes: rb.Array, original: rb.Image) -> float:
    value = rb.score(metric, codes, reference=original.pixels, bits=original.bits, cfa=original.cfa)
    if math.isinf(value):
        raise rb.NoValue(f"{metric} is infinite")
    return value
