"""Where a frame's pixels lie among the steps of a column's answers."""

import math
from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, read_only
from readoutbench._compile.kernel import kernel
from readoutbench._referee.controller import StartAgain
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import delays_of


class NoTable(StartAgain):
    """It would be wrong, or no quicker than the pixels."""


class Steps(NamedTuple):
    edges: Array
    """Runs that each rise from 0 to full scale: one, or one for each of `delays_in_use`."""
    runs: Array
    """For each edge, the number of its run."""

    @classmethod
    def of(cls, runs: list[Array], frame: Frame) -> "Steps":
        closed = [np.append(levels, frame.chip.full_scale) for levels in runs]
        numbers = np.repeat(np.arange(len(runs), dtype=np.uint8), [*map(len, closed)])
        return cls(np.concatenate(closed).astype(np.float32), numbers)

    @property
    def differ_by_delay(self) -> bool:
        return bool(self.runs[-1])


def delays_in_use(frame: Frame) -> tuple[Array, Array]:
    """Those that occur, and which of them each column has."""
    if "delays" not in frame._kept:
        frame._kept["delays"] = np.unique(delays_of(frame), return_inverse=True)
    return frame._kept["delays"]


def places_among(steps: Steps, frame: Frame) -> Array:
    """For each pixel, the edge at which its step begins. An image has a step for each code."""
    if frame._is_image:
        return frame.codes
    edges, apart = steps.edges, frame.chip.full_scale + 1
    up_to_code = np.zeros((int(steps.runs[-1]) + 1) * apart, np.uint32)
    _count_edges(edges, steps.runs, apart, up_to_code)
    places, offsets = np.empty(frame.shape, np.uint32), np.zeros(frame.shape[1], np.uint32)
    if steps.differ_by_delay:
        offsets[:] = delays_in_use(frame)[1] * apart
    _place_in_steps(frame.levels, frame.codes, offsets, up_to_code, edges, places)
    return read_only(places)


def pixels_in_each(places: Array, count: int, frame: Frame) -> Array:
    if not frame._is_image:
        return _tally(places, np.zeros(count))
    if "pixels by code" not in frame._kept:
        frame._kept["pixels by code"] = _tally(places, np.zeros(count))
    return frame._kept["pixels by code"]


@kernel
def _count_edges(edges: Array, runs: Array, apart: int, up_to_code: Array) -> None:
    for place in range(len(edges)):
        up_to_code[np.uint64(runs[place] * apart + math.ceil(edges[place]))] = place + 1
    most = np.uint32(0)
    for place in range(len(up_to_code)):
        up_to_code[place] = most = max(most, up_to_code[place])


@kernel
def _place_in_steps(
    levels: Array, codes: Array, offsets: Array, up_to_code: Array, edges: Array, places: Array
) -> None:
    one = np.uint64(1)
    for row in range(levels.shape[0]):
        for column in range(levels.shape[1]):
            level = levels[row, column]
            above = np.uint64(up_to_code[np.uint64(offsets[column] + codes[row, column])])
            above += np.uint64(edges[above] <= level)  # too random to branch on
            while edges[above] <= level:
                above += one
            places[row, column] = above - one


@kernel
def _tally(places: Array, counts: Array) -> Array:
    for row in range(places.shape[0]):
        for column in range(places.shape[1]):
            counts[places[row, column]] += 1
    return counts
