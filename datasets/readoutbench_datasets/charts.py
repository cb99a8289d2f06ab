"""Generated test charts, at any depth."""

from collections.abc import Callable
from functools import partial

import numpy as np

import readoutbench as rb

_ROWS, _COLUMNS = 128, 256
_HDR_OCTAVES = 16


def _dark(codes: int) -> rb.Array:
    return np.zeros((_ROWS, _COLUMNS))


def _flat(codes: int) -> rb.Array:
    return np.full((_ROWS, _COLUMNS), 0.5)


def _horizontal_gradient(codes: int) -> rb.Array:
    return np.tile(np.arange(_COLUMNS) / (_COLUMNS - 1), (_ROWS, 1))


def _vertical_gradient(codes: int) -> rb.Array:
    return np.tile(np.arange(_ROWS)[:, None] / (_ROWS - 1), (1, _COLUMNS))


def _most_complex(codes: int) -> rb.Array:
    """Draw a chart of CCM 0: every row spreads evenly over the range, each in another order."""
    order = (np.arange(_COLUMNS) * 101 + np.arange(_ROWS)[:, None] * 37) % _COLUMNS
    return order * codes // _COLUMNS / (codes - 1)


def _simplest(codes: int) -> rb.Array:
    """Draw a chart of CCM 1: every row is one code, at an end of the range."""
    return np.tile(np.arange(_ROWS)[:, None] // 32 % 2, (1, _COLUMNS)).astype(float)


def _horizontal_edges(codes: int) -> rb.Array:
    """Draw textured bands whose brightness jumps every 16 rows: the worst case for prediction."""
    bands = np.array([0.1, 0.8, 0.3, 0.9, 0.05, 0.6, 0.2, 0.7])[np.arange(_ROWS) // 16]
    return bands[:, None] + _most_complex(_COLUMNS) * 0.08


def _hdr_wedge(codes: int) -> rb.Array:
    """Draw steps of one octave, from white down to 1/32768 of it."""
    octave = np.arange(_COLUMNS) * _HDR_OCTAVES // _COLUMNS
    return np.tile(np.ldexp(1.0, -octave), (_ROWS, 1))


def _hdr_lamp(codes: int) -> rb.Array:
    """Draw a small lamp in a dark room. Its light falls with the fourth power of distance."""
    rows, columns = np.ogrid[:_ROWS, :_COLUMNS]
    squared = 1 + ((rows - _ROWS // 2) ** 2 + (columns - _COLUMNS // 2) ** 2) / 100
    return 1 / (squared * squared)


_CHARTS: dict[str, Callable[[int], rb.Array]] = {
    "dark": _dark,
    "flat": _flat,
    "horizontal-gradient": _horizontal_gradient,
    "vertical-gradient": _vertical_gradient,
    "ccm-min": _most_complex,
    "ccm-max": _simplest,
    "horizontal-edges": _horizontal_edges,
    "hdr-wedge": _hdr_wedge,
    "hdr-lamp": _hdr_lamp,
}


def _image(draw: Callable[[int], rb.Array], bits: int) -> rb.Image:
    light = draw(1 << bits)
    pixels = np.floor(light * ((1 << bits) - 1) + 0.5).astype(np.uint8 if bits <= 8 else np.uint16)
    return rb.Image(pixels, bits, light.astype(np.float32))


def scenes(bits: int) -> list[rb.Scene]:
    return [
        rb.Scene(name, partial(_image, draw, bits), "generated") for name, draw in _CHARTS.items()
    ]


DATASET = rb.Dataset(
    name="charts",
    scenes=scenes,
    summary="generated: flat fields, gradients, extremes of conversion complexity (CCM), HDR",
)
