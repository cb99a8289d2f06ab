"""A ramp that is laid out anew for each row, from the rows before it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import readoutbench as rb
from readoutbench_techniques import windows

# The share of a row that is expected anywhere at all. It bounds the widest window.
_FLOOR = 0.005
_NEVER = float(np.finfo(np.float64).max)


class _State(NamedTuple):
    cells: rb.Array
    expect: rb.Array
    """By width in cells, the share of the row that a window may expect."""
    catch: rb.Array
    """Likewise, the share that it may catch without a fall-back."""
    forecasts: rb.Array
    """The running histogram, and the one of a row earlier."""
    edges: rb.Array
    seen: rb.Array


class PredictiveRamp(rb.Technique):
    """Neighbouring rows look alike, so the rows already converted tell where the next row's pixels
    will be. This ramp keeps a running histogram of them, steps finely where it expects many columns
    and coarsely where it expects few, reads window middles, and stops once every column has
    tripped.

    The range is cut into cells, the finest steps. A window grows cell by cell until its expected
    share of the row, times its width to the power 1.5, would exceed a budget. That spaces the
    levels as the 0.4th power of the histogram, and gives simple rows fewer of them. With a guard, a
    window that catches far more than was expected is crossed again cell by cell; a guard of 0 is
    lossless.

    This is readoutbench's own proposal, and it has no silicon. Fitting a quantiser to the signal's
    statistics is an old idea, and no claim is made that this use of it is new.
    """

    name = "predictive-ramp"
    full_name = "Predictive ramp"
    citation = "Proposed by the readoutbench project"
    assumptions = (
        "It needs a ramp DAC that can be programmed with arbitrary levels for every row. Its large "
        "steps settle within a clock only in an ideal circuit.",
        "It needs a count of the columns that trip at each step, a histogram of the cells that is "
        "updated once a row, and a detector for the last column to trip.",
        "Planning a ramp is one pass over the cells, and is not counted. Done serially it would "
        "take longer than the ramp itself, so it needs a faster logic clock; `pipelined` gives it "
        "a whole row's time, by planning from the row before last.",
        "An abrupt horizontal edge lands in wide windows. Without a guard the rows just below it "
        "are coarse, until the histogram has caught up; with one they are right, but slow.",
        "Part of its gain comes from stopping early; `early-stop` shows how much.",
        "Its speed depends on the row, so a sensor with a fixed line time gets only the speed-up "
        "of the slowest row.",
    )

    budget: float = rb.setting(0.6, "share times width^1.5 that a window may hold", gt=0, le=1e6)
    guard: float | None = rb.setting(None, "fall back above this many budgets", ge=0, le=1e6)
    persistence: float = rb.setting(0.5, "what a row leaves of the histogram", ge=0, lt=1)
    cell: int | None = rb.setting(None, "codes in a cell; 256 cells if unset", ge=1, le=4096)
    snm: float | None = rb.setting(None, "size the cells by the shot noise instead", gt=0, le=10)
    pipelined: bool = rb.setting(False, "plan from the row before last")

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield from rb.grid(
            budget=[0.002, 0.004, 0.008], guard=[0], persistence=[0.5, 0.9], cell=[1]
        )
        least, most, cells = (0.003, 0.6, {"snm": 0.25}) if chip.sensor else (0.1, 6, {})
        for budget in np.geomspace(least, most, 32):
            yield {"budget": float(f"{budget:.2g}"), **cells}

    def objection(self, chip: rb.Chip) -> str | None:
        if len(self._cells(chip)) < 3:
            return f"cell must be below {chip.full_scale} at {chip.bits} bits"
        return None

    def _cells(self, chip: rb.Chip) -> rb.Array:
        top = chip.full_scale
        if self.snm is None:
            return np.minimum(windows.even_edges(self.cell or max(1, top // 256), top), top)
        return np.minimum(windows.accelerated_edges(self.snm, chip.gain, top), top)

    def prepare(self, chip: rb.Chip) -> _State:
        cells = self._cells(chip)
        count = len(cells) - 1
        widths = np.maximum(np.arange(count + 1), 1)
        expect = self.budget / (widths * np.sqrt(widths))
        catch = np.full(count + 1, _NEVER) if self.guard is None else self.guard * expect
        expect[count] = 0  # one window for the whole range would learn nothing
        catch[1] = _NEVER
        forecasts = np.full((2, count), 1 / count)
        return _State(cells, expect, catch, forecasts, np.zeros_like(cells), np.zeros(count))

    def drive_ramp(self, ramp: rb.Ramp, state: _State) -> None:
        cells, expect, catch, forecasts, edges, seen = state
        for window in range(_plan(forecasts[int(self.pipelined)], expect, edges)):
            low, high = edges[window], edges[window + 1]
            inside = ramp.step_to(cells[high])
            if inside / ramp.width > catch[high - low]:
                while low < high - 1 and inside > 0:
                    tripped = ramp.step_to(cells[low + 1])
                    ramp.latch((cells[low] + cells[low + 1]) // 2)
                    seen[low] = tripped
                    inside -= tripped
                    low += 1
            ramp.latch_rest((cells[low] + cells[high]) // 2)
            density = inside / (high - low)
            for cell in range(low, high):
                seen[cell] = density
            if ramp.waiting == 0:
                break
        _learn(forecasts, seen, ramp.width, self.persistence)


def _plan(forecast: rb.Array, expect: rb.Array, edges: rb.Array) -> int:
    """Fill `edges`, in cells, and return the number of windows."""
    edges[0] = low = count = 0
    share = forecast[0]
    for cell in range(1, len(forecast)):
        share += forecast[cell]
        if share > expect[cell + 1 - low]:
            count += 1
            edges[count] = low = cell
            share = forecast[cell]
    edges[count + 1] = len(forecast)
    return count + 1


def _learn(forecasts: rb.Array, seen: rb.Array, width: int, persistence: float) -> None:
    weight, floor = (1 - persistence) / width, (1 - persistence) * _FLOOR / len(seen)
    latest, earlier = forecasts[0], forecasts[1]
    for cell in range(len(seen)):
        earlier[cell] = latest[cell]
        latest[cell] = persistence * latest[cell] + weight * seen[cell] + floor
        seen[cell] = 0
