"""The predictive ramp with a budget for each window, and so with few levels in a simple row."""

from typing import NamedTuple

import numpy as np

import readoutbench as rb
from readoutbench_techniques import fitting

_NEVER = float(np.finfo(np.float64).max)


class State(NamedTuple):
    cells: rb.Array
    expect: rb.Array
    """By width in cells, the share of the row that a window may expect."""
    catch: rb.Array
    """Likewise, the share that it may catch without a fall-back."""
    forecasts: rb.Array
    """The running histogram, and the one of a row earlier."""
    edges: rb.Array
    seen: rb.Array
    has_guard: bool


def prepare(cells: rb.Array, budget: float, guard: float | None) -> State:
    count = len(cells) - 1
    widths = np.maximum(np.arange(count + 1), 1)
    expect = budget / (widths * np.sqrt(widths))
    catch = (guard or 0) * expect
    expect[count] = 0  # one window for the whole range would learn nothing
    catch[1] = _NEVER
    forecasts = np.full((2, count), 1 / count)
    edges, seen = np.zeros_like(cells), np.zeros(count)
    return State(cells, expect, catch, forecasts, edges, seen, guard is not None)


def convert_row(ramp: rb.Ramp, state: State, persistence: float, pipelined: bool) -> int:
    """Convert a row, and return the number of its comparisons."""
    windows = _plan(state.forecasts[int(pipelined)], state.expect, state.edges)
    edges = state.edges[: windows + 1]
    questions = _look(ramp, state, edges) if state.has_guard else _climb(ramp, state, edges)
    _learn(state.forecasts, state.seen, ramp.width, persistence)
    return questions


def _climb(ramp: rb.Ramp, state: State, edges: rb.Array) -> int:
    counts = np.empty_like(edges)
    windows = ramp.climb(state.cells[edges], None, True, counts)
    for window in range(windows):
        for cell in range(edges[window], edges[window + 1]):
            state.seen[cell] = counts[window] / (edges[window + 1] - edges[window])
    return windows


def _look(ramp: rb.Ramp, state: State, edges: rb.Array) -> int:
    """Look at one window. A fall-back ends with its last column, so it waits for answers too."""
    cells, catch, seen, questions = state.cells, state.catch, state.seen, 0
    for window in range(len(edges) - 1):
        low, high = edges[window], edges[window + 1]
        inside = ramp.step_to(cells[high])
        if inside / ramp.width > catch[high - low]:
            while low < high - 1 and inside > 0:
                tripped = ramp.step_to(cells[low + 1])
                ramp.latch((cells[low] + cells[low + 1] - 1) / 2)
                seen[low] = tripped
                inside -= tripped
                low += 1
        ramp.latch_rest((cells[low] + cells[high] - 1) / 2)
        questions += 1 + low - edges[window]
        density = inside / (high - low)
        for cell in range(low, high):
            seen[cell] = density
        if ramp.waiting == 0:
            break
    return questions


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
    weight, floor = (1 - persistence) / width, (1 - persistence) * fitting.FLOOR / len(seen)
    latest, earlier = forecasts[0], forecasts[1]
    for cell in range(len(seen)):
        earlier[cell] = latest[cell]
        latest[cell] = persistence * latest[cell] + weight * seen[cell] + floor
        seen[cell] = 0
