"""Frames taken under the same light, and the statistics that EMVA 1288 draws from them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError
from readoutbench._images.scene import Scene

_BLOCKS = 4  # a side, for shading
_FEWEST_A_SIDE = 16


@dataclass(frozen=True)
class Stack:
    """Two frames or more. Means are in codes, and variances in codes squared."""

    names: list[str]
    shape: tuple[int, int]
    bits: int
    exposure: float | None
    """In seconds, where it is known."""
    mean: float
    temporal: float
    spatial: float
    """The variance of the mean frame, with the temporal noise that is left in it."""
    columns: float
    """The variance of that frame's column means."""
    shading: float
    """The variance of the means of its large blocks."""
    mosaic: float
    """The spread of the means at the four places of a 2x2 colour filter."""
    at_zero: float
    """The share of samples with code 0."""

    @property
    def leftover(self) -> float:
        """The temporal variance of the mean frame."""
        return self.temporal / len(self.names)

    @property
    def fixed(self) -> float:
        return self.spatial - self.leftover

    @property
    def fixed_error(self) -> float:
        """The standard error of `fixed`, if there is no fixed pattern."""
        frames, pixels = len(self.names), self.shape[0] * self.shape[1]
        return self.leftover * (2 / pixels * frames / (frames - 1)) ** 0.5


@dataclass(frozen=True)
class Series:
    """A photon-transfer measurement."""

    darks: list[Stack]
    flats: list[tuple[Stack, Stack]]
    """Each with its dark."""
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    """Those that a descriptor names, and itself."""


def measure(frames: Sequence[Scene], exposure: float | None = None) -> Stack:
    """One frame is in memory at a time."""
    first = frames[0].load()
    rows, columns = first.pixels.shape
    if min(rows, columns) < _FEWEST_A_SIDE:
        raise UserError(
            f"{frames[0].name} is {rows}x{columns}; noise needs {_FEWEST_A_SIDE} pixels a side"
        )
    total, squares, means, zeros = np.zeros((rows, columns)), 0.0, [], 0
    for frame in frames:
        image = first if frame is frames[0] else frame.load()
        check_alike(
            (frames[0].name, first.pixels.shape, first.bits),
            (frame.name, image.pixels.shape, image.bits),
        )
        means.append(float(image.pixels.mean()))
        # Less its own mean, so that a lamp's flicker does not count as the pixels' noise.
        deviation = image.pixels - means[-1]
        total += deviation
        squares += float(np.mean(deviation**2))
        zeros += image.pixels.size - int(np.count_nonzero(image.pixels))
    count = len(frames)
    pattern = total / count
    return Stack(
        names=[frame.name for frame in frames],
        shape=(rows, columns),
        bits=first.bits,
        exposure=exposure,
        mean=float(np.mean(means)),
        temporal=max(squares - count * float(np.mean(pattern**2)), 0) / (count - 1),
        spatial=float(pattern.var(ddof=1)),
        columns=float(pattern.mean(axis=0).var(ddof=1)),
        shading=_variance_of_blocks(pattern),
        mosaic=float(np.ptp([pattern[y::2, x::2].mean() for y in (0, 1) for x in (0, 1)])),
        at_zero=zeros / (count * rows * columns),
    )


def check_alike(*frames: tuple[str, tuple[int, ...], int]) -> None:
    """Each is a name, a shape and a depth."""
    for other in frames[1:]:
        if other[1:] != frames[0][1:]:
            one, another = (
                f"{name} is {shape[0]}x{shape[1]} at {bits} bits"
                for name, shape, bits in (frames[0], other)
            )
            raise UserError(f"{one}, but {another}; keep only the frames of one measurement")


def _variance_of_blocks(pattern: Array) -> float:
    strips = np.array_split(pattern, _BLOCKS)
    return float(np.var([b.mean() for s in strips for b in np.array_split(s, _BLOCKS, axis=1)]))
