"""Laying a given number of levels where a histogram needs them."""

import numpy as np

import readoutbench as rb

# The share of the pixels that is expected anywhere at all. It bounds the widest window.
FLOOR = 0.005


def in_sigmas(chip: rb.Chip) -> rb.Array:
    """Return the codes' edges in units of the noise, or in codes if there is no sensor."""
    codes, variance = np.arange(chip.full_scale), np.ones(chip.full_scale)
    if chip.sensor:
        shot = chip.gain * np.maximum(codes - chip.black_level - chip.circuit.reset_range, 0)
        variance = shot + (chip.gain * chip.sensor.read_noise) ** 2 + 1 / 12
    return np.append(0, np.cumsum(variance**-0.5))


def noise_cells(chip: rb.Chip, count: int) -> rb.Array:
    """Return the edges of at most `count` cells that are equally wide in units of the noise."""
    sigmas = in_sigmas(chip)
    edges = np.interp(np.linspace(0, sigmas[-1], count + 1), sigmas, np.arange(len(sigmas)))
    return np.unique(np.round(edges).astype(np.int64))


def lay_out(cells: rb.Array, weights: rb.Array, edges: rb.Array) -> None:
    """Fill `edges`, so that the cells get windows in proportion to their weights.

    Each window takes its share of the weight that is left. Rounding ideal edges instead would make
    the steps jitter, and a reference pays in settling for each step that is shorter than the last.
    """
    top, count = cells[-1], len(edges) - 1
    left = 0.0
    for weight in weights:
        left += weight
    edges[0] = low = cell = 0
    for window in range(1, count):
        wanted, reach, ahead = left / (count - window + 1), float(low), cell
        while True:
            density = weights[ahead] / (cells[ahead + 1] - cells[ahead])
            held = density * (cells[ahead + 1] - reach)
            if held >= wanted or ahead == len(weights) - 1:
                break
            wanted, reach, ahead = wanted - held, float(cells[ahead + 1]), ahead + 1
        high = min(max(int(reach + wanted / density + 0.5), low + 1), top - (count - window))
        while low < high:
            end = min(high, cells[cell + 1])
            left -= weights[cell] * (end - low) / (cells[cell + 1] - cells[cell])
            cell += end == cells[cell + 1]
            low = end
        edges[window] = high
    edges[count] = top
