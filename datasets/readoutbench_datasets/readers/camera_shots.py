"""The exposures in a camera raw file, which LibRaw calls shots."""

from bisect import bisect_left
from functools import lru_cache
from pathlib import Path
from typing import Any

import readoutbench as rb
from readoutbench_datasets.readers.common import import_extra


def open_shot(path: Path, shot: int = 0) -> Any:
    """Return a `rawpy.RawPy` that is not yet unpacked."""
    raw = import_extra("rawpy", "raw").RawPy()
    if shot:  # before the file is opened: `rawpy.imread` does it after, and gets a DNG's first
        raw.set_unpack_params(shot_select=shot)
    with path.open("rb") as stream:
        raw.open_buffer(stream)
    return raw


def count_shots(file: rb.ImageFile) -> int:
    # rawpy 0.25, the last with a wheel for Intel Macs, reaches only the first.
    if not hasattr(import_extra("rawpy", "raw").RawPy, "set_unpack_params"):
        return 1
    status = file.path.stat()
    return _search(file.path.resolve(), (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=1)
def _search(path: Path, version: tuple[int, int]) -> int:
    """Count the shots by bisection: rawpy tells only whether one exists, and decodes it to tell."""
    beyond = 1
    while not _lacks(path, beyond):
        beyond *= 2
    return bisect_left(range(beyond), True, beyond // 2 + 1, key=lambda shot: _lacks(path, shot))


def _lacks(path: Path, shot: int) -> bool:
    with open_shot(path) as raw:
        raw.set_unpack_params(shot_select=shot)
        try:
            raw.unpack()
        except import_extra("rawpy", "raw").LibRawRequestForNonexistentImageError:
            return True
    return False
