"""PNG, through libpng: Pillow would reduce 16-bit colour to 8 bits."""

import io
import struct

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import (
    captured_log,
    depth_unless_word,
    noted_depth,
    starts_with,
)
from readoutbench_datasets.readers.palettes import is_for_display

_GREY, _RGB, _PALETTE, _GREY_ALPHA = 0, 2, 3, 4


def _read(file: rb.ImageFile) -> rb.Samples:
    import imagecodecs

    columns, rows, depth, kind = struct.unpack_from(">IIBB", file.head, 16)
    file.check_size(rows, columns)
    data = file.path.read_bytes()
    chunks = _leading_chunks(data)
    with captured_log("imagecodecs"):
        if file.page_index:  # a frame of an animation is drawn over those before it
            file.check_size(rows * _count_pages(file), columns)
            values = imagecodecs.apng_decode(data)[file.page_index]
        else:
            values = imagecodecs.png_decode(data)
    if kind == _PALETTE:
        if is_for_display(file, np.frombuffer(chunks[b"PLTE"], np.uint8).reshape(-1, 3)):
            from PIL.PngImagePlugin import PngImageFile

            picture = PngImageFile(io.BytesIO(data))
            picture.seek(file.page_index)
            return rb.Samples(np.dstack([np.asarray(picture), values[..., 3:]]), bits=depth)
        return rb.Samples(values, bits=8, colour="rgb")
    if depth < 8:
        values >>= 8 - depth  # libpng stretches them to a byte
    is_grey = kind in (_GREY, _GREY_ALPHA)
    bits = noted_depth(chunks.get(b"tEXt", b"")) or depth_unless_word(depth)
    significant = max(chunks.get(b"sBIT", b"")[: 1 if is_grey else 3], default=depth)
    if bits is None and 8 <= significant < depth and (file.options.bits or 0) <= significant:
        bits = significant
        if _fills_the_word(values, bits):
            values >>= depth - bits
    return rb.Samples(values, bits=bits, colour="grey" if is_grey else "rgb")


def _count_pages(file: rb.ImageFile) -> int:
    chunks = _leading_chunks(file.path.read_bytes())
    if b"acTL" not in chunks:
        return 1
    # Without a frame control before it, the still picture is one more.
    return int.from_bytes(chunks[b"acTL"][:4]) + (b"fcTL" not in chunks)


def _leading_chunks(data: bytes) -> dict[bytes, bytes]:
    """Return the chunks before the pixels, with those of one type joined."""
    chunks: dict[bytes, bytes] = {}
    position = 8
    while True:
        length, kind = struct.unpack_from(">I4s", data, position)
        if kind == b"IDAT":
            return chunks
        chunks[kind] = chunks.get(kind, b"") + data[position + 8 : position + 8 + length]
        position += length + 12


def _fills_the_word(values: rb.Array, bits: int) -> bool:
    """Tell whether the codes are scaled to 16 bits. PNG requires it, but some cameras do not."""
    # Scaled codes that are dark enough to pass for unscaled have at most 1 in their spare bits.
    return bool(int(values.max()) >> bits or (values % (1 << 16 - bits)).max() <= 1)


PNG = rb.Reader(
    name="png",
    summary="PNG of 1 to 16 bits: grey, colour or palette",
    recognises=starts_with(rb"\x89PNG\r\n\x1a\n"),
    suffixes=(".png",),
    count_pages=_count_pages,
    read=_read,
)
