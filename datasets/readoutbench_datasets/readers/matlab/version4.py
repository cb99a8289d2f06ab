"""MAT files of version 4, through SciPy, whose reader for them is plain Python."""

import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import readoutbench as rb
from readoutbench_datasets.readers.matlab.variables import Variable, from_entries


def recognises(file: rb.ImageFile) -> bool:
    """Look for a small type code in either byte order, since this version has no signature."""
    if file.suffix != ".mat" or len(file.head) < 20:
        return False
    return any(struct.unpack_from(f"{order}I", file.head)[0] < 1053 for order in "<>")


def variables(file: rb.ImageFile) -> Iterator[Variable]:
    from scipy.io import whosmat

    with file.path.open("rb") as stream:
        found = whosmat(stream)
    for name, shape, kind in found:
        if kind == "char":
            yield Variable(name, shape, kind)
        else:
            yield Variable(name, shape, "double", partial(_load, file.path, name), kind == "sparse")


def _load(path: Path, name: str, planes: range) -> rb.Array:
    from scipy.io import loadmat
    from scipy.sparse import issparse

    with path.open("rb") as stream:
        matrix = loadmat(stream, variable_names=[name])[name]
    if not issparse(matrix):
        return matrix[..., None]
    entries = matrix.tocoo()
    return from_entries(entries.shape, entries.row, entries.col, entries.data)
