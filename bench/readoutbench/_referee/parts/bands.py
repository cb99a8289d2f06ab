"""A frame's rows as a shared ramp meets them: a band at a time, from the darkest pixel upwards."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, read_only, row_bands
from readoutbench._referee.shortcuts.histograms import Bins, bins_by_code, has_bin_for_every_code
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import RowSamples, delays_of

FAR = 1 << 30
"""It lies beyond any reference."""
AHEAD = 4

_MOST_PIXELS_KEPT = 1 << 24
_NOTHING = np.empty((1, 0))


class Sampling(NamedTuple):
    samples: int
    """The samples of each row. They stand in a band as rows of their own, one after the other."""
    by_level: bool
    """Whether each pixel has a bin. Delays need that, and so do references between two codes."""


class Band(NamedTuple):
    rows: slice
    bins: Bins
    levels: Array = _NOTHING
    """If each pixel has a bin: the level of each bin, followed by `AHEAD` copies of `FAR`."""
    delays: Array = _NOTHING
    """The delay of each bin, if the columns' delays differ."""
    samples: Array = _NOTHING
    """If a row has several samples, their levels without the comparator's noise."""


def bands_of(frame: Frame, sampling: Sampling) -> Iterable[Band]:
    made = _bands(frame, sampling)
    is_first = sampling not in frame._kept and frame._of_the_run is None
    if is_first or sampling.samples * frame.codes.size > _MOST_PIXELS_KEPT:
        frame._kept[sampling] = None  # a frame that is converted only once is not worth the memory
        return made
    frame._kept[sampling] = bands = frame._kept.get(sampling) or list(made)
    return bands


def _bands(frame: Frame, sampling: Sampling) -> Iterator[Band]:
    (height, width), top = frame.shape, frame.chip.full_scale
    is_sampled = sampling.samples > 1 or frame.chip.circuit.comparator_noise
    room = top if has_bin_for_every_code(width, top) else max(width, top // 32)
    if is_sampled or sampling.by_level:
        room = sampling.samples * max(room, width)
    for rows in row_bands((height, max(room, width // 8))):
        seen, whole, samples = frame, rows, _NOTHING
        if is_sampled:
            samples, compared = _sampled(frame, range(height)[rows], sampling.samples)
            seen, whole = Frame(compared, frame.chip), slice(None)
        if sampling.by_level:
            band = _sorted(rows, seen.levels[whole], delays_of(frame))
        else:
            band = Band(rows, bins_by_code(seen.codes[whole], top))
        yield band._replace(samples=samples) if sampling.samples > 1 else band


def _sampled(frame: Frame, rows: range, samples: int) -> tuple[Array, Array]:
    """Return the samples, and what the comparators see of them."""
    taken: list[Array] = []
    compared: list[Array] = []
    for row in rows:
        source = RowSamples(frame, row)
        taken += [frame.levels[row], *(source.fresh() for _ in range(samples - 1))]
        compared += map(source.compared, taken[-samples:])
    return np.stack(taken), np.stack(compared)


def _sorted(rows: slice, unsorted: Array, delays: Array) -> Band:
    height, width = unsorted.shape
    ranks, order = np.arange(width + 1, dtype=np.int32), np.argsort(unsorted, axis=1)
    places = np.empty(order.shape, np.uint32)
    np.put_along_axis(places, order, ranks[:-1], axis=1)
    levels = np.full((height, width + AHEAD), FAR, np.float64)
    levels[:, :-AHEAD] = np.take_along_axis(unsorted, order, axis=1)
    band = Band(rows, Bins(read_only(places), np.tile(ranks, (height, 1))), levels)
    return band._replace(delays=np.pad(delays[order], [(0, 0), (0, 1)])) if delays.any() else band
