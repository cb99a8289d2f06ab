import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

# Seeded and without deadlines: the first call of a kernel compiles it.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

# Started in the background, we would pass on an ignored Ctrl-C to the commands that we interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


# These start many processes, or compile every converter. All other tests are marked as quick.
SLOW = (
    *("matlab/*", "spice/test_ngspice.py", "test_manual.py", "metrics/test_plugin.py"),
    *("site/test_in_a_browser.py", "site/test_published_results.py", "site/test_reproduction.py"),
    *("host/test_conformance.py", "host/test_command_line.py", "host/test_compiling.py"),
    *("host/test_kernel_cache.py", "techniques/test_compiled_equals_python.py", "runs/*"),
)


def pytest_itemcollected(item):
    if not any(item.path.match(f"tests/{pattern}") for pattern in SLOW):
        item.add_marker("quick")


def pytest_configure(config):
    """With a pytest worker on every core, a run gains nothing from starting one on each too.

    A run that names no `--jobs` takes the cores that it may use; others still get their number.
    """
    if hasattr(config, "workerinput") and hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        if config.workerinput["workercount"] == len(cores):
            os.sched_setaffinity(0, {cores[int(config.workerinput["workerid"][2:]) % len(cores)]})


@pytest.fixture(scope="session", autouse=True)
def empty_cache(request, tmp_path_factory):
    """No test sees or changes what the developer has fetched. Workers share the reproduction."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if hasattr(request.config, "workerinput") else base
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("READOUTBENCH_CACHE", str(shared / "cache"))
        yield


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("READOUTBENCH_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("READOUTBENCH_REFERENCE_DATA does not name a folder of reference data")
    return Path(folder).resolve()
