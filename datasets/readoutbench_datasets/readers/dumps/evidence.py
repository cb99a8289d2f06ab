"""What bytes show of their own layout. This is used for messages, and never picks a layout."""

import numpy as np

import readoutbench as rb

SAMPLE = 1 << 20
# Neighbours are compared this far apart, where a Bayer mosaic repeats its colour.
TILE = 2
FEWEST = 64
# The bits that a pixel takes up, by the bytes after which the packing repeats.
_BITS_BY_PERIOD = {2: 16, 3: 12, 5: 10, 7: 14}


def roughness(values: rb.Array, distance: int) -> float:
    """Return the mean difference between samples `distance` apart, or 0 if there are too few."""
    steps = values[distance:].astype(np.int32) - values[:-distance]
    return float(np.abs(steps).mean()) if len(steps) >= FEWEST else 0.0


def packed_bits(lines: rb.Array) -> int | None:
    """Return the bits of a pixel, if bytes of rough low bits alternate with smooth high ones."""
    lines = lines[: max(1, SAMPLE // max(lines.shape[1], 1)), :SAMPLE]
    for period, bits in _BITS_BY_PERIOD.items():
        steps = _steps_by_place(lines, period)
        if len(steps) >= 2 * FEWEST:
            means = steps.mean(axis=0)
            rough, smooth = means.argmax(), means.argmin()
            # The colours of a mosaic take turns in twos as well.
            is_uneven = means.max() > (4 if period == TILE else 2) * means.min()
            # The lines of a test pattern are rough too, but rare or of few levels.
            is_throughout = (steps[:, rough] > steps[:, smooth]).mean() > 0.7
            if is_uneven and is_throughout and len(np.unique(lines[:, rough::period])) >= 4:
                return bits
    return None


def seems_bytes(data: rb.Array) -> bool:
    """Tell whether odd and even bytes are equally smooth, which those of words are not."""
    sample = data[:SAMPLE]
    steps = _steps_by_place(sample[np.newaxis], 2)
    if len(steps) < FEWEST or np.array_equal(sample[::2], sample[1::2]):
        return False
    smoother, rougher = sorted(steps.mean(axis=0))
    return 0 < rougher < min(2 * smoother, 48)


def _steps_by_place(lines: rb.Array, period: int) -> rb.Array:
    groups = lines[:, : lines.shape[1] // period * period].astype(np.int16)
    groups = groups.reshape(len(lines), lines.shape[1] // period, period)
    apart = TILE if period == TILE else 1  # a packed group has an even number of pixels
    return np.abs(groups[:, apart:] - groups[:, :-apart]).reshape(-1, period)


def has_filling(data: rb.Array, row_bytes: int, stride: int) -> bool:
    """Tell whether rows `stride` apart all end in one value, which starts at `row_bytes`."""
    rows = min(len(data), max(SAMPLE, 8 * stride)) // stride
    lines = data[: rows * stride].reshape(rows, stride)
    filling = lines[:, row_bytes:]
    if rows < 4 or (filling != filling[0, 0]).any():
        return False
    return bool(
        (lines[:, max(row_bytes - 2, 0) : row_bytes] != filling[0, 0]).any(axis=1).mean() > 0.5
    )


def rows_line_up(data: rb.Array, stride: int, rather_than: int) -> bool:
    """Tell whether bytes are far more alike at one row length than at another."""
    sample = data[:SAMPLE]
    if 0 < 2 * roughness(sample, TILE * stride) < roughness(sample, TILE * rather_than):
        return True
    # The low bytes of words are rough at any distance, but the high ones repeat.
    other = _share_equal(sample, TILE * rather_than)
    return max(2 * other, 0.2) < _share_equal(sample, TILE * stride) < 0.9


def _share_equal(values: rb.Array, distance: int) -> float:
    are_equal = values[distance:] == values[:-distance]
    return float(are_equal.mean()) if len(are_equal) >= FEWEST else 0.0


def seems_big_endian(words: rb.Array) -> bool:
    return roughness(words, TILE) > 8 * roughness(words.byteswap(), TILE)


def seems_transposed(sample: rb.Array, rows: int, columns: int) -> bool:
    """Tell whether the samples line up far better with rows and columns swapped."""
    if min(rows, columns) < 16:
        return False
    as_given, as_transposed = roughness(sample, TILE * columns), roughness(sample, TILE * rows)
    off_the_row = roughness(sample, TILE * (rows * 3 // 4))
    return 0 < 2 * as_transposed < min(as_given, off_the_row)
