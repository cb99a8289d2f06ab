"""Array types, and the checks on the arrays that users pass in."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from readoutbench._base.errors import UserError

Array = NDArray[Any]

MIN_BITS, MAX_BITS = 4, 16
_BAND_PIXELS = 1 << 17


def code_type(bits: int) -> type[np.uint8] | type[np.uint16]:
    return np.uint8 if bits <= 8 else np.uint16


def read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


def row_bands(shape: tuple[int, ...]) -> Iterator[slice]:
    """Yield slices of a few rows, so that temporary arrays stay in the processor's cache."""
    rows = max(1, _BAND_PIXELS // shape[1])
    return (slice(top, top + rows) for top in range(0, shape[0], rows))


def depth_of(pixels: ArrayLike, bits: int | None, lowest: int = MIN_BITS) -> int:
    """Return the checked depth. Only uint8 implies one, since uint16 may hold 9 to 16 bits."""
    if bits is None:
        dtype = np.asarray(pixels).dtype
        if dtype != np.uint8:
            raise UserError(f"the depth of a {dtype} array cannot be guessed; pass bits=N")
        return 8
    if not isinstance(bits, int | np.integer) or not lowest <= bits <= MAX_BITS:
        raise UserError(f"bits cannot be {bits!r}; allowed: {lowest} to {MAX_BITS}")
    return int(bits)


def as_levels(pixels: ArrayLike, bits: int, what: str = "the image") -> Array:
    """Check a 2-D array. Return unsigned codes if all values are whole, and else analog levels."""
    array = np.asarray(pixels)
    if array.ndim != 2 or array.size == 0:
        raise UserError(f"{what} has shape {array.shape}; pass a 2-D grey image, rows by columns")
    if array.dtype.kind not in "uif":
        raise UserError(f"{what} holds {array.dtype} values; pass numbers")
    low, high = array.min(), array.max()
    if np.isnan(low):
        raise UserError(f"{what} holds NaN; replace it with a level")
    if low < 0 or float(high) >= 1 << bits:
        raise UserError(
            f"{what} holds values from {low} to {high}, outside 0 to {(1 << bits) - 1} "
            f"({bits} bits)"
        )
    codes = np.ascontiguousarray(array, dtype=code_type(bits))
    if array.dtype.kind != "f" or np.array_equal(codes, array):
        return codes
    if high <= 1:
        raise UserError(
            f"{what} holds fractions from 0 to 1; multiply by {(1 << bits) - 1} and round"
        )
    return np.ascontiguousarray(array, dtype=np.float64)


def as_codes(pixels: ArrayLike, bits: int, what: str = "the image") -> Array:
    codes = as_levels(pixels, bits, what)
    if codes.dtype.kind == "f":
        raise UserError(f"{what} holds fractions; round it to whole codes")
    return codes
