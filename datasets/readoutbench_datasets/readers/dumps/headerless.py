"""Frames dumped as bare bytes, 16-bit words or packed codes, row after row."""

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.dumps.fitting import layout_of

_DUMP_SUFFIXES = (
    *(".bin", ".dat", ".img", ".gray", ".y", ".mraw"),
    *(".raw10", ".raw12", ".raw14", ".raw16"),
)


def _recognises(file: rb.ImageFile) -> bool:
    options = file.options
    if file.suffix == ".raw":
        return True
    if options.shape is None:
        return False
    if file.suffix in _DUMP_SUFFIXES:
        return True
    # Under any other name, only a size that fits tells a dump from an unrelated file.
    rows, columns = options.shape
    size = file.path.stat().st_size - options.offset
    if options.stride:
        return size > 0 and size % (rows * options.stride) == 0
    return size > 0 and any(8 * size % (rows * columns * bits) == 0 for bits in (8, 10, 12, 14))


def _bytes(file: rb.ImageFile) -> rb.Array:
    return np.asarray(np.memmap(file.path, np.uint8, "r"))


def _read(file: rb.ImageFile) -> rb.Samples:
    data = _bytes(file)
    return layout_of(file, data).frame(file, data)


HEADERLESS = rb.Reader(
    name="raw",
    summary="headerless bytes, words or packed codes, with --shape",
    recognises=_recognises,
    suffixes=(".raw",),
    count_pages=lambda file: layout_of(file, _bytes(file)).frames,
    read=_read,
)
