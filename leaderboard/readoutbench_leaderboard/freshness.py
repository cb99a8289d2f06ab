"""Telling whether something that was made earlier would come out the same now."""

import hashlib
import importlib.metadata
import importlib.util
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import readoutbench as rb

_PACKAGES = ("", "_techniques", "_metrics", "_datasets", "_leaderboard")
_NOT_CODE = {"__pycache__", "results", "rules.md"}  # a site names those that it shows
_LIBRARIES = ("numpy", "pandas", "matplotlib", "mkdocs", "mkdocs-material")


def reproduction_folder() -> Path:
    """Return the place of the papers' recomputed figures, beside the fetched data."""
    return rb.Download(name="reproduction", files={}).folder


def fetched_files() -> list[Path]:
    own = reproduction_folder()
    return sorted(path for path in own.parent.glob("*/*") if path.parent != own)


def stamp(files: Iterable[Path], *facts: object) -> str:
    """Hash readoutbench's own code, these files' names and contents, and the facts."""
    digest = hashlib.sha256(repr((_code(), facts)).encode())
    for path in sorted(files):
        if path.is_file():
            digest.update(
                repr(path.parts[-2:]).encode() + hashlib.sha256(path.read_bytes()).digest()
            )
    return digest.hexdigest()[:24]


@cache
def _code() -> str:
    digest = hashlib.sha256(repr([*map(importlib.metadata.version, _LIBRARIES)]).encode())
    for suffix in _PACKAGES:
        found = importlib.util.find_spec(f"readoutbench{suffix}")
        assert found
        package = Path(str(found.origin)).parent
        for path in sorted(package.rglob("*.*")):
            if _NOT_CODE.isdisjoint(path.relative_to(package).parts) and path.is_file():
                digest.update(path.read_bytes())
    return digest.hexdigest()
