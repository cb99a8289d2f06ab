"""Ramps as lists of edges: window i holds the levels from edge i up to edge i + 1."""

import math
from functools import lru_cache

import numpy as np

import readoutbench as rb


def even_edges(step: int, top: int) -> rb.Array:
    """Edges `step` apart. Here and below, the last window may overhang `top`."""
    return np.arange(0, top + step, step)


def accelerated_edges(snm: float, gain: float, top: int) -> rb.Array:
    """Edges that are `snm` times the shot noise apart, and at least one code."""
    return _accelerated_edges(snm, gain, top).copy()


@lru_cache(maxsize=1024)
def _accelerated_edges(snm: float, gain: float, top: int) -> rb.Array:
    edges = [0]
    while edges[-1] < top:
        # Halves round up, as in MATLAB. Rounding to even gives 62 steps for the thesis's 61.
        edges.append(edges[-1] + max(1, math.floor(snm * math.sqrt(gain * edges[-1]) + 0.5)))
    return np.array(edges)


def middles(edges: rb.Array) -> rb.Array:
    """Halves, where a window is an even number of codes wide."""
    return (edges[:-1] + edges[1:] - 1) / 2
