"""Handing tasks to workers, and this machine's own pool of them."""

import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, TypeVar

from readoutbench._base.errors import Advice, ReadoutWarning, UserError
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources
from readoutbench._runner import guard, memory
from readoutbench._runner.lanes import Lanes
from readoutbench._runner.task import Outcome, Setup, SweepQuery, Task
from readoutbench._suites.edition import Edition

Request = TypeVar("Request", bound=Task | SweepQuery)

DEFAULT_TIMEOUT = 120.0
_LONGEST_TIMEOUT = 1e6
_MOST_WORKERS_LOST = 3  # After a metric has ended so many workers, the run goes on without it.
_WAKE = 0.5  # on Windows, Ctrl-C does not interrupt a wait


@dataclass
class Pool:
    setup: Setup
    submit: Callable[[Task | SweepQuery, int], futures.Future[Any]]
    """It sends a request to one of the `lanes()` lanes. Each has one request at a time."""
    lanes: Callable[[], int]
    result: Callable[[futures.Future[Any]], Outcome] = futures.Future.result
    lanes_are_workers: bool = True
    _workers_lost: Counter[str] = field(default_factory=Counter)
    _said: set[str] = field(default_factory=set)
    _given_up: dict[str, str] = field(default_factory=dict)

    def outcomes(self, requests: Iterable[Request]) -> Iterator[tuple[Request, Outcome]]:
        """Yield each request with its outcome, in the order in which they finish."""
        return self.outcomes_by_scene([requests])

    def outcomes_by_scene(
        self, scenes: Iterable[Iterable[Request]]
    ) -> Iterator[tuple[Request, Outcome]]:
        """Yield outcomes, with at most one open scene for each worker, since scenes take memory."""
        waiting = Lanes(scenes if self.lanes_are_workers else [chain.from_iterable(scenes)])
        running: dict[futures.Future[Any], tuple[int, Request, dict[str, str]]] = {}

        def start(lane: int, request: Request, failed: dict[str, str]) -> None:
            sent: Task | SweepQuery = request
            if isinstance(sent, Task):
                given_up = self._given_up | failed
                sent = replace(sent, failed_metrics=given_up, scores=dict(sent.scores))
            running[self.submit(sent, lane)] = lane, request, failed

        while True:
            busy = {lane for lane, _, _ in running.values()}
            for lane in range(max(self.lanes(), 1)):
                if lane not in busy and (following := waiting.next_for(lane)):
                    start(lane, following, {})
            if not running:
                return
            for done in futures.wait(running, _WAKE, futures.FIRST_COMPLETED).done:
                (lane, request, failed), outcome = running.pop(done), self.result(done)
                for notice in set(outcome.notices) - self._said:
                    self._said.add(notice)
                    warnings.warn(notice, Advice, stacklevel=2)
                if outcome.fatal:
                    raise UserError(f"a worker cannot go on: {outcome.fatal}")
                if outcome.failed_metric:
                    self._note_failure(*outcome.failed_metric)
                    start(lane, request, failed | dict([outcome.failed_metric]))
                else:
                    yield request, outcome

    def _note_failure(self, metric: str, cause: str) -> None:
        self._workers_lost[metric] += 1
        if self._workers_lost[metric] == 1 and cause.startswith(guard.TIMED_OUT):
            notice = f"the metric {metric} {cause}; if it is only slow, raise --timeout"
            # Warn at once, since more time-outs may follow.
            warnings.warn(notice, ReadoutWarning, stacklevel=2)
        if self._workers_lost[metric] >= _MOST_WORKERS_LOST:
            self._given_up[metric] = f"left out after it ended {_MOST_WORKERS_LOST} tasks ({cause})"


def setup_for(
    techniques: Iterable[str], metrics: Iterable[str], sources: Sources, timeout: float
) -> Setup:
    if not 0 < timeout <= _LONGEST_TIMEOUT:
        raise UserError(f"timeout cannot be {timeout}; allowed: above 0, at most 1000000 seconds")
    return Setup(
        run=uuid.uuid4().hex,
        timeout=timeout,
        plugin_files=tuple(map(str, registry().files)),
        techniques={name: sources.of_code(name) for name in techniques},
        metrics={name: sources.of_metric(name) for name in metrics},
    )


def worker_count(jobs: int | None, editions: Iterable[Edition] = ()) -> int:
    """Return `jobs`, or else one worker a core, as far as the free memory holds their frames."""
    if jobs is not None:
        if jobs < 1:
            raise UserError(f"jobs cannot be {jobs}; allowed: at least 1")
        return jobs
    from loky import cpu_count  # unlike Python's own, it heeds a container's quota

    return max(min(cpu_count(), memory.free_memory() // memory.needed_by_a_worker(editions)), 1)


@contextmanager
def local_pool(setup: Setup, jobs: int | None, editions: Iterable[Edition] = ()) -> Iterator[Pool]:
    """Yield a pool on this machine. Each worker starts when it gets its first task."""
    count = worker_count(jobs, editions)
    with ExitStack() as stack:
        lanes = [stack.enter_context(futures.ThreadPoolExecutor(1)) for _ in range(count)]
        stack.callback(guard.end_run, setup.run)
        yield Pool(setup, lambda task, lane: lanes[lane].submit(guard.execute, task), lambda: count)
