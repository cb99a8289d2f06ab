"""What several readers share."""

import importlib
import logging
import re
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType

import readoutbench as rb

ORIENTATION_TAG = 274


def starts_with(pattern: bytes) -> Callable[[rb.ImageFile], bool]:
    """Recognise a format by a regular expression for its first bytes."""
    return lambda file: re.match(pattern, file.head, re.DOTALL) is not None


def gzipped_head(file: rb.ImageFile) -> bytes:
    """Return the first unpacked bytes of a gzip file, and no bytes for any other file."""
    try:
        return zlib.decompressobj(wbits=16 + zlib.MAX_WBITS).decompress(file.head, 80)
    except zlib.error:
        return b""


def warn(file: rb.ImageFile, message: str) -> None:
    warnings.warn(f"{file.path.name}: {message}", rb.ReadoutWarning, stacklevel=2)


def noted_depth(comment: bytes) -> int | None:
    note = re.search(rb"readoutbench bits=(\d+)", comment)
    return int(note[1]) if note else None


def depth_unless_word(bits: int) -> int | None:
    """Return the depth, or None for 16 bits: cameras put 10, 12 or 14 bits in such words."""
    return None if bits == 16 else bits


def upright(values: rb.Array, orientation: object) -> rb.Array:
    """Return a view of the image, turned as its Exif or TIFF orientation says."""
    if orientation in (5, 6, 7, 8):
        values = values.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        values = values[:, ::-1]
    if orientation in (3, 4, 7, 8):
        values = values[::-1]
    return values


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise rb.UserError(
            f'needs the {extra} extra; run pip install ".[{extra}]" in the readoutbench checkout'
        ) from None


@contextmanager
def captured_log(library: str) -> Iterator[list[logging.LogRecord]]:
    """Keep a decoder's remarks, which name no file, off the user's screen."""
    records: list[logging.LogRecord] = []

    def keep(record: logging.LogRecord) -> bool:
        records.append(record)
        return False

    logger = logging.getLogger(library)
    logger.filters.insert(0, keep)  # before that of an outer capture
    try:
        yield records
    finally:
        logger.removeFilter(keep)
