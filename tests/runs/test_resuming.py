"""Nothing is lost, and nothing is stale."""

import json
import shutil
import signal
import subprocess

import psutil
import pytest

import readoutbench as rb
from support import (
    cli,
    command,
    computed,
    contents,
    mistake,
    plugin_source,
    posix_only,
    tiny_suite,
    wait_until,
    write,
    write_scene,
)

pytestmark = pytest.mark.xdist_group("resuming")  # one worker makes the shared run

SWEEP = "[sweeps.ssr]\nstep = [1, 4]\n[sweeps.sslar]\nstep = [4, 8]\nthreshold = [0, 9]\n"
SLOW = "def fast(self, frame): time.sleep(0.25); return frame.codes, frame.chip.full_scale"
RUN = "run", "tiny.toml", "--plugin", "slow.py", "--no-site"


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    tiny_suite(folder, SWEEP, '["sslar", "slow"]')
    write(folder / "slow.py", plugin_source(slow=SLOW))
    return folder, computed(cli(*RUN, "--jobs", 2, cwd=folder))


@pytest.fixture
def done(unbroken, tmp_path):
    """Return a copy of a finished run."""
    return shutil.copytree(unbroken[0], tmp_path / "copy")


@pytest.fixture
def fresh(done):
    shutil.rmtree(done / "results")
    return done


def lines(folder):
    return sum(data.count(b"\n") - 1 for data in contents(folder / "results").values())


def start(folder):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    return psutil.Popen(command(*RUN, "--jobs", 1), cwd=folder, **quiet)


def test_a_rerun_does_nothing(done, unbroken):
    assert computed(cli(*RUN, cwd=done)) == 0
    assert contents(done / "results") == contents(unbroken[0] / "results")


def test_recompute_computes_everything_again(done, unbroken):
    path = done / "results" / "tiny" / "ssr.jsonl"
    path.write_bytes(path.read_bytes().replace(b'"clocks":64.0', b'"clocks":63.0'))
    assert contents(done / "results") != contents(unbroken[0] / "results")
    assert computed(cli(*RUN, "--recompute", cwd=done)) == unbroken[1]
    assert contents(done / "results") == contents(unbroken[0] / "results")


def test_order_and_jobs_change_no_byte(fresh, unbroken):
    for technique in "slow", "sslar":
        cli(*RUN, "-t", technique, "--jobs", 1, cwd=fresh)
    assert contents(fresh / "results") == contents(unbroken[0] / "results")


@pytest.mark.parametrize(
    ("how", "after"), [pytest.param("Ctrl-C", 4, marks=posix_only), ("kill", 3), ("kill", 15)]
)
def test_an_interrupted_run_goes_on(fresh, unbroken, how, after):
    with start(fresh) as run:
        wait_until(lambda: lines(fresh) >= after)
        workers = run.children(recursive=True)
        run.kill() if how == "kill" else run.send_signal(signal.SIGINT)
        said = run.communicate()[1]
    if how == "Ctrl-C":
        assert run.returncode == 130
        assert "interrupted" in said
    assert "Traceback" not in said
    wait_until(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers), 20)
    assert "incomplete" in set(rb.rank(fresh / "results")["status"])
    assert 0 < computed(cli(*RUN, cwd=fresh)) < unbroken[1]
    assert contents(fresh / "results") == contents(unbroken[0] / "results")


@pytest.mark.parametrize("keep", [0, 30, -40], ids=["empty", "torn header", "torn last line"])
def test_a_torn_file_is_mended(done, unbroken, keep):
    path = done / "results" / "tiny" / "sslar.jsonl"
    path.write_bytes(path.read_bytes()[:keep])
    assert 0 < computed(cli(*RUN, cwd=done)) < unbroken[1] * (0.25 if keep < 0 else 1)
    assert contents(done / "results") == contents(unbroken[0] / "results")


def test_a_second_run_in_the_folder_is_turned_away(fresh):
    write(fresh / "slow.py", plugin_source(slow=SLOW.replace("0.25", "100")))
    with start(fresh) as run:
        try:
            wait_until(lambda: contents(fresh / "results"))
            assert "another run is writing" in mistake(*RUN, cwd=fresh)
        finally:
            run.kill()


def test_a_disk_that_fills_up_gets_a_message_and_loses_nothing(fresh, unbroken):
    resource = pytest.importorskip("resource")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6500, 6500))

    assert "cannot write" in mistake(*RUN, cwd=fresh, preexec_fn=limit)
    assert computed(cli(*RUN, cwd=fresh)) < unbroken[1]
    assert contents(fresh / "results") == contents(unbroken[0] / "results")


def changed_lines(before, after):
    def keyed(folder):
        files = contents(folder / "results").items()
        return {
            (p.stem, json.loads(line)["scene"]): line
            for p, data in files
            for line in data.splitlines()[1:]
        }

    old = keyed(before)
    return {key for key, line in keyed(after).items() if old.get(key) != line}


def test_an_edited_image_is_recomputed_alone(done, unbroken):
    write_scene(done / "scenes" / "1.png", spread=12, seed=99)
    assert computed(cli(*RUN, cwd=done)) == unbroken[1] / 3
    assert {scene for _, scene in changed_lines(unbroken[0], done)} == {"1.png"}


def test_an_edited_plugin_is_recomputed_alone(done):
    write(done / "slow.py", plugin_source(slow=SLOW) + "# edited")
    assert "slow are of another version" in cli(*RUN, "-t", "sslar", cwd=done).stderr
    assert computed(cli(*RUN, cwd=done)) == 3 + 3  # one setting: its sweep, and its replay


def test_an_edited_suite_recomputes_what_the_edit_touches(done, unbroken):
    def after(old, new):
        suite = done / "tiny.toml"
        suite.write_text(suite.read_text("utf-8").replace(old, new, 1))
        return computed(cli(*RUN, cwd=done))

    assert after("images", 'description = "new words"\nimages') == 0
    assert after("step = [1, 4]", "step = [1, 4, 200]") == 3
    assert after("images", "version = 2\nimages") == unbroken[1] + 3


def test_results_of_other_pixels_are_never_ranked_together(done):
    write_scene(done / "scenes" / "1.png", spread=12, seed=99)
    cli(*RUN, "-t", "slow", cwd=done)
    status = rb.rank(done / "results").groupby("technique")["status"].first()
    assert (status["slow"], status["sslar"]) == ("refereed", "incomplete")


def test_a_file_of_another_version_is_not_ranked_with_its_neighbours(done):
    path = done / "results" / "tiny" / "sslar.jsonl"
    path.write_text(path.read_text("utf-8").replace('"version":1', '"version":7', 1))
    assert set(rb.rank(done / "results").query("technique == 'sslar'")["status"]) == {"incomplete"}
    path.with_name("suite.json").unlink()
    with pytest.raises(rb.UserError, match=r"cannot be ranked with .*suite version"):
        rb.rank(done / "results")


def test_a_newer_format_is_neither_guessed_at_nor_overwritten(done):
    path = write(done / "results" / "tiny" / "sslar.jsonl", '{"format": 99, "all": "new"}\n')
    assert "result format 99" in mistake(*RUN, cwd=done)
    assert "all" in path.read_text("utf-8")


def test_a_backup_copy_or_a_stray_file_hides_nothing(done):
    path, ranking = done / "results" / "tiny" / "sslar.jsonl", rb.rank(done / "results")
    path.with_name("sslar-old.jsonl").write_text(path.read_text("utf-8").splitlines()[0])
    write(done / "results" / "notes.jsonl", '{"note": 1}')
    with pytest.warns(rb.ReadoutWarning, match="skipped a file"):
        assert rb.rank(done / "results").equals(ranking)
