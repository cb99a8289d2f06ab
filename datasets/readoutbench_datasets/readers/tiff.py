"""TIFF and BigTIFF, through tifffile."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import (
    ORIENTATION_TAG,
    depth_unless_word,
    noted_depth,
    starts_with,
    upright,
)
from readoutbench_datasets.readers.palettes import is_for_display
from readoutbench_datasets.readers.planes import warn_of_mixing
from readoutbench_datasets.readers.tiff_levels import stated_levels
from readoutbench_datasets.readers.tiff_pages import Page, opened, pages_of

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage

is_tiff = starts_with(rb"II[*+]\0|MM\0[*+]")

_COLOURS: dict[str, Literal["grey", "min-is-white", "rgb", "cmyk"]] = {
    "MINISBLACK": "grey",
    "CFA": "grey",
    "RGB": "rgb",
    "PALETTE": "grey",
    "SEPARATED": "cmyk",
}
_PALETTE = 3
_READ_BUFFER = 1 << 24


def _read(file: rb.ImageFile) -> rb.Samples:
    place = pages_of(file)[file.page_index]
    with opened(file.path) as tiff:
        page = place.directory_in(tiff)
        file.check_size(page.imagelength * page.imagedepth, page.imagewidth)
        file.check_size(page.tilelength, page.tilewidth)
        # These programs store the codes, and show them through a table that may well be inverted.
        holds_codes = tiff.is_imagej or tiff.is_stk or tiff.is_lsm
        colour = _colour(page, is_one_plane=place.plane is not None, holds_codes=holds_codes)
        values = upright(_decode(tiff, page, place), page.tags.valueof(ORIENTATION_TAG))
        if page.photometric == _PALETTE:
            palette = np.asarray(page.colormap).T
            if not is_for_display(file, palette, holds_codes=holds_codes):
                return _look_up(values, palette)
        if place.may_be_frames and place.plane is None:
            warn_of_mixing(file, place.planes)
        if values.dtype.kind == "f":
            return rb.Samples(values, colour=colour, linear=True)
        levels = stated_levels(page, place.plane) if colour in ("grey", "rgb") else None
        bits = _depth(page, values, file.options.bits)
        return rb.Samples(values, bits=bits, colour=colour, levels=levels)


def _decode(tiff: TiffFile, page: TiffPage, place: Page) -> rb.Array:
    """Return the pixels as rows by columns by channels."""
    import tifffile

    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        name = getattr(page.compression, "name", page.compression)
        raise rb.UserError(
            f"has the compression {name}, which cannot be read; save it with another compression"
        )
    page.dataoffsets = tuple(start + place.repeat * page.nbytes for start in page.dataoffsets)
    _check_whole(page, tiff.filehandle.size)
    stored = page.asarray(squeeze=False, buffersize=_READ_BUFFER)[:, place.layer]
    # The channels are on the first axis if planar, and on the last if not.
    values = np.moveaxis(stored, 0, -1).reshape(page.imagelength, page.imagewidth, -1)
    return values if place.plane is None else values[..., place.plane, np.newaxis]


def _colour(
    page: TiffPage, *, is_one_plane: bool, holds_codes: bool
) -> Literal["grey", "min-is-white", "rgb", "cmyk"]:
    space = getattr(page.photometric, "name", str(page.photometric))
    if "PhotometricInterpretation" not in page.tags:  # tifffile's default would invert it
        space = "RGB" if page.samplesperpixel >= 3 else "MINISBLACK"
    if space == "YCBCR" and page.compression in (6, 7):
        space = "RGB"  # the JPEG decoder converts it
    if space == "MINISWHITE":
        return "grey" if holds_codes else "min-is-white"
    if is_one_plane:
        return "grey"
    if space not in _COLOURS:
        raise rb.UserError(f"has the colour space {space}; save it as grey or RGB")
    return _COLOURS[space]


def _check_whole(page: TiffPage, file_size: int) -> None:
    """Refuse a page with missing strips, which tifffile would fill with black."""
    pieces = list(zip(page.dataoffsets, page.databytecounts, strict=False))
    if len(pieces) < math.prod(page.chunked) or not all(
        start > 0 and 0 < length <= file_size - start for start, length in pieces
    ):
        raise rb.UserError("is cut short: some of its pixels are missing; copy it afresh")


def _look_up(values: rb.Array, palette: rb.Array) -> rb.Samples:
    # TIFF palettes have 16 bits, but most were made from 8 by repeating, padding or plain copying.
    for scale in (1, 257, 256):
        if not (palette % scale).any() and palette.max() // scale < 256:
            palette = (palette // scale).astype(np.uint8)
            break
    colours = np.dstack([palette.take(values[..., 0], axis=0), values[..., 1:]])
    return rb.Samples(colours, bits=8 * palette.dtype.itemsize, colour="rgb")


def _depth(page: TiffPage, values: rb.Array, asked: int | None) -> int | None:
    if noted := noted_depth(page.description.encode()):
        return noted
    if isinstance(page.bitspersample, tuple):
        return 8  # tifffile stretches unequal channels, such as 5-6-5
    if page.bitspersample == 16:
        # MaxSampleValue is how cameras state their depth; other writers put the brightest pixel.
        top = int(np.max(page.tags.valueof("MaxSampleValue", 0)))
        bits = top.bit_length()
        if top == (1 << bits) - 1 and max(asked or 0, 8) <= bits < 16 and values.max() <= top:
            return bits
    # Signed 32-bit integers are what array languages save by default, whatever they hold.
    if values.dtype.kind == "i" and page.bitspersample > 16:
        return None
    return depth_unless_word(page.bitspersample)


TIFF = rb.Reader(
    name="tiff",
    summary="TIFF: packed, compressed, tiled, planar, floating-point, stacks",
    recognises=is_tiff,
    suffixes=(".tif", ".tiff", ".stk"),
    count_pages=lambda file: len(pages_of(file)),
    read=_read,
)
