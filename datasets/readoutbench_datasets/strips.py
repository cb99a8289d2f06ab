"""Full-width strips of frames that others have published, as light for a 12-bit sensor."""

from collections.abc import Mapping
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import numpy as np

import readoutbench as rb

BITS = 12


class Source(NamedTuple):
    repository: str
    credit: str
    reading: dict[str, Any]
    """The keywords of `load_image` that its frames need."""

    def read_with(self, **more: Any) -> "Source":
        return self._replace(reading=self.reading | more)


class Frame(NamedTuple):
    source: Source
    commit: str
    path: str
    rows: int
    sha256: str

    @property
    def file(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def url(self) -> str:
        host = "https://raw.githubusercontent.com"
        return f"{host}/{self.source.repository}/{self.commit}/{quote(self.path)}"


def download_of(frames: Mapping[str, Frame], **words: Any) -> rb.Download:
    return rb.Download(
        files={frame.file: frame.sha256 for frame in frames.values()},
        urls={frame.file: frame.url for frame in frames.values()},
        notice="; ".join(dict.fromkeys(frame.source.credit for frame in frames.values())) + ".",
        **words,
    )


def strips_of(
    frames: Mapping[str, Frame], download: rb.Download, *, count: int, rows: int
) -> list[rb.Scene]:
    """Return `count` strips of each frame, numbered if there are several."""
    paths = download.paths()
    if not paths:
        raise rb.UserError(f"its frames are not here yet; run readoutbench fetch {download.name}")
    return [
        rb.Scene(
            f"{name}-{number}" if count > 1 else name,
            partial(_strip, path, frame.source, top, rows),
            frame.source.credit,
            name,
        )
        for (name, frame), path in zip(frames.items(), paths, strict=True)
        for number, top in enumerate(_tops(frame, count, rows), start=1)
    ]


def _tops(frame: Frame, count: int, rows: int) -> list[int]:
    """Return the top row of a strip in the middle of each equal part of the frame.

    The row is even, so that the strip keeps the Bayer pattern.
    """
    middles = (frame.rows * (2 * part + 1) // (2 * count) for part in range(count))
    return [(middle - rows // 2) // 2 * 2 for middle in middles]


def _strip(path: Path, source: Source, top: int, rows: int) -> rb.Image:
    light, cfa = _cut(path, top, rows, **source.reading)
    pixels = np.floor(light.astype(np.float64) * ((1 << BITS) - 1) + 0.5).astype(np.uint16)
    return rb.Image(pixels, BITS, light.copy(), cfa)


# A run asks for each strip several times, and a whole frame has to be decoded for it.
@lru_cache(maxsize=32)
def _cut(path: Path, top: int, rows: int, **reading: Any) -> tuple[rb.Array, str | None]:
    whole = rb.load_image(path, dither=True, **reading)
    assert whole.light is not None
    return whole.light[top : top + rows].clip(0, 1), whole.cfa
