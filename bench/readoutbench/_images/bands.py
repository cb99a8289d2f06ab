"""Working through a frame a few rows at a time, so that no temporary is as large as the frame."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import DTypeLike

from readoutbench._base.arrays import Array, row_bands


def bands(frame: Array) -> Iterator[Array]:
    return (frame[rows] for rows in row_bands(frame.shape))


def map_bands(convert: Callable[[Array], Array], frame: Array, dtype: DTypeLike) -> Array:
    result = np.empty(frame.shape[:2], dtype)
    for source, target in zip(bands(frame), bands(result), strict=True):
        target[...] = convert(source)
    return result
