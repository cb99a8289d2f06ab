"""A real Dask scheduler and two workers, all on loopback."""

import contextlib
import json
import os
import re
import shutil
import socket
import subprocess
import sys

import psutil
import pytest

from support import (
    CRASH,
    CRASHED,
    ROOT,
    cli,
    command,
    contents,
    mistake,
    pip_install,
    plugin_source,
    tiny_suite,
    wait_until,
    write,
    write_package,
)

# It notes which Dask worker it runs under, and is slow enough to be killed at work.
SLOW = """
def fast(self, frame):
    with open(os.environ["SEEN"], "a") as seen:
        print(os.getppid(), file=seen)
    time.sleep(0.5)
    return frame.codes, frame.chip.full_scale
"""
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@contextlib.contextmanager
def dask(*words, env=None):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    words = [sys.executable, "-m", "dask", *map(str, words), *LOOPBACK]
    with psutil.Popen(words, env=os.environ | (env or {}), **quiet) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


@contextlib.contextmanager
def cluster(folder, scheduler=None, **environments):
    file = folder / "scheduler.json"
    with contextlib.ExitStack() as stack:
        stack.enter_context(dask("scheduler", "--port", 0, "--scheduler-file", file, env=scheduler))
        wait_until(lambda: file.exists() and file.read_text("utf-8").endswith("}"))
        address = json.loads(file.read_text("utf-8"))["address"]
        workers = [
            stack.enter_context(
                dask("worker", address, "--name", name, "--nthreads", 1, "--no-nanny", env=env)
            )
            for name, env in environments.items()
        ]
        wait = f"import distributed as d; d.Client({address!r}).wait_for_workers({len(workers)})"
        subprocess.run([sys.executable, "-c", wait], check=True, timeout=90, capture_output=True)
        yield address, workers


@pytest.fixture
def env(tmp_path):
    source = plugin_source(slow=SLOW, crash=f"def control(self, c): {CRASH}")
    package = write_package(tmp_path, "remote", {"__init__.py": source})
    return pip_install(package, tmp_path / "site") | {"SEEN": str(write(tmp_path / "seen", ""))}


def test_equal_results_though_a_worker_is_killed(tmp_path, env):
    run = "run", tiny_suite(tmp_path, techniques='["sslar", "slow"]'), "--no-site"
    with cluster(tmp_path, one=env, two=env) as (address, workers):
        words = command(*run, "--scheduler", address, "--out", tmp_path / "far")
        with subprocess.Popen(words, env=os.environ | env, stdout=subprocess.DEVNULL) as running:
            wait_until(lambda: (tmp_path / "seen").read_text("utf-8").endswith("\n"))
            busy = int((tmp_path / "seen").read_text("utf-8").split()[0])
            [survivor] = [worker for worker in workers if worker.pid != busy]
            next(worker for worker in workers if worker.pid == busy).kill()
        assert running.returncode == 0

        crashed = cli(*run, "-t", "crash", "--scheduler", address, status=1, cwd=tmp_path, env=env)
        assert CRASHED in crashed.stdout
        assert survivor.poll() is None
        assert not survivor.children()
    cli(*run, "--out", tmp_path / "near", env=env)
    assert contents(tmp_path / "far") == contents(tmp_path / "near") != {}


def test_workers_that_lack_a_plugin_or_have_another_version_are_named(tmp_path, env):
    other = write_package(tmp_path / "v2", "remote", {"__init__.py": plugin_source(slow="pass")})
    environments = {"sound": env, "bare": {}, "newer": pip_install(other, tmp_path / "site2")}
    with cluster(tmp_path, **environments) as (address, _):
        words = "run", tiny_suite(tmp_path), "-t", "slow", "--scheduler", address
        lines = sorted(
            cli(*words, status=2, cwd=tmp_path, env=env).stderr.replace("error: ", "").splitlines()
        )
    bare, newer = [line for line in lines if "cannot take part" in line]
    assert "bare (tcp://127.0.0.1" in bare
    assert "lacks the converter slow" in bare
    assert "newer (tcp://127.0.0.1" in newer
    assert "another version of the converter slow" in newer


def started_with(folder, code):
    """Return the environment of a Python that runs this code first."""
    return {"PYTHONPATH": str(write(folder / "sitecustomize.py", code).parent)}


NO_HOST = "import sys; sys.modules['readoutbench'] = None"
OTHER_NUMPY = """
import numpy as np
np.random.default_rng = lambda seed=None: np.random.Generator(np.random.Philox(seed))
"""


def test_workers_with_another_host_or_other_noise_are_named(tmp_path):
    host = shutil.copytree(ROOT / "bench" / "readoutbench", tmp_path / "edited" / "readoutbench")
    [model] = host.rglob("exposure.py")
    write(model, model.read_text("utf-8").replace("4 * well", "5 * well"))
    environments = {
        "edited": {"PYTHONPATH": str(host.parent)},
        "empty": started_with(tmp_path / "empty", NO_HOST),
        "noisy": started_with(tmp_path / "noisy", OTHER_NUMPY),
    }
    suite = tiny_suite(tmp_path, "bits = 8\nsensor.full_well = 900")
    with cluster(tmp_path, **environments) as (address, _):
        said = cli("run", suite, "--scheduler", address, status=2, cwd=tmp_path).stderr
    edited, empty, noisy = sorted(
        line.partition("cannot take part: ")[2] for line in said.splitlines() if "take part" in line
    )
    assert re.match("edited .* another version of readoutbench", edited)
    assert re.match("empty .* lacks readoutbench", empty)
    assert re.match("noisy .* draws other random numbers", noisy)
    assert not contents(tmp_path / "results")
    here = cli("run", suite, "-t", "ssr", "--no-site", cwd=tmp_path, env=environments["noisy"])
    assert "this numpy draws other random numbers" in here.stderr


def test_a_scheduler_without_the_package_is_named(tmp_path):
    with cluster(tmp_path, started_with(tmp_path / "empty", NO_HOST), one={}) as (address, _):
        line = mistake("run", tiny_suite(tmp_path), "--scheduler", address, cwd=tmp_path)
    assert f"the scheduler at {address} needs readoutbench too" in line


TABLED = """
def control(self, c):
    assert not __file__.startswith(os.environ["HIDDEN"])
    c.idle(float(open(os.path.join(os.path.dirname(__file__), "../tables/wait.txt")).read()))
    return super().control(c)
"""
NAMES_ITS_TABLES = "@rb.hookimpl\ndef readoutbench_files(): return ['../tables']\n"


def test_a_loose_plugin_travels_with_the_files_that_it_names(tmp_path):
    plugin = write(tmp_path / "mine" / "p.py", plugin_source(mine=TABLED) + NAMES_ITS_TABLES)
    write(tmp_path / "tables" / "wait.txt", "256")
    words = "run", tiny_suite(tmp_path), "-t", "mine", "--plugin", plugin, "--no-site", "--json"
    with cluster(tmp_path, one={"HIDDEN": str(tmp_path)}) as (address, _):
        rows = json.loads(cli(*words, "--scheduler", address, cwd=tmp_path).stdout)
    assert {row["speedup"] for row in rows if row["technique"] == "mine"} == {0.5}


def test_no_scheduler(tmp_path):
    with socket.socket() as ours:  # bound and not listening, so no one else can answer
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        line = mistake("run", tiny_suite(tmp_path), "--scheduler", address, cwd=tmp_path)
    assert "no Dask scheduler answers" in line
