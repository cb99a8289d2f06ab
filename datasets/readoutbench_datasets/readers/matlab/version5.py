"""MAT files of versions 5 to 7, after MathWorks' "MAT-File Format".

Not through SciPy: it cannot list a file that holds a string or a table, and its compiled decoder
crashes the process on a damaged tag.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.matlab.elements import Elements, damaged
from readoutbench_datasets.readers.matlab.variables import (
    TYPES,
    Variable,
    cell_name,
    field_name,
    from_columns,
    is_complex,
)

_HEADER_BYTES = 128
_CLASSES = dict(
    enumerate(
        [
            *("cell", "struct", "object", "char", "sparse", "double", "single"),
            *(f"{sign}int{bits}" for bits in (8, 16, 32, 64) for sign in ("", "u")),
            *("function_handle", "opaque"),
        ],
        start=1,
    )
)
_LOGICAL, _COMPLEX = 0x200, 0x800


def variables(file: rb.ImageFile) -> Iterator[Variable]:
    start, size = _HEADER_BYTES, file.path.stat().st_size
    with file.path.open("rb") as stream:
        while start < size:
            elements = Elements(stream, start)
            elements.matrix_end()
            yield from _matrix(elements, file.path, start, None)
            start = elements.next_start


def _matrix(elements: Elements, path: Path, start: int, name: str | None) -> Iterator[Variable]:
    """Yield the matrix that has just been entered, and its members, which store no names."""
    flags = int(elements.numbers()[0])
    kind = _CLASSES.get(flags & 0xFF)
    if kind is None:
        raise damaged(f"an array has the unknown class {flags & 0xFF}")
    if kind == "opaque":  # a string, table or other object, which has no dimensions here
        own_name, _, kind = elements.text(), elements.text(), elements.text()
        yield Variable(name or own_name, (), kind)
        return
    shape = tuple(elements.numbers().tolist())
    own_name = elements.text()
    if len(shape) < 2 or min(shape) < 0:
        raise damaged(f"an array has the dimensions {shape[:4]}")
    if not (name := name or own_name):
        return  # the bytes in which MATLAB keeps its objects and the workspaces of functions
    if kind in TYPES or kind == "sparse":
        array = _Array(path, start, elements.position, name, shape, flags)
        # Octave gives a sparse logical matrix the class of a full one, but starts with its indices.
        is_sparse = kind == "sparse" or bool(flags & _LOGICAL and elements.tag()[0].char == "i")
        kind = "logical" if flags & _LOGICAL else "double" if is_sparse else kind
        yield Variable(name, shape, kind, array.sparse if is_sparse else array.full, is_sparse)
        return
    yield Variable(name, shape, kind)
    end = elements.position
    for member in _members(elements, name, kind, math.prod(shape)):
        elements.skip_to(max(end, elements.position))
        end = elements.matrix_end()
        if end > elements.position:
            yield from _matrix(elements, path, start, member)


def _members(elements: Elements, name: str, kind: str, count: int) -> Iterator[str]:
    if kind == "cell":
        yield from (cell_name(name, index) for index in range(count))
    elif kind == "struct":
        width = int(elements.numbers()[0])
        names = elements.numbers().tobytes()
        fields = [names[at : at + width].split(b"\0")[0] for at in range(0, len(names), width or 1)]
        for index in range(count if fields else 0):
            for field in fields:
                yield field_name(name, field.decode(errors="replace"), index, count)


@dataclass(frozen=True)
class _Array:
    path: Path
    start: int
    """The offset of its variable in the file."""
    position: int
    """The offset of its numbers in the variable."""
    name: str
    shape: tuple[int, ...]
    flags: int

    def full(self, planes: range) -> rb.Array:
        rows, columns = self.shape[:2]
        with self.path.open("rb") as stream:
            elements = self._reach(Elements(stream, self.start))
            dtype, size, _ = elements.tag()
            if size != math.prod(self.shape) * dtype.itemsize:
                raise damaged(f"the data of {self.name} does not fit its dimensions")
            plane_bytes = rows * columns * dtype.itemsize
            elements.skip_to(elements.position + planes.start * plane_bytes)
            values = np.frombuffer(elements.read(len(planes) * plane_bytes), dtype)
            elements.verify()
        return values.reshape((rows, columns, len(planes)), order="F")

    def sparse(self, planes: range) -> rb.Array:
        with self.path.open("rb") as stream:
            elements = self._reach(Elements(stream, self.start))
            rows, starts = elements.numbers(), elements.numbers()
            if starts[-1] > len(rows) or (np.diff(starts.astype(np.int64)) < 0).any():
                raise damaged(f"the indices of {self.name} do not fit its data")
            # MATLAB tags the bytes of a logical matrix as doubles; all that are stored are true.
            values = np.ones(len(rows), bool) if self.flags & _LOGICAL else elements.numbers()
            elements.verify()
        return from_columns(self.shape, starts, rows, values)

    def _reach(self, elements: Elements) -> Elements:
        if self.flags & _COMPLEX:
            raise is_complex(self.name)
        elements.skip_to(self.position)
        return elements
