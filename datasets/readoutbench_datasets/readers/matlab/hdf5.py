"""MAT files of version 7.3, which are HDF5 with the axes reversed."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.matlab.variables import (
    TYPES,
    Variable,
    cell_name,
    field_name,
    from_columns,
)


def recognises(file: rb.ImageFile) -> bool:
    return file.head[512:516] == b"\x89HDF"


def variables(file: rb.ImageFile) -> Iterator[Variable]:
    import h5py

    with h5py.File(file.path) as store:
        for name in store:
            if not name.startswith("#"):
                yield from _item(file.path, store[name], name)


def _item(path: Path, item: Any, name: str) -> Iterator[Variable]:
    import h5py

    kind = _class_of(item)
    if "MATLAB_empty" in item.attrs:
        yield Variable(name, (0, 0), kind)
    elif "MATLAB_sparse" in item.attrs:
        shape = (int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1)
        yield Variable(name, shape, kind, partial(_sparse, path, item.name, shape), is_sparse=True)
    elif isinstance(item, h5py.Group):
        yield Variable(name, (), kind)
        for field in item if kind == "struct" else ():
            yield from _field(path, item[field], name, field)
    elif kind in TYPES and item.ndim >= 2:
        yield Variable(name, item.shape[::-1], kind, partial(_full, path, item.name))
    else:
        yield Variable(name, item.shape[::-1] if kind in ("cell", "char") else (), kind)
        for index, reference in enumerate(item[()].flat if kind == "cell" else ()):
            yield from _item(path, item.file[reference], cell_name(name, index))


def _field(path: Path, item: Any, struct: str, field: str) -> Iterator[Variable]:
    if _class_of(item):
        yield from _item(path, item, field_name(struct, field, 0, 1))
        return
    # In an array of structs, a field is a list of references and has no class.
    for index, reference in enumerate(item[()].flat):
        yield from _item(path, item.file[reference], field_name(struct, field, index, item.size))


def _class_of(item: Any) -> str:
    return np.bytes_(item.attrs.get("MATLAB_class", b"")).decode()


def _full(path: Path, place: str, planes: range) -> rb.Array:
    import h5py

    with h5py.File(path) as store:
        array = store[place]
        values = np.empty((len(planes), *array.shape[-2:]), array.dtype)
        for target, plane in zip(values, planes, strict=True):
            array.read_direct(target, np.unravel_index(plane, array.shape[:-2]) or None)
    return values.T


def _sparse(path: Path, place: str, shape: tuple[int, int], planes: range) -> rb.Array:
    import h5py

    with h5py.File(path) as store:
        matrix = store[place]
        # A matrix of zeros has neither rows nor values.
        starts, rows, values = (np.asarray(matrix.get(part, [])) for part in ("jc", "ir", "data"))
    return from_columns(shape, starts, rows, values)
