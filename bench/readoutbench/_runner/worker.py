"""The worker process: it reads tasks from its parent's pipe, and answers on the other."""

import contextlib
import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from readoutbench._base.errors import Advice, ReadoutWarning, UserError
from readoutbench._base.garbage import collect_seldom
from readoutbench._compile.kernel import kernel
from readoutbench._compile.probe import unfamiliar_numba
from readoutbench._plugins.registry import plugin_files, registry
from readoutbench._plugins.source import Sources
from readoutbench._runner.compute import Computation
from readoutbench._runner.stopwatch import Stopwatch
from readoutbench._runner.sweep_query import answer
from readoutbench._runner.task import Outcome, Setup, SweepQuery, Task
from readoutbench._runner.time_limit import SharedLimit, TimeLimit
from readoutbench._sensor.exposure import noise_fingerprint
from readoutbench._suites.edition import OTHER_HOST, host_identity

_PR_SET_PDEATHSIG = 1
_GRACE = 10.0
_CHANGED = Outcome(
    failure="its files changed during the run; run again, and keep logs outside its package"
)


def main() -> None:
    collect_seldom()
    requests, replies = _take_pipes()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    warnings.simplefilter("ignore", ReadoutWarning)  # The parent has already given these warnings.

    notices = _Notices(Path(sys.argv[1]))
    # A worker is killed and cannot clean up, so it uses a folder that the guard removes.
    tempfile.tempdir = str(Path(sys.argv[1]).parent)

    def send(message: Outcome | str) -> None:
        pickle.dump(message, replies)
        replies.flush()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        # Advice is sent at once, since a slow Python controller may well end in a time-out.
        send(str(message)) if issubclass(category, Advice) else show_others(
            message, category, *place
        )

    show_others, warnings.showwarning = warnings.showwarning, show
    warnings.simplefilter("always", Advice)

    _start_numba()
    with contextlib.suppress(EOFError, BrokenPipeError), contextlib.ExitStack() as stack:
        setup: Setup = pickle.load(requests)
        try:
            stack.enter_context(plugin_files(*setup.plugin_files))
            changed = _check(setup)
        except UserError as error:
            send(Outcome(fatal=str(error)))
            return
        send(Outcome())
        stopwatch, image = Stopwatch(notices.post), None
        while True:
            task: SweepQuery | Task = pickle.load(requests)
            if isinstance(task, Task):
                image = task.image or image
                task = replace(task, image=image)
            if notice := unfamiliar_numba():
                send(notice)
            outcome = _CHANGED if task.technique in changed else _perform(task, stopwatch)
            stopwatch.stop()
            send(outcome)
            notices.withdraw()  # while the next task is on its way


@kernel
def _start_numba() -> None:
    """Do nothing. The first kernel is slow to load, so this one loads while the parent plans."""


class _Notices:
    """It tells the guard of each time limit, and ends the worker itself if the guard has died."""

    def __init__(self, path: Path) -> None:
        self._board = SharedLimit(path)
        self._own_deadline = 0.0

    def post(self, limit: TimeLimit) -> None:
        self._board.post(limit)
        if limit.deadline + _GRACE > self._own_deadline:  # slow to set, so it is set with a margin
            self._own_deadline = limit.deadline + 2 * _GRACE
            faulthandler.dump_traceback_later(self._own_deadline - time.monotonic(), exit=True)

    def withdraw(self) -> None:
        self._own_deadline = 0.0
        faulthandler.cancel_dump_traceback_later()


def _perform(task: SweepQuery | Task, stopwatch: Stopwatch) -> Outcome:
    """Do a task, and then restore the usual global state, since converters share a worker."""
    with np.errstate(), warnings.catch_warnings(), contextlib.chdir(Path.cwd()):
        if isinstance(task, SweepQuery):
            return answer(task, stopwatch.start)
        return Computation(task, stopwatch.start).run()


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Reserve the pipes for tasks, and send what a converter prints to standard error."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return requests, replies


def _check(setup: Setup) -> set[str]:
    """Raise if this worker is unfit; return the converters that changed since the run began."""
    if setup.host not in (None, host_identity()):
        raise UserError(OTHER_HOST)
    if setup.noise and setup.noise != noise_fingerprint():
        raise UserError(
            f"its numpy {np.__version__} draws other random numbers, and so other sensor noise; "
            "install the same version there"
        )
    installed, sources = registry(), Sources(registry())
    lacking = [f"converter {name}" for name in setup.techniques if name not in installed.techniques]
    lacking += [
        f"metric {n}" for n in setup.metrics if n.partition(":")[0] not in installed.metrics
    ]
    if lacking:
        raise UserError(f"it lacks the {lacking[0]}; install that plugin there")
    changed = [name for name, source in setup.techniques.items() if sources.of_code(name) != source]
    other = [f"converter {name}" for name in changed if setup.host]
    other += [
        f"metric {n}" for n, source in setup.metrics.items() if sources.of_metric(n) != source
    ]
    if other:
        raise UserError(f"it has another version of the {other[0]}; install the same one there")
    for name in setup.metrics:
        if reason := installed.metric(name).unavailable():
            raise UserError(f"on that machine, {reason}")
    return set(changed)


if __name__ == "__main__":
    main()
