"""Where a frame's pixels lie among the steps of a column's answers."""

import math
from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array, read_only
from readoutbench._compile.kernel import kernel
from readoutbench._sensor.frame import Frame


class Steps(NamedTuple):
    edges: Array
    """Runs that each rise from 0 to full scale."""
    runs: Array
    """For each edge, the number of its run."""
    least_pixels: int
    """A smaller frame is quicker without them."""

    @classmethod
    def of(cls, runs: list[Array], frame: Frame, least_pixels: int = 0) -> "Steps":
        closed = [np.append(levels, frame.chip.full_scale) for levels in runs]
        numbers = np.repeat(np.arange(len(runs), dtype=np.uint8), [*map(len, closed)])
        return cls(np.concatenate(closed).astype(np.float32), numbers, least_pixels)


def placed(frame: Frame, levels: Array) -> tuple[Array, Array]:
    """Each pixel's place among the levels, and each level's pixels."""
    top = frame.chip.full_scale
    if not frame._is_image:
        one_run = np.zeros(frame.shape[1], np.intp)
        places, counts = placed_among(frame, Steps.of([levels], frame), one_run)
        return places, counts[:-1]
    if "pixels by code" not in frame._kept:
        frame._kept["pixels by code"] = _tally(frame.codes, np.zeros(top))
    return frame.codes, frame._kept["pixels by code"]


def placed_among(frame: Frame, steps: Steps, run_of_column: Array) -> tuple[Array, Array]:
    edges, apart = steps.edges, frame.chip.full_scale + 1
    up_to_code = np.zeros((int(steps.runs[-1]) + 1) * apart, np.uint32)
    _count_edges(edges, steps.runs, apart, up_to_code)
    places, counts = np.empty(frame.shape, np.uint32), np.zeros(len(edges))
    offsets = (run_of_column * apart).astype(np.uint32)
    _place_in_steps(frame.levels, frame.codes, offsets, up_to_code, edges, places, counts)
    return read_only(places), counts


@kernel
def _count_edges(edges: Array, runs: Array, apart: int, up_to_code: Array) -> None:
    for place in range(len(edges)):
        up_to_code[np.uint64(runs[place] * apart + math.ceil(edges[place]))] = place + 1
    most = np.uint32(0)
    for place in range(len(up_to_code)):
        up_to_code[place] = most = max(most, up_to_code[place])


@kernel
def _place_in_steps(
    levels: Array,
    codes: Array,
    offsets: Array,
    up_to_code: Array,
    edges: Array,
    places: Array,
    counts: Array,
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
            counts[above - one] += 1


@kernel
def _tally(codes: Array, counts: Array) -> Array:
    for row in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            counts[codes[row, column]] += 1
    return counts
