"""A pool of Dask workers, each of which must give the figures that this machine would."""

import os
import pickle
import uuid
import warnings
from collections.abc import Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from readoutbench._base.errors import ReadoutWarning, UserError, describe
from readoutbench._base.hashing import files_in
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import helpers_of
from readoutbench._runner import guard
from readoutbench._runner.pools import Pool
from readoutbench._runner.task import Outcome, Setup
from readoutbench._sensor.exposure import noise_fingerprint
from readoutbench._suites.edition import OTHER_HOST, host_identity

_NO_HOST = "it lacks readoutbench, or has another version; install the same one there"


@contextmanager
def cluster_pool(setup: Setup, address: str, *, noisy: bool) -> Iterator[Pool]:
    """Yield a pool of Dask workers. `noisy` means that their random numbers must match ours."""
    try:
        import distributed
    except ImportError:
        raise UserError(
            '--scheduler needs Dask; run pip install ".[cluster]" in the source folder'
        ) from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UserError(f"no Dask scheduler answers at {address}: {describe(error)}") from None
    noise = noise_fingerprint() if noisy else None
    setup = _with_loose_files(replace(setup, host=host_identity(), noise=noise))
    with client:
        try:
            _inspect_scheduler(client, address)
            if not _inspect_workers(client, setup):
                warnings.warn(
                    "the cluster has no workers yet; waiting for one to join",
                    ReadoutWarning,
                    stacklevel=2,
                )
            submit = partial(client.get_executor(pure=False).submit, _work, setup.host)
            yield Pool(
                setup,
                lambda request, _: submit(pickle.dumps(request)),
                partial(_slots, client),
                partial(_result, client, setup),
                lanes_are_workers=False,
            )
        finally:
            with suppress(Exception):  # the cluster may be the thing that has gone
                client.run(guard.end_run, setup.run, on_error="ignore")


def _with_loose_files(setup: Setup) -> Setup:
    """Add the loose plugins' files, in their relative places. Workers cannot read our disk."""
    owners = {plugin.module.__file__: plugin for plugin in registry().plugins}
    loose, sent = [], dict[str, bytes]()
    for index, plugin in enumerate(registry().files):
        owner = owners[str(plugin)]
        places = [*registry().named_files.get(owner, []), *owner.nearby, *helpers_of(owner)]
        files = [plugin, *(file for place in places for file in files_in(place))]
        files = [file for file in files if file.anchor == plugin.anchor]
        root = os.path.commonpath([file.parent for file in files])
        sent |= {Path(str(index), f.relative_to(root)).as_posix(): f.read_bytes() for f in files}
        loose.append(Path(str(index), plugin.relative_to(root)).as_posix())
    return replace(setup, plugin_files=tuple(loose), sent_files=sent)


def _slots(client: Any) -> int:
    try:
        return 2 * sum(client.nthreads().values())
    except Exception as error:
        raise UserError(
            f"the scheduler has gone ({describe(error)}); run the command again to continue"
        ) from error


def _result(client: Any, setup: Setup, done: futures.Future[Outcome]) -> Outcome:
    try:
        return done.result()
    except (Exception, futures.CancelledError) as error:
        with suppress(OSError, RuntimeError):  # the cause may be a worker that joined late
            _inspect_workers(client, setup)
        raise UserError(
            f"a task was lost ({describe(error)}); run the command again to continue"
        ) from error


def _inspect_scheduler(client: Any, address: str) -> None:
    try:
        client.run_on_scheduler(_worker_names)
    except Exception as error:
        raise UserError(
            f"the scheduler at {address} needs readoutbench too, to read the tasks; "
            f"install the same version there ({describe(error):.80})"
        ) from None


def _worker_names(dask_scheduler: Any) -> dict[str, Any]:
    """Return the workers' names. This also tests that the scheduler can import readoutbench."""
    return {address: worker.name for address, worker in dask_scheduler.workers.items()}


def _inspect_workers(client: Any, setup: Setup) -> int:
    """Count the workers, or raise if any is unfit. A later one is checked at its first task."""
    trial = replace(setup, run=uuid.uuid4().hex)
    answers = client.run(_inspect, setup.host, pickle.dumps(trial), on_error="return")
    names = client.run_on_scheduler(_worker_names)
    problems = [
        f"a worker cannot take part: {_name(names.get(address), address)}: "
        + (answer if isinstance(answer, str) else f"{_NO_HOST} ({describe(answer):.80})")
        for address, answer in answers.items()
        if answer and not isinstance(answer, OSError)
    ]
    if problems:
        raise UserError("\n".join(problems))
    return len(answers)


# These two take a request as bytes, since another version of the host may not know its classes.
async def _inspect(host: str, request: bytes) -> str | None:
    import asyncio

    if host != host_identity():
        return OTHER_HOST
    setup: Setup = pickle.loads(request)
    try:
        return (await asyncio.to_thread(guard.execute, setup)).fatal
    finally:
        guard.end_run(setup.run)


def _work(host: str, request: bytes) -> Outcome:
    import distributed

    same = host == host_identity()
    outcome = guard.execute(pickle.loads(request)) if same else Outcome(fatal=OTHER_HOST)
    if outcome.fatal:
        worker = distributed.get_worker()
        outcome.fatal = f"{_name(worker.name, worker.address)}: {outcome.fatal}"
    return outcome


def _name(name: Any, address: str) -> str:
    return address if name in (None, address) else f"{name} ({address})"
