"""PBM, PGM and PPM, binary or plain. Pillow would rescale the codes from their maxval."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import depth_unless_word, noted_depth, starts_with

_COMMENT = rb"#[^\r\n]*+"
_NUMBER = rb"(?:\s|%b)++(\d++)" % _COMMENT
# A bitmap has no maxval.
_HEADER = re.compile(
    rb"\s*P(?:([2356])|([14]))%b(?(1)%b)(?:%b)?\s" % (2 * _NUMBER, _NUMBER, _COMMENT)
)
_NEXT_PLAIN = re.compile(rb"^P[1-6]\s", re.MULTILINE)
_BLANK_TO_THE_END = re.compile(rb"\s*\Z")
_SIGNATURE = r"\s+(#|\d+\s+[\d#])"
_has_signature = starts_with(f"P[1-6]{_SIGNATURE}".encode())


def _recognises(file: rb.ImageFile) -> bool:
    # Notepad and PowerShell save the plain forms with a byte-order mark, or as UTF-16.
    return _has_signature(file) or re.match(f"P[1-3]{_SIGNATURE}", file.text(64)) is not None


@dataclass(frozen=True)
class _Picture:
    header: bytes
    kind: int
    rows: int
    columns: int
    maxval: int

    @property
    def channels(self) -> int:
        return 3 if self.kind in (3, 6) else 1

    @property
    def word(self) -> np.dtype[np.generic]:
        return np.dtype(">u2" if self.maxval > 255 else "u1")

    @property
    def binary_size(self) -> int:
        samples = -(-self.columns // 8) if self.kind == 4 else self.columns * self.channels
        return self.rows * samples * self.word.itemsize


def _pictures(file: rb.ImageFile) -> Iterator[tuple[_Picture, memoryview]]:
    """Yield each header and its body. A file may hold one picture after another."""
    stored = (
        np.memmap(file.path, np.uint8, "r").data if _has_signature(file) else file.text().encode()
    )
    data, position = memoryview(stored), 0
    while not _BLANK_TO_THE_END.match(data, position):
        header = _HEADER.match(data, position)
        if header is None:
            raise rb.UserError("has no whole header of width, height and maxval; copy it afresh")
        kind, columns, rows, maxval = (
            int(each) for each in (header[1] or header[2], header[3], header[4], header[5] or 1)
        )
        file.check_size(rows, columns)
        if not 0 < maxval < 1 << 16:
            raise rb.UserError(f"has a maxval of {maxval}; the format allows 1 to 65535")
        picture, start = _Picture(bytes(header[0]), kind, rows, columns, maxval), header.end()
        if kind <= 3:
            following = _NEXT_PLAIN.search(data, start)
            position = following.start() if following else len(data)
        else:
            start, position = _binary_span(data, start, picture.binary_size)
        yield picture, data[start:position]


def _binary_span(data: memoryview, start: int, size: int) -> tuple[int, int]:
    # A header written on Windows ends in two bytes, where the format has one.
    for skip in (1, 0) if bytes(data[start - 1 : start + 1]) == b"\r\n" else (0,):
        end = start + skip + size
        if end <= len(data) and (_BLANK_TO_THE_END.match(data, end) or _HEADER.match(data, end)):
            return start + skip, end
    return start, len(data)


def _read(file: rb.ImageFile) -> rb.Samples:
    picture, body = list(_pictures(file))[file.page_index]
    values, maxval = _samples(picture, bytes(body)), picture.maxval
    count = picture.rows * picture.columns * picture.channels
    if len(values) != count:
        raise rb.UserError(f"holds {len(values)} samples where its header promises {count}")
    if count and values.max() > maxval:
        raise rb.UserError(
            f"holds values up to {values.max()}, above its maxval of {maxval}; correct the header, "
            "or the byte order, which must be big-endian"
        )
    if picture.kind in (2, 3) and values.min(initial=0) >= 0:
        values = values.astype(np.uint16)
    is_bitmap = picture.kind in (1, 4)
    return rb.Samples(
        values.reshape(picture.rows, picture.columns, picture.channels),
        bits=noted_depth(picture.header) or depth_unless_word(maxval.bit_length()),
        colour="min-is-white" if is_bitmap else "rgb" if picture.channels == 3 else "grey",
    )


def _samples(picture: _Picture, body: bytes) -> rb.Array:
    if picture.kind == 1:  # its digits need no blanks between them
        return np.frombuffer(re.sub(rb"\s|%b" % _COMMENT, b"", body), np.uint8) - np.uint8(ord("0"))
    if picture.kind <= 3:
        return np.fromstring(re.sub(_COMMENT, b"", body).strip(), np.int64, sep=" ")
    values = np.frombuffer(body, picture.word, len(body) // picture.word.itemsize)
    if picture.kind > 4:
        return values
    if len(body) != picture.binary_size:
        raise rb.UserError(
            f"holds {len(body)} bytes where its header promises {picture.binary_size}"
        )
    return np.unpackbits(values.reshape(picture.rows, -1), axis=1, count=picture.columns).ravel()


PGM = rb.Reader(
    name="pgm",
    summary="PBM, PGM and PPM of any maxval, binary or plain",
    recognises=_recognises,
    suffixes=(".pbm", ".pgm", ".ppm", ".pnm"),
    count_pages=lambda file: len(list(_pictures(file))),
    read=_read,
)
