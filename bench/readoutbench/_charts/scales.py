"""Where values fall along an axis of a web page's chart, and which of them get a tick."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._charts.axes import SPREAD_TICKS, spread

_MARGIN = 0.05
_MOST_STEPS = 6


@dataclass(frozen=True)
class Scale:
    warp: Callable[[Any], Array]
    low: float
    high: float
    """`low` and `high` are the ends of the axis, after `warp` is applied."""
    labelled: Sequence[tuple[Any, str]] = ()

    def share(self, values: Any) -> Array:
        """Map values to 0 at the axis's start and 1 at its end; to NaN or infinity if undefined."""
        return (self.warp(values) - self.low) / (self.high - self.low)

    def ticks(self) -> list[tuple[float, str]]:
        shares = self.share([value for value, _ in self.labelled])
        pairs = zip(shares, self.labelled, strict=True)
        return [(share, label) for share, (_, label) in pairs if -1e-9 <= share <= 1 + 1e-9]


def linear(values: Sequence[Any], from_zero: bool = False) -> Scale:
    """Return a linear scale. Words are spaced evenly, in the order in which they first appear."""
    if any(isinstance(value, str) for value in values):
        places = {word: place for place, word in enumerate(dict.fromkeys(map(str, values)))}
        low, high = _limits(np.arange(len(places)))
        labelled = [(word, word) for word in places]
        return Scale(lambda words: _numbers([places[str(w)] for w in words]), low, high, labelled)
    numbers = _numbers(values)
    low, high = _limits(numbers)
    if from_zero and not (numbers < 0).any():
        low, high = 0, high * (1 + _MARGIN)
    return Scale(_numbers, low, high, _round_ticks(low, high))


def logarithmic(values: Sequence[Any]) -> Scale:
    @np.errstate(divide="ignore", invalid="ignore")
    def decades(values: Any) -> Array:
        return np.log10(_numbers(values))

    low, high = _limits(decades(values))
    if high - low <= math.log10(4):
        return Scale(decades, low, high, _round_ticks(10**low, 10**high))
    digits = (1, 2, 5) if high - low < math.log10(300) else (1,)
    powers = range(math.floor(low), math.ceil(high), math.ceil((high - low) / 10))
    ticks = [digit * 10.0**power for power in powers for digit in digits]
    return Scale(decades, low, high, [(tick, f"{tick:g}") for tick in ticks])


def spread_near_one(values: Sequence[Any]) -> Scale:
    low, high = _limits(spread(_numbers(values)))
    labelled = [(tick, f"{tick:g}") for tick in SPREAD_TICKS]
    return Scale(lambda values: spread(_numbers(values)), low, high, labelled)


def _numbers(values: Any) -> Array:
    return np.array(list(values), dtype=float)


def _limits(values: Array) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    span = (abs(high) or 1) if math.isclose(low, high) else high - low
    return low - _MARGIN * span, high + _MARGIN * span


def _round_ticks(low: float, high: float) -> list[tuple[float, str]]:
    least = (high - low) / _MOST_STEPS
    unit = 10.0 ** math.floor(math.log10(least))
    step = next(digit * unit for digit in (1, 2, 2.5, 5, 10) if digit * unit >= least * (1 - 1e-9))
    ticks = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    decimals = len(np.format_float_positional(step, 2, fractional=False).partition(".")[2])
    form = f".{decimals}f" if decimals < 6 and max(-low, high) < 1e7 else "g"
    return [(tick, format(tick, form).replace("-", "−")) for tick in ticks]
