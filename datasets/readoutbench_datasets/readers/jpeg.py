"""JPEG. Pillow takes the common kind, and imagecodecs those that are deep or lossless."""

import io
import re
import struct
import warnings
from contextlib import suppress
from dataclasses import replace

import readoutbench as rb
from readoutbench_datasets.readers.common import (
    ORIENTATION_TAG,
    depth_unless_word,
    starts_with,
    upright,
)
from readoutbench_datasets.readers.pictures import samples_of

_START, _END = b"\xff\xd8\xff", b"\xff\xd9"
# Within the coded data, 0xFF is followed by 0 or by the number of a restart.
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")
_LOSSLESS, _JPEG_LS, _APP1 = 0xC3, 0xF7, 0xE1
_FRAME_HEADERS = {*range(0xC0, 0xD0), _JPEG_LS} - {0xC4, 0xC8, 0xCC}
_Segments = list[tuple[int, bytes]]


def _walk(data: bytes, start: int) -> tuple[_Segments, int | None]:
    """Return the segments of the picture at `start`, and its end if it has one."""
    segments: _Segments = []
    position = start + 2
    while marker := _MARKER.search(data, position):
        position = marker.end()
        if marker[0] == _END:
            return segments, position
        length = int.from_bytes(data[position : position + 2])
        segments.append((marker[0][1], data[position + 2 : position + length]))
        if marker[0][1] == _JPEG_LS:  # its coded data follows other rules
            return segments, len(data) if _END in data[-64:] else None
        position += length
    return segments, None


def _frame_header(segments: _Segments) -> tuple[int, bytes]:
    return next((each for each in segments if each[0] in _FRAME_HEADERS), (0, b""))


def _starts(data: bytes) -> list[int]:
    """Return the start of each picture in a sequence, as in Motion JPEG or a stereo pair.

    Those of another size or kind than the first are its previews and gain maps.
    """
    starts, first = [0], _walk(data, 0)
    end = first[1]
    while end and (start := data.find(_START, end, end + 4096)) >= 0:
        segments, end = _walk(data, start)
        if _frame_header(segments)[1][:6] == _frame_header(first[0])[1][:6]:
            starts.append(start)
    return starts


def _read(file: rb.ImageFile) -> rb.Samples:
    from PIL.JpegImagePlugin import JpegImageFile

    data = file.path.read_bytes()
    data = data[_starts(data)[file.page_index] :]
    segments, end = _walk(data, 0)
    kind, header = _frame_header(segments)
    # Cameras often write faulty Exif data, which does not touch the pixels.
    with warnings.catch_warnings(action="ignore"):
        if kind in (_LOSSLESS, _JPEG_LS) or header[:1] not in (b"", b"\x08"):
            if end is None:  # the decoder would fill in the rest
                raise rb.UserError("is cut short: it has no end marker; copy it afresh")
            samples, orientation = _deep(file, data[:end], kind, header), _orientation(segments)
        else:
            picture = JpegImageFile(io.BytesIO(data))
            samples, orientation = samples_of(picture, file), None
            with suppress(SyntaxError, struct.error):
                orientation = picture.getexif().get(ORIENTATION_TAG)
    return replace(samples, values=upright(samples.values, orientation))


def _deep(file: rb.ImageFile, data: bytes, kind: int, header: bytes) -> rb.Samples:
    import imagecodecs

    bits, rows, columns, planes = struct.unpack_from(">BHHB", header)
    file.check_size(rows, columns)
    if planes not in (1, 3):
        raise rb.UserError(f"has {planes} planes of {bits} bits; save it as grey or RGB")
    decode = imagecodecs.jpegls_decode if kind == _JPEG_LS else imagecodecs.jpeg_decode
    return rb.Samples(
        decode(data), bits=depth_unless_word(bits), colour="rgb" if planes == 3 else "grey"
    )


def _orientation(segments: _Segments) -> object:
    from PIL.Image import Exif

    exif = Exif()
    with suppress(SyntaxError, struct.error):
        exif.load(
            next((body for kind, body in segments if kind == _APP1 and body[:4] == b"Exif"), b"")
        )
        return exif.get(ORIENTATION_TAG)
    return None


JPEG = rb.Reader(
    name="jpeg",
    summary="JPEG of 8 or 12 bits, or lossless, turned upright",
    recognises=starts_with(rb"\xff\xd8\xff[\xc0-\xff]"),
    suffixes=(".jpg", ".jpeg"),
    count_pages=lambda file: len(_starts(file.path.read_bytes())),
    read=_read,
)
