"""Ramps as lists of edges: window i holds the levels from edge i up to edge i + 1."""

import math
from functools import lru_cache

import numpy as np

import readoutbench as rb


def even_edges(step: int, top: int) -> rb.Array:
    """Return edges `step` apart. In this module, the last window may overhang `top`."""
    return np.arange(0, top + step, step)


def accelerated_edges(
    snm: float, gain: float, top: int, reset_range: int = 0, black_level: float = 0
) -> rb.Array:
    """Return edges that are `snm` times the shot noise apart, and at least one code.

    With digital CDS, black may lie anywhere in the reset range, so the steps are even across it.
    """
    return _accelerated_edges(snm, gain, top, reset_range, black_level * bool(reset_range)).copy()


def accelerated_on(chip: rb.Chip, snm: float) -> rb.Array:
    """Return the accelerated ramp's edges for a conversion on this chip."""
    black = chip.circuit.reset_range, chip.black_level
    return accelerated_edges(snm, chip.gain, chip.level_range, *black)


@lru_cache(maxsize=1024)
def _accelerated_edges(snm: float, gain: float, top: int, reset: int, least: float) -> rb.Array:
    edges = [0]
    while edges[-1] < top:
        noise = math.sqrt(gain * max(edges[-1] - reset, least))
        # Halves round up, as in MATLAB. Rounding to even gives 62 steps for the thesis's 61.
        edges.append(edges[-1] + max(1, math.floor(snm * noise + 0.5)))
    return np.array(edges)


def shortened(edges: rb.Array, chip: rb.Chip) -> rb.Array:
    """Leave out the windows that no level of this conversion can lie in."""
    return edges[: np.searchsorted(edges, chip.level_range) + 1]


def middles(edges: rb.Array) -> rb.Array:
    """Return each window's middle code, which is a half where its width is even."""
    return (edges[:-1] + edges[1:] - 1) / 2
