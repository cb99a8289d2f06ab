"""Every hook, through packages that pip has really installed."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from readoutbench._plugins import hookspecs
from support import (
    CRASH,
    cli,
    command,
    computed,
    pip_install,
    plugin_source,
    tiny_suite,
    write,
    write_package,
)

pytestmark = pytest.mark.xdist_group("installed_plugins")  # one worker makes the shared run

EVERYTHING = (
    plugin_source(theirs="pass")
    + """
from pathlib import Path
from . import data

def read(file):
    return rb.Samples(np.array(ast.literal_eval(file.text()[4:])), bits=8)

def scenes(bits):
    return [rb.Scene(n, lambda p=p: rb.Image(np.array([p] * 3), 8)) for n, p in data.ROWS.items()]

def say_hello(name: str):
    print("hello", name)

@rb.hookimpl
def readoutbench_metrics():
    worst = lambda trial: np.abs(trial.codes.astype(int) - trial.reference).max()
    broken = rb.Metric(name="broken", compute=lambda trial: 1 / 0)
    return [rb.Metric(name="worst", compute=worst, needs="reference", better="lower"), broken]

@rb.hookimpl
def readoutbench_datasets():
    yield rb.Dataset(name="rows", scenes=scenes)

@rb.hookimpl
def readoutbench_readers():
    return [rb.Reader(name="lit", read=read, recognises=lambda file: file.head.startswith(b"LIT "))]

@rb.hookimpl
def readoutbench_suites():
    return [Path(__file__).with_name("their-suite.toml")]

@rb.hookimpl
def readoutbench_results():
    return Path(__file__).parents[1].glob("published/*")

@rb.hookimpl
def readoutbench_downloads():
    empty = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
    return [rb.Download(name="their-data", files={"empty": empty}, base_url="")]

@rb.hookimpl
def readoutbench_files():
    return ["../table.csv"]

@rb.hookimpl
def readoutbench_commands():
    return [say_hello]

@rb.hookimpl
def readoutbench_publish(folder):
    return folder / "their-report.txt"

import ast
"""
)
FILES = {
    "__init__.py": EVERYTHING,
    "data.py": "ROWS = {'dark': [0, 1, 2, 3], 'wide': [0, 64, 128, 192]}",
    "their-suite.toml": """
        datasets = ["rows"]
        tiers = ["worst-2"]
        metrics = ["broken"]
        techniques = "theirs"
    """,
}
HOOK = "import readoutbench as rb\n@rb.hookimpl\ndef "
BROKEN = {
    "no-import": ("import not_there", "not loaded: ModuleNotFoundError"),
    "quits": ("raise SystemExit(3)", "not loaded: SystemExit"),
    "misspelt": (
        HOOK + "readoutbench_tecniques(): return []",
        "did you mean 'readoutbench_techniques'",
    ),
    "unmarked": ("def readoutbench_techniques(): return []", "needs @readoutbench.hookimpl"),
    "wrong-argument": (HOOK + "readoutbench_metrics(what): return []", "what"),
    "hook-raises": (HOOK + "readoutbench_datasets(): raise OSError('no')", "OSError: no"),
    "wrong-type": (HOOK + "readoutbench_techniques(): return [3]", "3 is not a subclass"),
    "annotated": (plugin_source(typed="division: str = 'column-dac'"), "write division = ..."),
    "name-in-use": (
        plugin_source(sslar="pass", spared="pass"),
        "'sslar' is in use by readoutbench",
    ),
    "odd-command": (
        "def odd(x: 'Undefined'): pass\n" + HOOK + "readoutbench_commands(): return [odd]",
        "command left out",
    ),
    "takes-run": (
        "def run(): pass\n" + HOOK + "readoutbench_commands(): return [run]",
        "'run' is in use",
    ),
}


def test_a_new_plugin_is_ranked_under_its_name(tmp_path):
    cli("new-plugin", "my-ramp", cwd=tmp_path)
    assert "__pycache__/" in (tmp_path / "my-ramp" / ".gitignore").read_text("utf-8").split()
    env = pip_install(tmp_path / "my-ramp", tmp_path / "site")
    assert "my-ramp" in cli("list", "techniques", env=env).stdout
    cli("check", "my-ramp", env=env)
    done = cli("run", "quick", "-t", "my-ramp", "--no-site", "--json", cwd=tmp_path, env=env)
    rows = [row for row in json.loads(done.stdout) if row["technique"] == "my-ramp"]
    assert [(row["status"], row["rank"] in (1, 2)) for row in rows] == [("refereed", True)] * 4

    words = [sys.executable, "-m", "pytest", "-q"]
    own = subprocess.run(words, cwd=tmp_path / "my-ramp", env=os.environ | env, capture_output=True)
    assert b"2 passed" in own.stdout
    [source] = tmp_path.glob("my-ramp/*/__init__.py")
    [control] = [
        n
        for n in ast.walk(ast.parse(source.read_text("utf-8")))
        if getattr(n, "name", "") == "drive_ramp"
    ]
    assert control.end_lineno - control.lineno < 15


def test_every_hook_from_outside(tmp_path):
    env = pip_install(write_package(tmp_path, "stranger", FILES), tmp_path / "site")
    write(tmp_path / "site" / "table.csv", "1")
    here = {"cwd": tmp_path, "env": env}
    assert all(name in EVERYTHING for name in vars(hookspecs) if name.startswith("readoutbench_"))

    done = cli("run", "their-suite", "--json", **here)
    rows = {row["technique"]: row for row in json.loads(done.stdout)}
    assert (rows["ssr"]["settings"], rows["theirs"]["worst"]) == ("step=5", 0)
    assert "their-report.txt" in done.stderr
    stored = (tmp_path / "results/their-suite/theirs.jsonl").read_text("utf-8")
    assert '"package":"stranger","version":"1.2"' in stored
    assert "the metric failed: ZeroDivisionError" in stored

    shutil.copytree(tmp_path / "results/their-suite", tmp_path / "site/published/their-suite")
    alone = cli("rank", "results/their-suite/ssr.jsonl", **here).stdout
    assert re.search(r"theirs .* published", alone)

    write(tmp_path / "frame.txt", "LIT [[9, 9]]")
    assert json.loads(cli("score", "frame.txt", "-m", "hs", "--json", **here).stdout) == {"hs": 0}
    assert cli("say-hello", "you", **here).stdout == "hello you\n"
    write(tmp_path / "stick" / "empty", "")
    assert "ready" in cli("fetch", "their-data", "--from", "stick", **here).stdout

    again = cli("run", "their-suite", "--no-site", **here)
    assert "broken has no value" in again.stderr
    assert (
        computed(again) == 3 * 2
    )  # only the metric that failed, for each ranked setting and scene
    write(tmp_path / "site" / "stranger" / "notes.txt", "any file of the package counts")
    assert computed(cli("run", "their-suite", "--no-site", **here)) > computed(again)
    write(tmp_path / "site" / "table.csv", "2")
    assert computed(cli("run", "their-suite", "--no-site", **here)) > computed(again)


@pytest.fixture(scope="module")
def broken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("broken")
    packages = [
        write_package(folder, name, {"__init__.py": text}) for name, (text, _) in BROKEN.items()
    ]
    return pip_install(packages, folder / "site")


def test_each_broken_plugin_is_reported_by_package(broken):
    done = cli("list", "--json", env=broken)
    for package, (_, message) in BROKEN.items():
        [line] = [line for line in done.stderr.splitlines() if f"plugin {package}:" in line]
        assert message in line
    owners = {row["name"]: row["package"] for row in json.loads(done.stdout)["techniques"]}
    assert (owners["sslar"], owners["spared"]) == ("readoutbench", "name-in-use")


def test_the_rest_work_beside_them(broken, tmp_path):
    assert "Run suites" in cli("--help", env=broken).stdout
    assert (
        "refereed" in cli("run", tiny_suite(tmp_path), "--no-site", cwd=tmp_path, env=broken).stdout
    )


def test_a_plugin_that_hangs_or_crashes_at_import_is_named(tmp_path):
    write(tmp_path / "stuck.py", "import time; time.sleep(600)")
    words = command("list", "--plugin", tmp_path / "stuck.py")
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as listing:
        try:
            assert "plugin stuck.py: still loading" in listing.stderr.readline()
        finally:
            listing.kill()
    write(tmp_path / "stuck.py", f"import faulthandler; {CRASH}")
    assert b'stuck.py", line 1' in subprocess.run(words, capture_output=True).stderr


def test_a_plugin_that_writes_into_its_package_fails_alone(tmp_path):
    body = "def control(self, c): open(__file__ + '.log', 'a').write('x'); os._exit(1)"
    package = write_package(
        tmp_path, "logs", {"__init__.py": plugin_source(dies=body, second="pass")}
    )
    suite = tiny_suite(tmp_path, techniques='["sslar", "dies", "second"]')
    env = pip_install(package, tmp_path / "site")
    done = cli("run", suite, "--jobs", 1, "--no-site", "--json", status=1, cwd=tmp_path, env=env)
    rows = {row["technique"]: row for row in json.loads(done.stdout)}
    assert "changed during the run" in rows["second"]["reason"]
    assert rows["sslar"]["status"] == "refereed"
