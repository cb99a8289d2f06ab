"""A folder of results: for each suite, its current edition and a file for each converter."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from readoutbench._base.errors import ReadoutWarning, UserError
from readoutbench._base.files import writing
from readoutbench._results.records import ResultFile
from readoutbench._results.store import Damaged, read_edition, read_file
from readoutbench._suites.edition import Edition

LOCK = ".readoutbench.lock"
EDITION_FILE = "suite.json"
# This file marks the folder, so that a plugin beside it does not count it as its own data.
_MARK = ".readoutbench-results"


@dataclass
class SuiteResults:
    """It holds the edition that is ranked, and every file that claims to be of its suite."""

    edition: Edition
    folder: Path
    files: dict[str, ResultFile]
    published: frozenset[str] | None = None
    """The names of the files that came with the package, or None if they were not asked for."""

    def mark_of(self, technique: str) -> dict[str, bool]:
        """Return the `published` cell for a converter's rows, if that column was asked for."""
        return {} if self.published is None else {"published": technique in self.published}


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Lock a folder for writing. The system frees the lock however the process ends."""
    import filelock

    lock = filelock.FileLock(folder / LOCK, timeout=0)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / _MARK).touch()
        try:
            lock.acquire()
        except filelock.Timeout:
            raise UserError(
                f"another run is writing to {folder}; wait for it, or choose another --out"
            ) from None
    try:
        for left_by_a_killed_run in folder.glob("*/.*.json*.part"):
            left_by_a_killed_run.unlink()
        yield
    finally:
        lock.release()


def path_of(folder: Path, suite: str, technique: str) -> Path:
    return folder / suite / f"{technique}.jsonl"


def result_paths(place: Path) -> list[Path]:
    if place.is_file():
        return [place]
    return sorted([*place.glob("*.jsonl"), *place.glob("*/*.jsonl")])


def read_folders(places: Iterable[str | PathLike[str]]) -> dict[str, SuiteResults]:
    """Return the results by suite. If two places have the same converter, the later one wins."""
    suites: dict[str, SuiteResults] = {}
    for place in map(Path, places):
        if not (found := read_place(place)):
            raise UserError(f"there are no results in {place}; make some with readoutbench run")
        for name, suite in found.items():
            known = suites.setdefault(name, suite)
            if difference := known.edition.difference(suite.edition):
                raise UserError(
                    f"{suite.folder} cannot be ranked with {known.folder}: {difference}"
                )
            known.files.update(suite.files)
    return dict(sorted(suites.items()))


def read_place(place: Path) -> dict[str, SuiteResults]:
    suites: dict[str, SuiteResults] = {}
    for path, file in read_each(result_paths(place)):
        theirs = file.header.suite
        if theirs.name not in suites:
            recorded = None if place.is_file() else read_edition(path.parent / EDITION_FILE)
            edition = recorded if recorded and recorded.name == theirs.name else theirs
            suites[theirs.name] = SuiteResults(edition, path.parent, {})
        known = suites[theirs.name]
        # With no record of which edition is the current one, files that disagree cannot be judged.
        difference = known.edition.difference(theirs)
        if difference and not (known.folder / EDITION_FILE).exists():
            raise UserError(
                f"{path} cannot be ranked with the files beside it ({difference}); "
                "move it away, or run the suite again"
            )
        known.files[file.header.technique.name] = file
    return suites


def read_each(paths: Iterable[Path]) -> list[tuple[Path, ResultFile]]:
    """Read one file for each suite and converter, preferring the one in its proper place."""

    def is_misplaced(found: tuple[Path, ResultFile]) -> bool:
        path, header = found[0], found[1].header
        return (path.parent.name, path.stem) != (header.suite.name, header.technique.name)

    readable = []
    for path in paths:
        try:
            readable.append((path, read_file(path)))
        except Damaged as damage:
            warnings.warn(f"skipped a file: {damage}", ReadoutWarning, stacklevel=2)
    chosen: dict[tuple[str, str], tuple[Path, ResultFile]] = {}
    for path, file in sorted(readable, key=is_misplaced):
        kept, _ = chosen.setdefault(
            (file.header.suite.name, file.header.technique.name), (path, file)
        )
        if kept != path:
            warnings.warn(f"skipped a file: {path} repeats {kept}", ReadoutWarning, stacklevel=2)
    return list(chosen.values())
