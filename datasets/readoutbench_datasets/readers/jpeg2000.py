"""JPEG 2000, as a JP2 file or a bare codestream, through OpenJPEG."""

import struct
from typing import NamedTuple

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import captured_log, depth_unless_word, starts_with
from readoutbench_datasets.readers.planes import are_frames, warn_of_mixing

_CODESTREAM = b"\xff\x4f\xff\x51"
_GREY_SPACE, _CMYK_SPACE = 17, 12


class _Header(NamedTuple):
    rows: int
    columns: int
    planes: int
    bits: int
    space: int | None
    """The number of the colour space that the file names; 0 for a profile."""
    has_alpha: bool


def _header(data: bytes) -> _Header:
    start = 0 if data.startswith(_CODESTREAM) else data.index(_CODESTREAM, data.index(b"jp2c"))
    right, bottom, left, top, planes, depth = struct.unpack_from(">4I16xHB", data, start + 8)
    boxes, space = data[:start], None
    if (colour := boxes.find(b"colr")) >= 0:
        method, number = struct.unpack_from(">B2xI", data, colour + 4)
        space = number if method == 1 else 0
    return _Header(bottom - top, right - left, planes, depth % 128 + 1, space, b"cdef" in boxes)


def _pages(file: rb.ImageFile, header: _Header) -> int:
    if header.planes in (3, 4) and header.space != _GREY_SPACE:
        is_split = are_frames(file, 1) and (file.options.planes or header.space is None)
    else:
        is_split = file.options.planes == "frames" or not (header.planes == 2 and header.has_alpha)
    return header.planes if is_split else 1


def _read(file: rb.ImageFile) -> rb.Samples:
    import imagecodecs

    data = file.path.read_bytes()
    header = _header(data)
    file.check_size(header.rows, header.columns)
    with captured_log("imagecodecs"):
        values = np.atleast_3d(imagecodecs.jpeg2k_decode(data, planar=False))
    if values.shape[2] != header.planes:  # a palette has been applied
        return rb.Samples(values, colour="rgb")
    bits = depth_unless_word(header.bits)
    if _pages(file, header) > 1:
        return rb.Samples(values[..., file.page_index], bits=bits)
    if header.planes < 3:
        return rb.Samples(values, bits=bits)
    if header.space is None:
        warn_of_mixing(file, header.planes)
    return rb.Samples(values, bits=bits, colour="cmyk" if header.space == _CMYK_SPACE else "rgb")


JPEG_2000 = rb.Reader(
    name="jpeg2000",
    summary="JPEG 2000 of any depth",
    recognises=starts_with(rb"\0\0\0\x0cjP  \r\n\x87\n|\xff\x4f\xff\x51"),
    suffixes=(".jp2", ".j2k", ".j2c"),
    count_pages=lambda file: _pages(file, _header(file.path.read_bytes())),
    read=_read,
)
