"""The memory and the time that workers are given."""

from concurrent import futures
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import psutil
import pytest

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources
from readoutbench._runner import compute, guard, memory, pools
from readoutbench._runner.plan import make_plan
from readoutbench._runner.task import Job, Outcome, Task
from readoutbench._suites.suite import load_suite
from support import tiny_suite, write

GB = 10**9


@pytest.fixture
def machine(monkeypatch):
    """Pretend that the machine has eight cores, and 7 GB free."""
    monkeypatch.setattr("loky.cpu_count", lambda: 8)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=7 * GB))


# The files are those of the kernel's admin-guide, cgroup-v2.rst and cgroup-v1/memory.rst.
@pytest.mark.parametrize(
    ("groups", "files", "free"),
    [
        (None, {}, 7),
        ("0::/", {"memory.max": "max", "memory.current": GB}, 7),
        ("0::/", {"memory.max": 4 * GB, "memory.current": GB}, 3),
        ("0::/", {"memory.max": 64 * GB, "memory.current": GB}, 7),
        (
            "0::/job/step",
            {
                "job/memory.max": 4 * GB,
                "job/memory.current": 3 * GB,
                "job/memory.stat": f"active_file 5\ninactive_file {GB}",
                "job/step/memory.max": "max",
            },
            2,
        ),
        (
            "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n0::/",
            {"memory/memory.limit_in_bytes": 2 * GB, "memory/memory.usage_in_bytes": GB},
            1,
        ),
    ],
    ids=["Windows", "no limit", "container", "high limit", "job above", "older container"],
)
def test_free_memory(machine, tmp_path, groups, files, free):
    if groups:
        write(tmp_path / "proc/self/cgroup", f"{groups}\n")
    for name, content in files.items():
        write(tmp_path / "sys/fs/cgroup" / name, f"{content}\n")
    assert memory.free_memory(tmp_path) == free * GB


@pytest.mark.parametrize(
    ("shape", "jobs", "count"),
    [
        ((128, 128), None, 8),
        ((4000, 6000), None, 3),
        ((20000, 20000), None, 1),
        ((4000, 6000), 6, 6),
    ],
)
def test_workers_fit_the_memory_unless_their_number_is_given(
    machine, monkeypatch, shape, jobs, count
):
    monkeypatch.setattr(memory, "_left_under_limits", lambda root: [])
    edition = SimpleNamespace(sensor=True, scenes=[SimpleNamespace(shape=shape)])
    assert pools.worker_count(jobs, [edition]) == count


def test_a_child_that_has_vanished_does_not_spare_the_others(monkeypatch):
    children = [Mock(**{"kill.side_effect": psutil.NoSuchProcess(1)}), Mock()]
    monkeypatch.setattr(psutil, "Process", lambda pid: Mock(children=lambda recursive: children))
    guard._kill_descendants(0)
    children[1].kill.assert_called_once()


METRIC = """
import readoutbench as rb

def compute(trial):
    return sum(trial.convert(trial.frame).size for _ in range({retakes}))

@rb.hookimpl
def readoutbench_metrics():
    return [rb.Metric(name="m", compute=compute, needs="sensor")]
"""


def limits_while_scoring(folder, retakes):
    """Return the limits that a worker posts under `--timeout 3`, and whose they are."""
    suite = load_suite(tiny_suite(folder, "bits = 8\nsensor.full_well = 900"))
    sources, told = Sources(registry()), []
    plan = make_plan(suite, folder, [], sources, skip_unreadable=False)
    info, image = next(plan.suite.images(lambda info: True))
    setup, scene = pools.setup_for([], [], sources, 3), (info.name, info.pixels, image)
    with rb.plugin_files(write(folder / "m.py", METRIC.format(retakes=retakes))):
        task = Task(setup, plan.rules, "ssr", *scene, [Job("", ("m",))])
        outcome = compute.Computation(task, lambda _, *limit: told.append(limit)).run()
    assert outcome.cases[""].metrics == {"m": retakes * np.prod(info.shape)}
    return told[1:]


def test_the_timeout_holds_for_a_metric_and_for_each_of_its_conversions(tmp_path):
    assert limits_while_scoring(tmp_path, 1) == [(3, "m"), (3, None), (3, "m")]


def test_a_metric_has_longer_for_a_large_frame(tmp_path, monkeypatch):
    monkeypatch.setattr(compute, "_PIXELS_A_TIMEOUT", 24 * 16)
    assert limits_while_scoring(tmp_path, 1) == [(12, "m"), (3, None), (12, "m")]


def test_a_metric_cannot_gain_time_for_ever_by_converting(tmp_path):
    told = limits_while_scoring(tmp_path / "a", 110)
    assert told == limits_while_scoring(tmp_path / "b", 120)
    assert told[-1] == (3, "m")


def test_the_first_timeout_of_a_metric_is_told_at_once():
    answers = [Outcome(failed_metric=("m", "timed out after 3 s")), Outcome()]
    with futures.ThreadPoolExecutor(1) as threads:
        pool = pools.Pool(Mock(), lambda *_: threads.submit(answers.pop, 0), lambda: 1)
        with pytest.warns(rb.ReadoutWarning, match="the metric m timed out after 3 s.*--timeout"):
            next(pool.outcomes([Mock()]))
