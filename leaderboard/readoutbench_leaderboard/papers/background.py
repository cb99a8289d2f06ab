"""The reproduction for a site: kept from an earlier one, or made on a second core meanwhile."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from readoutbench_leaderboard.freshness import reproduction_folder, stamp
from readoutbench_leaderboard.papers import Reproduction, reproduce

_MOST_KEPT = 4


@contextmanager
def reproducing(classic: Path | None) -> Iterator[Callable[[], Reproduction]]:
    """Yield a function that waits for the result."""
    kept = reproduction_folder() / stamp(classic.glob("*") if classic else [], bool(classic))
    if (classic is None or classic.is_dir()) and (known := _read(kept)):
        yield lambda: known
        return
    words = [sys.executable, "-P", "-m", __name__, *map(str, filter(None, [kept, classic]))]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        try:
            # Whatever stopped the child is met again here, where it can be reported properly.
            yield lambda: (child.wait() == 0 and _read(kept)) or reproduce(classic)
        finally:
            child.kill()


def _read(path: Path) -> Reproduction | None:
    with suppress(Exception):
        return pickle.loads(path.read_bytes())
    return None


def _keep(path: Path, classic: Path | None = None) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_suffix(f".{os.getpid()}")
    scratch.write_bytes(pickle.dumps(reproduce(classic)))
    scratch.replace(path)
    with suppress(OSError):
        for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-_MOST_KEPT]:
            old.unlink()


if __name__ == "__main__":
    _keep(*map(Path, sys.argv[1:]))
