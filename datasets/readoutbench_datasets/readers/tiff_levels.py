"""Black and white as DNG's tags state them. Cameras put those tags into plain TIFF files too."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import ORIENTATION_TAG, upright

if TYPE_CHECKING:
    from tifffile import TiffPage

_BLACK_REPEAT, _BLACK, _WHITE = 50713, 50714, 50717
_BLACK_BY_COLUMN, _BLACK_BY_ROW, _ACTIVE_AREA = 50715, 50716, 50829
_FRACTIONS = (5, 10)


def stated_levels(page: TiffPage, plane: int | None) -> tuple[rb.Array, float] | None:
    """Return black and white for the upright image, in the form of `Samples.levels`."""
    if not states_black(page) and _WHITE not in page.tags:
        return None
    black, white = _black_tile(page), _numbers(page, _WHITE, math.inf)
    if plane is not None:
        black, white = black[..., [plane % black.shape[2]]], white[[plane % white.size]]
    # Grown to end as the image does, so that it fits whichever corner is turned to the top left.
    rows, columns, _ = black.shape
    grown = np.pad(
        black, [(0, page.imagelength % rows), (0, page.imagewidth % columns), (0, 0)], "wrap"
    )
    orientation = page.tags.valueof(ORIENTATION_TAG)
    rows, columns, _ = upright(black, orientation).shape
    return upright(grown, orientation)[:rows, :columns], float(white.min())


def black_from(page: TiffPage, top: int, left: int) -> rb.Array:
    """Return a DNG's tile of black levels from this corner. Tags count from the active area."""
    first_row, first_column, *_ = page.tags.valueof(_ACTIVE_AREA, (0, 0))
    tile = np.roll(_black_tile(page)[..., 0], (first_row - top, first_column - left), (0, 1))
    return tile + sum(_numbers(page, code, 0).mean() for code in (_BLACK_BY_COLUMN, _BLACK_BY_ROW))


def states_black(page: TiffPage) -> bool:
    return _BLACK in page.tags


def _black_tile(page: TiffPage) -> rb.Array:
    levels = _numbers(page, _BLACK, 0)
    if len(set(levels)) == 1:
        return levels[:1].reshape(1, 1, 1)
    rows, columns = page.tags.valueof(_BLACK_REPEAT, (1, 1))
    if levels.size not in (rows * columns, rows * columns * page.samplesperpixel):
        raise rb.UserError(
            f"states {levels.size} black levels for a tile of {rows}x{columns} pixels; "
            "save it without its BlackLevel tag, and pass --black"
        )
    return levels.reshape(rows, columns, -1)


def _numbers(page: TiffPage, code: int, default: float) -> rb.Array:
    tag = page.tags.get(code)
    if tag is None:
        return np.array([default], np.float64)
    values = np.array(list(tag.value) if isinstance(tag.value, bytes) else tag.value, np.float64)
    if tag.dtype not in _FRACTIONS:
        return values.ravel()
    # Writers leave a fraction that they do not know as 0/0.
    numerators, denominators = values.reshape(-1, 2).T
    return numerators / np.where(denominators, denominators, 1)
