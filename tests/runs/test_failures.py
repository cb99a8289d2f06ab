"""Nothing that a technique does can spoil a run."""

import json
import os
import subprocess
import sys

import psutil
import pytest

from support import CRASH, CRASHED, WINDOWS, cli, plugin_source, tiny_suite, write

pytestmark = pytest.mark.xdist_group("failures")  # one worker makes the shared run

CHILD = "subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)'])"
SPAWN = f"open('child', 'a').write(str({CHILD}.pid) + ' ')"
SWEEP = "@classmethod\ndef sweep(cls, chip): "
FAULTS = {
    "raises": (
        "def control(self, c): raise KeyError('boom')",
        "KeyError: 'boom', at bad.py line 1",
    ),
    "hangs": (f"def control(self, c): {SPAWN}; time.sleep(600)", "timed out after 4 s"),
    "holds-the-gil": ("def control(self, c): sum(range(10**13))", "timed out after 4 s"),
    "names-a-path": ("def control(self, c): open('/no/such/table.csv')", "directory: 'table.csv'"),
    "exits": ("def control(self, c): sys.exit(0)", "SystemExit"),
    "exits-hard": (f"def control(self, c): {SPAWN}; os._exit(7)", "exited with status 7"),
    "segfaults": (f"def control(self, c): {CRASH}", CRASHED),
    "sweep-hangs": (
        SWEEP + "time.sleep(600)",
        "timed out after 4 s (in its sweep() or objection())",
    ),
    "sweep-exits": (SWEEP + "os._exit(3)", "exited with status 3"),
    "objection-crashes": (f"def objection(self, chip): {CRASH}", CRASHED),
    "latches-a-third": (
        "def drive_ramp(self, r): r.step_to(999); r.latch(1 / 3)",
        "or a half; round it, at bad.py line",
    ),
    "returns-none": ("def control(self, c): c.below(1)", "returned None"),
    "out-of-range": ("def fast(self, f): return f.codes + 300.0, 256", "codes start at 0"),
    "no-clocks": ("def fast(self, f): return f.codes, 0", "claims 0 clocks"),
    "nan-clocks": ("def fast(self, f): return f.codes, np.nan", "claims nan clocks"),
    "bad-sweep": (SWEEP + "return 1 / 0", "ZeroDivisionError"),
    "bad-citation": ("citation = 5", "citation cannot be 5"),
    "moves-the-goal": (
        "def fast(self, f): f.codes.flags.writeable = True; f.codes[:] = 0; return f.codes, 1\n"
        "control = rb.Technique.control",
        "changed its input",
    ),
}
OTHERS = {
    "strict": "def control(self, c): np.seterr(all='raise'); return super().control(c)",
    "underflows": "def control(self, c): np.exp(-1e4); return super().control(c)",
    "slow-to-compile": """
        def control(self, c):
            import numba.core.compiler_lock
            if not os.path.exists("compiled"):
                open("compiled", "w").close()
                with numba.core.compiler_lock.global_compiler_lock:
                    time.sleep(5)
            return super().control(c)
    """,
    "uncompiled": """
        def drive_ramp(self, ramp):
            for code in range(len(os.getcwd()) * 0, ramp.full_scale):
                ramp.step_to(code + 1)
                ramp.latch(code)
    """,
    "smooths": """
        def control(self, c):
            codes = 3 * sum(~c.below(edge) for edge in range(3, 258, 3))
            return (7 * codes + np.roll(codes, 1)) // 8
    """,
    "wishful": "def fast(self, f): return f.codes, 200",
    "chatty": "def control(self, c): print('{'); os.write(1, b'{'); return super().control(c)",
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("failures")
    bodies = {name: body for name, (body, _) in FAULTS.items()} | OTHERS
    write(folder / "bad.py", "print('{loading')\n" + plugin_source(**bodies))
    suite = tiny_suite(folder, techniques=json.dumps(["sslar", *bodies]))
    done = cli("run", suite, "--plugin", "bad.py", "--timeout", 4, "--json", status=1, cwd=folder)
    return folder, {row["technique"]: row for row in json.loads(done.stdout)}, done.stderr


@pytest.mark.parametrize("name", FAULTS)
def test_it_is_marked_failed_with_the_reason(run, name):
    row = run[1][name]
    assert (row["status"], row["rank"], row["speedup"]) == ("failed", None, None)
    assert FAULTS[name][1] in row["reason"]


def test_a_fast_path_that_claims_too_few_clocks_is_disputed(run):
    row = run[1]["wishful"]
    assert (row["status"], row["rank"]) == ("disputed", None)
    assert "claims 200 clocks for a row on which the controller takes 256" in row["reason"]


def test_smoothed_codes_are_listed_and_not_ranked(run):
    row = run[1]["smooths"]
    assert (row["status"], row["rank"]) == ("post-processed", None)
    assert row["speedup"] == pytest.approx(256 / 85)
    assert "each column's own answers" in row["reason"]


def test_what_cannot_be_compiled_is_ranked_and_gets_one_line(run):
    assert (run[1]["uncompiled"]["status"], run[1]["uncompiled"]["speedup"]) == ("refereed", 1)
    [line] = [line for line in run[2].splitlines() if "plain Python" in line]
    assert "uncompiled runs as plain Python" in line
    assert "getcwd" in line


def test_the_others_finish_and_the_site_shows_all(run):
    assert {
        run[1][name]["status"]
        for name in ("sslar", "ssr", "chatty", "slow-to-compile", "underflows")
    } == {"refereed"}
    assert CRASHED in (run[0] / "results/site/technique-segfaults.html").read_text("utf-8")


@pytest.mark.skipif(WINDOWS, reason="there, the children of a worker that has died are not found")
def test_no_process_is_left(run):
    children = [int(pid) for pid in (run[0] / "child").read_text("utf-8").split()]
    assert len(children) >= 2
    assert not [
        p for p in children if psutil.pid_exists(p) and psutil.Process(p).status() != "zombie"
    ]


@pytest.mark.parametrize("how", ["script", "standard input"])
def test_no_main_guard_is_needed(tmp_path, how):
    source = f"import readoutbench as rb\nprint(len(rb.run({str(tiny_suite(tmp_path))!r}, jobs=2)))"
    words = [sys.executable, write(tmp_path / "script.py", source) if how == "script" else "-"]
    done = subprocess.run(words, input=source, capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout == "12\n", done.stderr


def test_it_works_with_no_place_for_numba_to_cache(tmp_path):
    # Permissions do not stop root, so numba is left only a cache folder that cannot be made.
    nowhere = {
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": f"{os.devnull}/x",
    }
    plain = write(tmp_path / "plain.py", "import numba\n@numba.njit(cache=True)\ndef f(): pass")
    refused = subprocess.run([sys.executable, plain], env=os.environ | nowhere, capture_output=True)
    assert b"cannot cache function" in refused.stderr
    done = cli(
        "run", tiny_suite(tmp_path), "--jobs", 1, "--no-site", "--json", cwd=tmp_path, env=nowhere
    )
    assert {row["status"] for row in json.loads(done.stdout)} == {"refereed", "declared"}
