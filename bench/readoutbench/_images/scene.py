"""Images, scenes and datasets."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from readoutbench._base.arrays import Array


@dataclass(frozen=True, eq=False)
class Image:
    """Holds a grey image or a Bayer mosaic, with its depth."""

    pixels: Array
    """2-D codes: uint8 up to 8 bits, uint16 above."""
    bits: int
    light: Array | None = None
    """Linear light with white at 1, where the source holds more than `pixels` can."""
    cfa: str | None = None
    """A mosaic's filters on the top left 2×2 pixels, row by row: rggb, grbg, gbrg or bggr."""


@dataclass(frozen=True)
class Scene:
    """Names an image that is read only when it is needed."""

    name: str
    load: Callable[[], Image]
    credit: str = ""
    cut_from: str = ""
    """Scenes that name the same frame here are resampled as one."""
    load_mosaic: Callable[[str], Image] | None = None
    """Loads the scene through the filters of a given Bayer pattern, if it has colours."""


@dataclass(frozen=True, kw_only=True)
class Dataset:
    """Names a set of scenes."""

    name: str
    scenes: Callable[[int], Iterable[Scene]]
    """Takes the depth that is wanted; photographs ignore it, generated scenes follow it."""
    summary: str = ""
