"""Running tasks in child processes that can be killed.

These are plain subprocesses, not a multiprocessing pool. A pool would import the user's script
again, cannot start inside a Dask worker, and would leave a converter's own children behind.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import psutil

from readoutbench._compile.probe import UNFAMILIAR
from readoutbench._runner.task import HOST_TIMEOUT, Outcome, Setup, SweepQuery, Task
from readoutbench._runner.time_limit import SharedLimit, TimeLimit

TIMED_OUT = "timed out"

_POLL = 0.2
# A worker would give this warning while it imports. It sends it to the parent instead.
_PYTHON = [sys.executable, "-P", "-W", f"ignore:{UNFAMILIAR}"]
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
# A sweep frees and takes the same few frames over and over. Left to itself, glibc hands them back
# to the system each time, and a sixth of a run goes on page faults.
_KEEP_FREED_FRAMES = {
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(128 << 20),
}

# Ctrl-C must reach only the parent, which then ends the worker and its children.
_OWN_GROUP: dict[str, Any]
if sys.platform == "win32":
    _OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _OWN_GROUP = {"start_new_session": True}
_WINDOWS_FAULT, _KILLED = 0xC0000000, 9


class Guard:
    """A guard runs one worker process, and enforces its time limits."""

    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(
            prefix="readoutbench-", ignore_cleanup_errors=True
        )
        board = Path(self._scratch.name, "limit")
        self._board = SharedLimit(board)
        search_path = os.pathsep.join(filter(None, sys.path))
        self._process = subprocess.Popen(
            [*_PYTHON, "-m", "readoutbench._runner.worker", board],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**_KEEP_FREED_FRAMES, **os.environ, **_ONE_THREAD, "PYTHONPATH": search_path},
            **_OWN_GROUP,
        )
        self._outcomes: queue.SimpleQueue[Outcome | None] = queue.SimpleQueue()
        self._notices: dict[str, None] = {}
        self._ended = False
        self._pixels_sent = ""
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def start(self, setup: Setup) -> Outcome:
        if setup.sent_files:
            folder = Path(self._scratch.name)
            for name, content in setup.sent_files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
            setup = replace(setup, plugin_files=tuple(str(folder / f) for f in setup.plugin_files))
        return self.ask(setup)

    def ask(self, request: Setup | SweepQuery | Task) -> Outcome:
        self._notices.clear()
        if isinstance(request, Task):  # the worker keeps the last image: pipes are slow
            is_new, self._pixels_sent = request.pixels != self._pixels_sent, request.pixels
            request = request if is_new else replace(request, image=None)
        return replace(self._outcome_of(request), notices=list(self._notices))

    def _outcome_of(self, request: Setup | SweepQuery | Task) -> Outcome:
        assert self._process.stdin
        limit = TimeLimit("while starting", HOST_TIMEOUT, time.monotonic() + HOST_TIMEOUT)
        # The worker has died. The loop below finds out why.
        with contextlib.suppress(OSError, ValueError):
            self._board.post(limit)
            pickle.dump(request, self._process.stdin, protocol=5)
            self._process.stdin.flush()
        while True:
            # The pipe's end is not enough: a child of a dead worker may hold it open.
            gone = not self.alive
            with contextlib.suppress(queue.Empty):
                if outcome := self._outcomes.get(timeout=_POLL):
                    return outcome
                gone = True
            with contextlib.suppress(ValueError):  # another thread has ended the run
                limit = self._board.read() or limit
            if gone:
                return limit.ended_by(self._cause_of_death())
            if time.monotonic() > limit.deadline:
                self.end()
                return limit.ended_by(f"{TIMED_OUT} after {limit.seconds:g} s")

    def end(self) -> None:
        if self._ended:
            return
        self._ended = True
        if self.alive:  # the group below misses children that left it, and Windows has no groups
            _kill_descendants(self._process.pid)
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._board.close()
        self._scratch.cleanup()
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as replies, contextlib.suppress(Exception):
            while True:
                message = pickle.load(replies)
                if isinstance(message, str):
                    self._notices[message] = None
                else:
                    self._outcomes.put(message)
        self._outcomes.put(None)

    def _cause_of_death(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=2)
        self.end()
        status = self._process.returncode
        if status >= _WINDOWS_FAULT:
            return f"its process died: fault {status:#x}"
        if status >= 0:
            return f"its process exited with status {status}"
        name = signal.strsignal(-status) or f"signal {-status}"
        hint = ", perhaps for lack of memory" if -status == _KILLED else ""
        return f"its process died: {name}{hint}"


def _kill_descendants(pid: int) -> None:
    with contextlib.suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):  # it may have ended since it was listed
                child.kill()


# A guard for each run and thread: a local pool's threads, or a cluster worker's.
_guards: dict[tuple[str, int], Guard] = {}
_finished_runs: set[str] = set()
_spares: list[Guard] = []
_lock = threading.Lock()


@contextlib.contextmanager
def head_start(count: int) -> Iterator[None]:
    """Let some workers import their libraries while the parent reads the scenes."""
    started = [Guard() for _ in range(count)]
    with _lock:
        _spares.extend(started)
    try:
        yield
    finally:
        with _lock:
            unused = [guard for guard in started if guard in _spares]
            _spares[:] = [guard for guard in _spares if guard not in unused]
        for guard in unused:
            guard.end()


def execute(request: Setup | SweepQuery | Task) -> Outcome:
    """Do a task under this thread's guard. Given only a setup, see that a worker can start."""
    setup = request if isinstance(request, Setup) else request.setup
    key = setup.run, threading.get_ident()
    with _lock:
        if setup.run in _finished_runs:
            return Outcome(failure="the run has ended")
        fresh = key not in _guards or not _guards[key].alive
        if fresh:
            if key in _guards:
                _guards[key].end()
            _guards[key] = _spares.pop() if _spares else Guard()
        guard = _guards[key]
    if fresh:
        started = guard.start(setup)
        if problem := started.fatal or started.failure:
            guard.end()
            return Outcome(fatal=problem)
    return Outcome() if request is setup else guard.ask(request)


def end_run(run: str) -> None:
    with _lock:
        _finished_runs.add(run)
        guards = [_guards.pop(key) for key in list(_guards) if key[0] == run]
    for guard in guards:
        guard.end()
