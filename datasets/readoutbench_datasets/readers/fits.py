"""FITS, through Astropy. Rows stay in their stored order, which is that of the readout."""

import gzip
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import gzipped_head, import_extra

_SIGNATURE = b"SIMPLE  ="


@contextmanager
def _planes(file: rb.ImageFile) -> Iterator[list[tuple[Any, tuple[int, ...]]]]:
    """Yield every 2-D plane of every image in the file, as its unit and its index there."""
    fits = import_extra("astropy.io.fits", "fits")
    is_gzipped = not file.head.startswith(_SIGNATURE)
    with (
        warnings.catch_warnings(),
        gzip.open(file.path) if is_gzipped else file.path.open("rb") as stream,
    ):
        # The checksum of gzip comes last, and Astropy takes a stream that breaks off for whole.
        stream.seek(0, 2)
        stream.seek(0)
        # Cameras bend the rules for header cards, which is harmless; missing data is not.
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", "File may have been truncated")
        with fits.open(stream, memmap=False) as units:
            images = [unit for unit in units if unit.is_image and len(unit.shape) >= 2]
            for unit in images:
                file.check_size(*unit.shape[-2:])
            yield [(unit, index) for unit in images for index in np.ndindex(unit.shape[:-2])]


def _count_pages(file: rb.ImageFile) -> int:
    with _planes(file) as planes:
        return len(planes)


def _read(file: rb.ImageFile) -> rb.Samples:
    with _planes(file) as planes:
        unit, index = planes[file.page_index]
        return rb.Samples(unit.section[(*index, slice(None), slice(None))])


FITS = rb.Reader(
    name="fits",
    summary="FITS images and cubes, gzipped or not (extra: fits)",
    recognises=lambda file: (gzipped_head(file) or file.head).startswith(_SIGNATURE),
    suffixes=(".fits", ".fit", ".fts", ".fits.gz", ".fit.gz", ".fts.gz"),
    count_pages=_count_pages,
    read=_read,
)
