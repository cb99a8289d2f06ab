"""Optional data: fetched once, checked by SHA-256, and kept in the user's cache."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from readoutbench._base.cache import cache_folder


@dataclass(frozen=True, kw_only=True)
class Release:
    """Names a file on the package index that carries the same data. It is never installed."""

    project: str
    filename: str
    sha256: str
    member: str
    """The file in it that holds the data; or the folder in it that holds the download's `files`."""
    member_sha256: str = ""
    """The member's SHA-256. Leave it out when `member` is a folder."""


@dataclass(frozen=True, kw_only=True)
class Download:
    """Describes files that the project does not ship. `readoutbench fetch` gets them."""

    name: str
    files: Mapping[str, str]
    """Each file's name and SHA-256."""
    base_url: str = ""
    urls: Mapping[str, str] = field(default_factory=dict)
    """By name, the addresses of files that are not at `base_url` + name."""
    release: Release | None = None
    summary: str = ""
    notice: str = ""
    """What the owners ask of those who use it."""
    if_gone: str = ""
    """What to use instead, should a file vanish from its address."""
    also_in: Sequence[Path] = ()
    """Folders of installed packages that may hold the files, so that none need be fetched."""

    @property
    def folder(self) -> Path:
        return cache_folder() / self.name

    def forms(self) -> list[Mapping[str, str]]:
        """Return each set of files that holds all the data: the originals, or the member."""
        if self.release is None or not self.release.member_sha256:
            return [self.files]
        return [self.files, {Path(self.release.member).name: self.release.member_sha256}]

    def paths(self) -> list[Path]:
        """Return the files of one form, if all are in one folder and pass their checksums."""
        for folder, form in product([self.folder, *self.also_in], self.forms()):
            if all(sha256_of(folder / name) == digest for name, digest in form.items()):
                return [folder / name for name in form]
        return []


def sha256_of(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
