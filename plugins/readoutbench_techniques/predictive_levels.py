"""The predictive ramp with the same number of levels in every row."""

from typing import NamedTuple

import numpy as np

import readoutbench as rb
from readoutbench_techniques import fitting


class State(NamedTuple):
    cells: rb.Array
    histograms: rb.Array
    """The running ones of the even and of the odd rows, which a colour mosaic makes unlike."""
    blur: float
    weights: rb.Array
    edges: rb.Array
    rows_done: rb.Array


def prepare(cells: rb.Array, levels: int, chip: rb.Chip) -> State:
    count = len(cells) - 1
    edges = np.zeros(min(levels, chip.level_range) + 1, np.int64)
    # A ramp whose steps zigzag takes longer to settle, so each cell then lends to its neighbours.
    blur = 0.25 if chip.circuit.settling else 0.0
    return State(cells, np.zeros((2, count)), blur, np.zeros(count), edges, np.zeros(1, np.int64))


def convert_row(ramp: rb.Ramp, state: State, persistence: float) -> int:
    """Convert a row, and return the number of its comparisons."""
    cells, histograms, blur, weights, edges, rows_done = state
    histogram = histograms[rows_done[0] % 2]
    # The first rows count in full: there is nothing yet that should persist.
    kept = min(persistence, 1 - 1 / (rows_done[0] // 2 + 1))
    rows_done[0] += 1
    _weigh(histogram, blur, weights)
    fitting.lay_out(cells, weights, edges)
    for cell in range(len(histogram)):
        histogram[cell] *= kept

    counts, cell = np.empty_like(edges), 0
    windows = ramp.climb(edges, None, True, counts)
    for window in range(windows):
        low, high = edges[window], edges[window + 1]
        density = counts[window] / (high - low) * (1 - kept) / ramp.width
        while low < high:  # where in the window its columns lie is not known
            end = min(high, cells[cell + 1])
            histogram[cell] += density * (end - low)
            cell += end == cells[cell + 1]
            low = end
    return windows


def _weigh(histogram: rb.Array, blur: float, weights: rb.Array) -> None:
    last = len(histogram) - 1
    for cell in range(last + 1):
        around = histogram[max(cell - 1, 0)] + histogram[min(cell + 1, last)]
        share = (1 - 2 * blur) * histogram[cell] + blur * around + fitting.FLOOR / (last + 1)
        weights[cell] = share ** (1 / 3)
