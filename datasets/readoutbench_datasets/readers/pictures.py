"""BMP and WebP, and the samples of any picture that Pillow has opened.

`PIL.Image.open` refuses large frames, and its limit can be raised only for the whole process. So
Pillow's JPEG and BMP classes are called directly; its WebP class has the limit built in.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import starts_with
from readoutbench_datasets.readers.palettes import is_for_display

if TYPE_CHECKING:
    from PIL.Image import Image
    from PIL.WebPImagePlugin import WebPImageFile

_BAND_PIXELS = 1 << 22
_WEBP_ANIMATED = 0x02
_COLOURS: dict[str, Literal["grey", "cmyk"]] = {"1": "grey", "L": "grey", "CMYK": "cmyk"}


def _read_bmp(file: rb.ImageFile) -> rb.Samples:
    from PIL.BmpImagePlugin import BmpImageFile

    with file.path.open("rb") as stream:
        picture = BmpImageFile(stream)
        [(_, _, start, layout)] = picture.tile
        if not (isinstance(layout, tuple) and layout[0] == "BGRX"):
            return samples_of(picture, file)
    # Pillow skips the fourth byte of these pixels, although it writes alpha there itself.
    columns, rows = picture.size
    file.check_size(rows, columns)
    stored = np.fromfile(file.path, np.uint8, rows * columns * 4, offset=start)
    row_order = layout[-1]
    return rb.Samples(stored.reshape(rows, columns, 4)[::row_order, :, [2, 1, 0, 3]], colour="rgb")


def _is_animated(file: rb.ImageFile) -> bool:
    return file.head[12:16] == b"VP8X" and bool(file.head[20] & _WEBP_ANIMATED)


@contextmanager
def _webp_frames(file: rb.ImageFile) -> Iterator[WebPImageFile]:
    from PIL.WebPImagePlugin import WebPImageFile

    with file.path.open("rb") as stream:
        yield WebPImageFile(stream)


def _count_webp(file: rb.ImageFile) -> int:
    if not _is_animated(file):
        return 1
    with _webp_frames(file) as picture:
        return picture.n_frames


def _read_webp(file: rb.ImageFile) -> rb.Samples:
    import imagecodecs

    # Only the extended header can claim more than 16383 pixels a side.
    if file.head[12:16] == b"VP8X":
        columns, rows = (int.from_bytes(file.head[at : at + 3], "little") + 1 for at in (24, 27))
        file.check_size(rows, columns)
        if _is_animated(file):
            with _webp_frames(file) as picture:
                picture.seek(file.page_index)
                return samples_of(picture, file)
    return rb.Samples(imagecodecs.webp_decode(file.path.read_bytes()), colour="rgb")


def samples_of(picture: Image, file: rb.ImageFile) -> rb.Samples:
    columns, rows = picture.size
    file.check_size(rows, columns)
    if picture.mode == "P" and is_for_display(
        file, np.reshape(picture.getpalette() or [], (-1, 3))
    ):
        return rb.Samples(np.asarray(picture), bits=8)
    mode = picture.mode if picture.mode in (*_COLOURS, "RGBA") else "RGB"
    channels = {"RGB": 3, "RGBA": 4, "CMYK": 4}.get(mode, 1)
    values = np.empty((rows, columns, channels), bool if mode == "1" else np.uint8)
    # In bands, because Pillow hands an image to numpy by way of two more copies.
    step = max(1, _BAND_PIXELS // columns)
    for top in range(0, rows, step):
        band = picture.crop((0, top, columns, min(top + step, rows)))
        values[top : top + step] = np.atleast_3d(np.asarray(band.convert(mode)))
    return rb.Samples(values, colour=_COLOURS.get(mode, "rgb"))


BMP = rb.Reader(
    name="bmp",
    summary="Windows bitmap",
    # Two letters are soon met in headerless data, so the header's length must be a known one too.
    recognises=starts_with(rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0"),
    suffixes=(".bmp",),
    read=_read_bmp,
)
WEBP = rb.Reader(
    name="webp",
    summary="WebP, lossless or lossy",
    recognises=starts_with(rb"RIFF.{4}WEBP"),
    suffixes=(".webp",),
    count_pages=_count_webp,
    read=_read_webp,
)
