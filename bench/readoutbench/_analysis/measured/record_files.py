"""The codes or the counts in a record's file."""

import re
from pathlib import Path

import numpy as np

from readoutbench._analysis.measured.record_text import Column, read_columns
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError, unknown
from readoutbench._images.load import _decoding
from readoutbench._images.options import ReadOptions
from readoutbench._images.reader import ImageFile, Reader
from readoutbench._plugins.registry import registry

_LISTED = re.compile(r"(\S+) \((\d+(?:x\d+)+) [^)]*\)")
_MOST_NAMED = 8


def read_record(path: Path, variable: str | None) -> tuple[list[Column], Column | None]:
    """The file's columns, and the one that `variable` names, unless it names a MAT variable."""
    file = ImageFile(path, ReadOptions(variable=variable))
    mat = registry().readers.get("mat")
    if mat and _is_mat(mat, file):
        return _columns_of(_read_mat(mat, file)), None
    if file.head.startswith(b"\x93NUMPY"):
        columns = _columns_of(_read_npy(path))
    elif re.search(r"[\x00-\x08\x0e-\x19]", file.text(1024)):
        raise UserError("is not text, a MAT file or an NPY file; save the record as one of them")
    else:
        # Units in headings come in any code page, and a lost letter cannot pass for a digit.
        columns = read_columns(file.text(path.stat().st_size))
    if variable is None:
        return columns, None
    for column in columns:
        if variable.lower() in (column.name.lower(), str(column.number)):
            return columns, column
    raise UserError(unknown("column", variable, (each.name for each in columns[:_MOST_NAMED])))


def samples_in(columns: list[Column], chosen: Column | None) -> Array:
    """Columns of times or of sample numbers are passed over."""
    if chosen:
        return _whole(chosen)
    others = [column for column in columns if not _is_axis(column.values)]
    if not others:
        raise UserError("only counts in even steps, as a time does; name the codes with --variable")
    if len(others) > 1:
        raise _several(columns, "codes")
    return _whole(others[0])


def histogram_in(columns: list[Column], chosen: Column | None, bits: int) -> tuple[Array, Array]:
    """Codes, and the count of each."""
    if chosen is None:
        uneven = [column for column in columns if not _is_ordered(column.values)]
        if len(uneven) != 1:
            raise _several(columns, "counts")
        chosen = uneven[0]
    counts = _whole(chosen)
    if counts.min() < 0:
        raise UserError(f"holds a count of {counts.min()}; for a list of codes, change --kind")
    labels = [each for each in columns if each is not chosen and _is_ordered(each.values)]
    if labels:  # the nearest, since a table may start with its own row numbers
        return _whole(min(labels, key=lambda each: abs(each.number - chosen.number))), counts
    if len(counts) != 1 << bits:
        raise UserError(
            f"holds {len(counts)} counts, and {bits} bits have {1 << bits} codes; save a count for "
            f"each, as from histcounts(codes, 0:{1 << bits}), or columns of codes and counts"
        )
    return np.arange(len(counts)), counts


def _several(columns: list[Column], wanted: str) -> UserError:
    names = ", ".join(column.name for column in columns[:_MOST_NAMED])
    return UserError(
        f"does not show which column holds the {wanted} ({names:.200}); "
        "name it with --variable, or save it alone"
    )


def _is_axis(values: Array) -> bool:
    """It rises in even steps, as far as its printed digits tell."""
    steps = np.diff(values)
    return len(steps) > 0 and bool(steps.min() > 0 and steps.max() < 1.5 * steps.min())


def _is_ordered(values: Array) -> bool:
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())


def _whole(column: Column) -> Array:
    if column.doubt:
        raise UserError(column.doubt)
    values = column.values
    with np.errstate(invalid="ignore"):
        whole = values.astype(np.int64)
    if len(wrong := np.flatnonzero(whole != values)):
        raise UserError(
            f"value {wrong[0] + 1} is {values[wrong[0]]:g}; "
            "codes and counts are whole numbers, so save those and not volts or shares"
        )
    return whole


def _columns_of(array: Array) -> list[Column]:
    if array.dtype.kind not in "uif" or array.squeeze().ndim not in (1, 2) or not array.size:
        raise UserError(f"holds {array.dtype} of shape {array.shape}; save a vector of numbers")
    table = np.atleast_2d(array.squeeze()).astype(float)
    vectors = table if len(table) <= table.shape[1] else table.T
    return [Column(str(number), number, values) for number, values in enumerate(vectors, 1)]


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


def _read_mat(reader: Reader, file: ImageFile) -> Array:
    with _decoding(reader):
        name = file.options.variable or _only_array(reader, file)
        named = ImageFile(file.path, ReadOptions(variable=name, planes="frames"))
        if reader.count_pages and reader.count_pages(named) != 1:
            raise UserError(f"{name} is empty or has three axes; save the record as a vector")
        return reader.read(named).values


def _only_array(reader: Reader, file: ImageFile) -> str:
    """Unasked, the reader takes the longest vector. It lists them all only for a wrong name."""
    listing = ""
    try:
        reader.read(ImageFile(file.path, ReadOptions(variable="?")))
    except UserError as error:
        if not (listing := str(error).partition("--variable can name ")[2]):
            raise
    arrays = [name for name, shape in _LISTED.findall(listing) if shape != "1x1"]
    if len(arrays) != 1 or listing.endswith(" and more"):
        raise UserError(f"holds {listing}; name the record with --variable")
    return arrays[0]
