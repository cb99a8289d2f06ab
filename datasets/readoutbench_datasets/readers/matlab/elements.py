"""The tagged data elements that MAT files of versions 5 to 7 are made of."""

import struct
import zlib
from typing import BinaryIO

import numpy as np

import readoutbench as rb

_MATRIX, _COMPRESSED = 14, 15
_STORED_TYPES = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
    16: "u1",
}  # fmt: skip
_CHUNK = 1 << 20


def damaged(cause: str) -> rb.UserError:
    return rb.UserError(f"is damaged or cut short: {cause}; copy it afresh")


class Elements:
    """Reads the elements of the variable at `start` forwards, inflating only as far as needed."""

    def __init__(self, stream: BinaryIO, start: int) -> None:
        stream.seek(126)
        self.order = "<" if stream.read(2) == b"IM" else ">"
        file_size = stream.seek(0, 2)
        stream.seek(start)
        kind, size = struct.unpack(f"{self.order}II", stream.read(8).ljust(8, b"\xff"))
        self.next_start = start + 8 + size
        if kind not in (_MATRIX, _COMPRESSED) or self.next_start > file_size:
            raise damaged(f"no whole variable starts at byte {start}")
        self._inflater = zlib.decompressobj() if kind == _COMPRESSED else None
        if not self._inflater:
            stream.seek(start)
        self._stream = stream
        self.position = 0

    def read(self, count: int) -> bytearray:
        data = bytearray()
        while len(data) < count:
            if not (piece := self._piece(min(count - len(data), _CHUNK))):
                raise damaged("a variable ends before its data")
            data += piece
        self.position += count
        return data

    def skip_to(self, position: int) -> None:
        if position < self.position:
            raise damaged("an array runs into the next")
        if not self._inflater:
            self._stream.seek(position - self.position, 1)
            self.position = position
        while self.position < position:
            self.read(min(position - self.position, _CHUNK))

    def verify(self) -> None:
        """Inflate the rest, since the checksum comes last."""
        if self._inflater:
            while self._piece(_CHUNK):
                pass
            if not self._inflater.eof:
                raise damaged("a variable ends before its checksum")

    def matrix_end(self) -> int:
        """Enter a matrix, and give the position of its end."""
        kind, size = struct.unpack(f"{self.order}II", self.read(8))
        if kind != _MATRIX:
            raise damaged(f"an array has the unknown tag {kind}")
        return self.position + size

    def tag(self) -> tuple[np.dtype[np.generic], int, int]:
        """Enter an element of numbers, and give their type, their bytes and its padded end."""
        (word,) = struct.unpack(f"{self.order}I", self.read(4))
        # Up to four bytes share eight with their tag.
        size, kind = divmod(word, 1 << 16)
        room = 4
        if not size:
            (size,) = struct.unpack(f"{self.order}I", self.read(4))
            room = size + -size % 8
        if kind not in _STORED_TYPES or size > room:
            raise damaged(f"an array has the unknown tag {word}")
        return np.dtype(self.order + _STORED_TYPES[kind]), size, self.position + room

    def numbers(self) -> rb.Array:
        dtype, size, end = self.tag()
        values = np.frombuffer(self.read(size), dtype)
        self.skip_to(end)
        return values

    def text(self) -> str:
        return self.numbers().tobytes().decode(errors="replace")

    def _piece(self, most: int) -> bytes:
        def stored(count: int) -> bytes:
            return self._stream.read(max(min(count, self.next_start - self._stream.tell()), 0))

        if not self._inflater:
            return stored(most)
        while not self._inflater.eof:
            packed = self._inflater.unconsumed_tail or stored(1 << 16)
            try:
                piece = self._inflater.decompress(packed, most)
            except zlib.error:
                raise damaged("a compressed variable fails its checks") from None
            if piece or not packed:
                return piece
        return b""
