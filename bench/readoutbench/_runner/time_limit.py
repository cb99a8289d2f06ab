"""How a worker tells its guard what it is doing, and until when it may."""

import mmap
import pickle
import struct
import zlib
from pathlib import Path
from typing import NamedTuple

from readoutbench._base.files import writing
from readoutbench._runner.task import Outcome

_HEAD = struct.Struct("II")  # the checksum and the length
_ROOM, _LONGEST_TEXT = 4096, 800


class TimeLimit(NamedTuple):
    doing: str
    seconds: float
    deadline: float
    """By `time.monotonic`, which all processes of a machine share."""
    metric: str | None = None

    def ended_by(self, cause: str) -> Outcome:
        if self.metric:
            return Outcome(failed_metric=(self.metric, cause))
        return Outcome(failure=f"{cause} ({self.doing})")


class SharedLimit:
    """It holds the latest limit in shared memory, since limits change too often for a pipe."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            with writing(path):
                path.write_bytes(bytes(_ROOM))
        with path.open("r+b") as file:
            self._memory = mmap.mmap(file.fileno(), _ROOM)

    def post(self, limit: TimeLimit) -> None:
        notice = pickle.dumps((limit.doing[:_LONGEST_TEXT], *limit[1:]))
        notice = _HEAD.pack(zlib.crc32(notice), len(notice)) + notice
        self._memory[: len(notice)] = notice

    def read(self) -> TimeLimit | None:
        """Return the latest limit, or None while it is being written."""
        checksum, length = _HEAD.unpack(self._memory[: _HEAD.size])
        notice = self._memory[_HEAD.size : _HEAD.size + length]
        is_whole = notice and zlib.crc32(notice) == checksum
        return TimeLimit(*pickle.loads(notice)) if is_whole else None

    def close(self) -> None:
        self._memory.close()
