"""Codes and errors as pictures."""

import numpy as np

import readoutbench as rb


def error_colours(error: rb.Array, largest: float) -> rb.Array:
    """White where exact, red where too high, blue where too low."""
    over, under = (np.clip(sign * error / max(largest, 1), 0, 1) for sign in (1, -1))
    colours = np.stack([1 - under, 1 - 0.75 * (over + under), 1 - over], axis=-1)
    return (colours * 255).astype(np.uint8)


def stretched(codes: rb.Array, ideal: rb.Array, *, linear: bool, mosaic: bool) -> rb.Array:
    """Greys over the range of `ideal`, so that all conversions of one crop are treated alike."""
    gains = np.ones(ideal.shape)
    if mosaic and min(ideal.shape) > 1:  # or the filters' pattern would hide all else
        for row, column in np.ndindex(2, 2):
            gains[row::2, column::2] = 1 / max(ideal[row::2, column::2].mean(), 1)
    black, white = np.quantile(ideal * gains, [0.001, 0.999])
    share = np.clip((codes * gains - black) / (white - black or 1), 0, 1)
    return (255 * share ** (1 / 2.2 if linear else 1) + 0.5).astype(np.uint8)
