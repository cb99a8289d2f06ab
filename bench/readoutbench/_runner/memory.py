"""The memory that is free, and how much of it a worker needs."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from readoutbench._suites.edition import Edition

# In bytes, a little above the peaks in docs/performance.md.
_BARE_WORKER = 400_000_000
_A_PIXEL, _A_SENSORS_PIXEL = 16, 40
# Behind a sensor, a small frame's test fields and samples are kept as well.
_KEPT_A_PIXEL, _MOST_KEPT = 2000, 600_000_000

# For each version of Linux's control groups: the folder, the files of the limit and of the use, and
# the statistic of cached files, which count as used but can be freed.
_UNIFIED = "", "memory.max", "memory.current", "inactive_file"
_OLDER = "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"


def needed_by_a_worker(editions: Iterable[Edition]) -> int:
    frames = [
        _needed_for(scene.shape[0] * scene.shape[1], has_sensor=edition.sensor is not None)
        for edition in editions
        for scene in edition.scenes
    ]
    return _BARE_WORKER + max(frames, default=0)


def _needed_for(pixels: int, *, has_sensor: bool) -> int:
    if not has_sensor:
        return pixels * _A_PIXEL
    return pixels * _A_SENSORS_PIXEL + min(pixels * _KEPT_A_PIXEL, _MOST_KEPT)


def free_memory(root: Path = Path("/")) -> int:
    """Return the bytes that may be used, which a container or a cluster's job may limit."""
    return max(min([psutil.virtual_memory().available, *_left_under_limits(root)]), 0)


def _left_under_limits(root: Path) -> Iterator[int]:
    try:
        groups = (root / "proc/self/cgroup").read_text("utf-8", "replace").splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in groups):
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit, used, cached = _OLDER if controllers else _UNIFIED
        # Any group above ours may set the limit, and a container sees its own as the topmost.
        own = PurePosixPath(group.lstrip("/"))
        for folder in (root / "sys/fs/cgroup" / mount / each for each in (own, *own.parents)):
            with suppress(OSError, ValueError):  # no such group, or a limit of "max"
                left = int((folder / limit).read_bytes()) - int((folder / used).read_bytes())
                yield left + _statistic(folder, cached)


def _statistic(folder: Path, name: str) -> int:
    with suppress(OSError, ValueError):
        words = (folder / "memory.stat").read_text("ascii").split()
        return int(words[words.index(name) + 1])
    return 0
