"""The files that a `.m` plugin may read. Nothing tells which it does read, so all of them count."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, chain, islice
from pathlib import Path

from readoutbench._base.errors import ReadoutWarning, UserError
from readoutbench._matlab.sources import read_source

_MOST_FILES, _MOST_BYTES = 2000, 32_000_000
_ABOVE = re.compile(r"""['"]((?:\.\.[/\\])+[\w][^'"\n]*)['"]""")
_PASSED_OVER = ".", "__pycache__", "readoutbench-matlab-"
# Files that mark a folder of results, a site, or an environment of Python.
_MARKS = {".readoutbench-results", ".readoutbench-site", "suite.json", "pyvenv.cfg"}


def files_near(plugin: Path) -> list[Path]:
    """Return the files in and below its folder, and those above it that its code names."""
    sizes = dict(islice(_sizes_in(plugin.parent), _MOST_FILES + 1))
    for source in {plugin, *(file for file in sizes if file.suffix == ".m")}:
        with suppress(UserError):
            for name in _ABOVE.findall(read_source(source)):
                above = Path(os.path.normpath(plugin.parent / name))
                sizes.update(islice(_sizes_in(above), _MOST_FILES))
    sizes.pop(plugin, None)
    files = sorted(sizes, key=lambda file: (file.suffix != ".m", sizes[file], file))
    totals = accumulate(sizes[file] for file in files[: _MOST_FILES - 1])
    kept = files[: sum(total <= _MOST_BYTES for total in totals)]
    if len(kept) < len(files):
        warnings.warn(
            f"the folder of {plugin.name} holds too much to watch for edits; give the plugin a "
            "folder of its own, or use --recompute after you change a file that it reads",
            ReadoutWarning,
            stacklevel=2,
        )
    return kept


def _sizes_in(place: Path) -> Iterator[tuple[Path, int]]:
    for path in chain([place], _below(place)):
        with suppress(OSError, ValueError):  # it has just gone, or the text was no path
            if path.is_file() and os.access(path, os.R_OK):
                yield path, path.stat().st_size


def _below(place: Path) -> Iterator[Path]:
    for folder, inner, names in os.walk(place):
        inner[:] = sorted(name for name in inner if not name.startswith(_PASSED_OVER))
        if Path(folder) != place and _MARKS.intersection(names):
            inner.clear()
        else:
            yield from (Path(folder, name) for name in sorted(names) if not name.startswith("."))
