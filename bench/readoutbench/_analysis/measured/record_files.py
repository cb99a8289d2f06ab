"""The columns of a record's file: text, a MAT file or an NPY file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from readoutbench._analysis.measured.record_cells import Column
from readoutbench._analysis.measured.record_columns import is_numeric, named
from readoutbench._analysis.measured.record_headings import says
from readoutbench._analysis.measured.record_text import FEWEST_ROWS, read_columns
from readoutbench._analysis.measured.record_times import is_even
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError
from readoutbench._images.load import _decoding
from readoutbench._images.options import ReadOptions
from readoutbench._images.reader import ImageFile, Reader
from readoutbench._plugins.registry import registry

_LISTED = re.compile(r"(\S+) \((\d+(?:x\d+)+) [^)]*\)")


def read_record(
    path: Path, variable: str | None, is_histogram: bool
) -> tuple[list[Column], list[Column]]:
    """Return the file's columns, and those that `variable` names."""
    file = ImageFile(path, ReadOptions(variable=variable))
    mat = registry().readers.get("mat")
    if mat and _is_mat(mat, file):
        with _decoding(mat):
            return _read_mat(mat, file, is_histogram)
    if file.head.startswith(b"\x93NUMPY"):
        columns = _columns_of(_read_npy(path))
    elif re.search(r"[\x00-\x08\x0e-\x19]", file.text(1024)):
        raise UserError("is not text, a MAT file or an NPY file; save the record as one of them")
    else:
        # Units in headings come in any code page, and a lost letter cannot pass for a digit.
        columns = _as_columns(read_columns(file.text(path.stat().st_size)))
    return columns, [] if variable is None else named(columns, variable)


def _as_columns(columns: list[Column]) -> list[Column]:
    """Transpose a wide table whose records lie in rows.

    A table whose rows each start with a level or a time is left as it is.
    """
    if not any(map(is_numeric, columns)):
        raise UserError("holds no column of numbers")
    if len(columns[0].values) >= len(columns) or any(each.headings for each in columns):
        return columns
    table = np.column_stack([each.numbers() for each in columns if is_numeric(each)])
    return [replace(each, radix=columns[-1].radix) for each in _columns_of(table)]


def _columns_of(array: Array) -> list[Column]:
    if array.dtype.kind not in "uif" or array.squeeze().ndim not in (1, 2) or not array.size:
        raise UserError(f"holds {array.dtype} of shape {array.shape}; save a vector of numbers")
    table = np.atleast_2d(array.squeeze()).astype(float)
    is_tall = len(table) > table.shape[1] or (len(table) >= FEWEST_ROWS and is_even(table[:, 0]))
    return [Column((), n, values) for n, values in enumerate(table.T if is_tall else table, 1)]


def _read_npy(path: Path) -> Array:
    try:
        with path.open("rb") as stream:
            array, rest = np.load(stream, allow_pickle=False), stream.read(1)
    except Exception:
        raise UserError("is cut short, or holds Python objects; save a numeric array") from None
    if rest:
        raise UserError("holds several arrays, one after another; save the record as one")
    return array


def _is_mat(reader: Reader, file: ImageFile) -> bool:
    try:
        return bool(reader.recognises and reader.recognises(file))
    except UserError as error:
        if "save -v7" in str(error):
            raise
        return True  # it holds vectors, and no image


def _read_mat(
    reader: Reader, file: ImageFile, is_histogram: bool
) -> tuple[list[Column], list[Column]]:
    """Read the record, and any other variable that holds its times or its histogram's codes."""
    listing = _listing(reader, file)
    arrays = {name: shape for name, shape in _LISTED.findall(listing) if shape != "1x1"}
    meanings = ["bins"] if is_histogram else ["time", "counter"]
    headed = {name: Column((name.rpartition(".")[2],), 0, np.empty(0)) for name in arrays}
    axes = [name for name in arrays if any(says(headed[name], each) for each in meanings)]
    if not (name := file.options.variable):
        others = [each for each in arrays if each not in axes] or axes
        if len(others) != 1 or listing.endswith(" and more"):
            raise UserError(f"holds {listing}; name the record with --variable")
        (name,) = others
    columns = _variable(reader, file, name)
    if len(columns) > 1:
        return columns, []
    chosen = columns[0]
    length = len(chosen.values)
    beside = [
        Column(headed[axis].headings, number, _variable(reader, file, axis)[0].values)
        for number, axis in enumerate(axes, 2)
        if axis != name and arrays[axis] in (f"1x{length}", f"{length}x1")
    ]
    return [chosen, *beside], [chosen] if beside else []


def _variable(reader: Reader, file: ImageFile, name: str) -> list[Column]:
    picked = ImageFile(file.path, ReadOptions(variable=name, planes="frames"))
    if reader.count_pages and reader.count_pages(picked) != 1:
        raise UserError(f"{name} is empty or has three axes; save the record as a vector")
    return _columns_of(reader.read(picked).values)


def _listing(reader: Reader, file: ImageFile) -> str:
    """Return the reader's list of the file's arrays, by asking for a name that cannot exist.

    The reader lists them only for a wrong name. Given no name, it takes the longest vector.
    """
    try:
        reader.read(ImageFile(file.path, ReadOptions(variable="?")))
    except UserError as error:
        if listing := str(error).partition("--variable can name ")[2]:
            return listing
        raise
    return ""
