"""Frames taken under the same light, and the statistics that EMVA 1288 draws from them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError
from readoutbench._images.scene import Scene

_BLOCKS = 4  # along each side, for shading
_FEWEST_A_SIDE = 16
_PERIODS = (2, 3, 4, 6, 8)  # Bayer; stripes; quad Bayer; X-Trans and 3x3 cells; 4x4 cells


@dataclass(frozen=True, eq=False)
class Stack:
    """Holds statistics of two frames or more. Means are in codes, variances in codes squared."""

    frames: Sequence[Scene]
    shape: tuple[int, int]
    bits: int
    exposure: float | None
    """The exposure time in seconds, where it is known."""
    mean: float
    temporal: float
    spatial: float
    """The variance of the mean frame, with the temporal noise that is left in it."""
    columns: float
    """The variance of that frame's column means."""
    shading: float
    """The variance of the means of its large blocks."""
    tiles: dict[int, Array]
    """For each period that a colour filter may have, the means at the places of its tile."""
    row_means: Array
    column_means: Array
    neighbours: Array
    """The temporal covariance of a pixel with the one below it, and with the one beside it."""
    at_zero: float
    """The share of samples with code 0."""

    @property
    def names(self) -> list[str]:
        return [frame.name for frame in self.frames]

    @property
    def leftover(self) -> float:
        """Return the temporal variance that remains in the mean frame."""
        return self.temporal / len(self.names)

    @property
    def fixed(self) -> float:
        return self.spatial - self.leftover

    @property
    def fixed_error(self) -> float:
        """Return the standard error that `fixed` has if there is no fixed pattern."""
        frames, pixels = len(self.names), self.shape[0] * self.shape[1]
        return self.leftover * (2 / pixels * frames / (frames - 1)) ** 0.5


@dataclass(frozen=True)
class Series:
    darks: list[Stack]
    flats: list[tuple[Stack, Stack]]
    """Each flat stack, with its dark stack."""
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    """The descriptor, and the files that it names."""


def measure(
    frames: Sequence[Scene], exposure: float | None = None, area: tuple[Array, Array] | None = None
) -> Stack:
    """Compute a stack's statistics, with one frame in memory at a time.

    `area` is the rows and the columns to keep.
    """
    first = frames[0].load()
    ys, xs = area or map(np.arange, first.pixels.shape)
    rows, columns = len(ys), len(xs)
    if min(rows, columns) < _FEWEST_A_SIDE:
        raise UserError(
            f"{'the lit part of ' if area else ''}{frames[0].name} is {rows}x{columns}; measuring "
            f"noise needs at least {_FEWEST_A_SIDE} pixels on each side"
        )
    total, squares, means, zeros = np.zeros((rows, columns)), 0.0, [], 0
    products = np.zeros(2)
    for frame in frames:
        image = first if frame is frames[0] else frame.load()
        check_alike(
            (frames[0].name, first.pixels.shape, first.bits),
            (frame.name, image.pixels.shape, image.bits),
        )
        pixels = image.pixels[np.ix_(ys, xs)] if area else image.pixels
        means.append(float(pixels.mean()))
        # Subtract the frame's own mean, so that a lamp's flicker does not count as pixel noise.
        deviation = pixels - means[-1]
        total += deviation
        squares += float(np.mean(deviation**2))
        products += _neighbour_products(deviation)
        zeros += pixels.size - int(np.count_nonzero(pixels))
    count, mean = len(frames), float(np.mean(means))
    pattern = total / count
    return Stack(
        frames=frames,
        shape=(rows, columns),
        bits=first.bits,
        exposure=exposure,
        mean=mean,
        temporal=max(squares - count * float(np.mean(pattern**2)), 0) / (count - 1),
        spatial=float(pattern.var(ddof=1)),
        columns=float(pattern.mean(axis=0).var(ddof=1)),
        shading=_variance_of_blocks(pattern),
        tiles={p: _tile(pattern, ys, xs, p) for p in _PERIODS if 4 * p <= min(rows, columns)},
        row_means=mean + pattern.mean(axis=1),
        column_means=mean + pattern.mean(axis=0),
        neighbours=(products - count * _neighbour_products(pattern)) / (count - 1),
        at_zero=zeros / (count * rows * columns),
    )


def check_alike(*frames: tuple[str, tuple[int, ...], int]) -> None:
    """Refuse frames that differ in shape or depth. Each is given as a name, a shape and a depth."""
    for other in frames[1:]:
        if other[1:] != frames[0][1:]:
            one, another = (
                f"{name} is {shape[0]}x{shape[1]} at {bits} bits"
                for name, shape, bits in (frames[0], other)
            )
            raise UserError(f"{one}, but {another}; keep only the frames of one measurement")


def _neighbour_products(values: Array) -> Array:
    pairs = (values[1:], values[:-1]), (values[:, 1:], values[:, :-1])
    return np.array([np.einsum("ij,ij", one, other) / one.size for one, other in pairs])


def _tile(pattern: Array, ys: Array, xs: Array, period: int) -> Array:
    """Return the mean at each place of a tile that repeats with this period.

    Places count in the whole frame, so that a line that is left out does not shift them.
    """
    down, across = (np.eye(period)[lines % period] for lines in (ys, xs))
    return down.T @ pattern @ across / np.outer(down.sum(axis=0), across.sum(axis=0)).clip(1)


def _variance_of_blocks(pattern: Array) -> float:
    strips = np.array_split(pattern, _BLOCKS)
    return float(np.var([b.mean() for s in strips for b in np.array_split(s, _BLOCKS, axis=1)]))
