"""A worker's account of its time, which stands still while numba compiles."""

import time
from collections.abc import Callable
from typing import Any

from numba.core import event

from readoutbench._runner.task import HOST_TIMEOUT
from readoutbench._runner.time_limit import TimeLimit


class Stopwatch(event.Listener):  # type: ignore[misc]
    """It pauses for compiling, or a short time-out would fail good converters on a first run."""

    def __init__(self, send: Callable[[TimeLimit], None]) -> None:
        self._send = send
        self._depth = 0
        self._limit: TimeLimit | None = None
        self._deadline = self._hard_deadline = self._paused = 0.0
        event.register("numba:compiler_lock", self)

    def start(self, doing: str, seconds: float, metric: str | None) -> None:
        self._deadline = time.monotonic() + seconds
        self._limit = TimeLimit(doing, seconds, self._deadline, metric)
        self._hard_deadline = self._deadline + HOST_TIMEOUT  # even compiling for ever must end
        self._send(self._limit)

    def stop(self) -> None:
        self._limit = None

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._paused = time.monotonic()
            self._extend_to(self._hard_deadline)

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            paused_for = time.monotonic() - self._paused
            self._deadline = min(self._deadline + paused_for, self._hard_deadline)
            self._extend_to(self._deadline)

    def _extend_to(self, deadline: float) -> None:
        if self._limit:
            self._send(self._limit._replace(deadline=deadline))
