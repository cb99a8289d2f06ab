"""Hashes of source files, which are the same on every machine."""

import hashlib
import os
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

_PASSED_OVER = ".", "__pycache__"

Hashed = tuple[str, str]
"""A file's name within its package, and the hash of its content."""


def combined(files: Iterable[Hashed]) -> str:
    digest = hashlib.sha256()
    for name, content in sorted(files):
        digest.update(f"{name}\0{content}\0".encode(errors="replace"))
    return digest.hexdigest()[:16]


def package_files(package: str) -> Iterator[Hashed]:
    """Hash each file of an imported package, or of a module that stands alone."""
    return (each for root in _roots(package) for each in hashed(root))


def files_of_package(package: str) -> Iterator[Path]:
    return (file for root in _roots(package) for file in files_in(root))


def _roots(package: str) -> list[Path]:
    module = sys.modules.get(package)
    roots = getattr(module, "__path__", None) or [getattr(module, "__file__", None)]
    return [Path(root) for root in roots if root]


def hashed(place: Path) -> Iterator[Hashed]:
    for path in files_in(place):
        # A checkout on Windows has other line ends and is the same source.
        content = hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
        yield "/".join(path.relative_to(place).parts), content


def files_in(place: Path) -> Iterator[Path]:
    """Yield the file itself, or a folder's files without the hidden ones and the caches."""
    if place.is_file():
        yield place
    for folder, inner, names in os.walk(place):
        inner[:] = [name for name in inner if not name.startswith(_PASSED_OVER)]
        paths = (Path(folder, name) for name in names if not name.startswith(_PASSED_OVER))
        yield from filter(Path.is_file, paths)


@cache
def host_source() -> str:
    """Hash readoutbench itself, which includes the referee and the sensor model."""
    return combined(package_files("readoutbench"))
