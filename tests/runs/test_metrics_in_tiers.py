"""A mean over scenes must not hide a bad one, and a metric's trouble is not a technique's."""

import json

import pytest

import readoutbench as rb
from support import CRASH, CRASHED, cli, computed, tiny_suite, write, write_scene

METRIC = """
import faulthandler
import numpy as np
import readoutbench as rb

def compute(trial):
    {body}
    return np.abs(trial.codes.astype(int) - trial.reference).max()

@rb.hookimpl
def readoutbench_metrics():
    return [rb.Metric(name="m", compute=compute, needs="reference", better="lower", version="{v}")]
"""


def entry(ranking, technique):
    return ranking.set_index("technique").loc[technique]


def test_one_exact_scene_does_not_carry_a_psnr_tier(tmp_path):
    suite = tiny_suite(tmp_path, 'datasets = "charts/dark"\ntiers = "psnr-45"', '["ar"]')
    ar = entry(rb.run(suite, out=tmp_path / "out"), "ar")
    assert 45 <= ar["quality"] < 60
    assert ar["worst_quality"] > 43


def test_a_scene_too_small_to_score_is_warned_of(tmp_path):
    suite = tiny_suite(tmp_path, 'tiers = "ssim-0.9"')
    write_scene(tmp_path / "scenes" / "strip.png", spread=40, shape=(4, 64))
    with pytest.warns(rb.ReadoutWarning, match="ssim has no value on strip.png"):
        assert entry(rb.run(suite, out=tmp_path / "out"), "ssr")["status"] == "refereed"


def test_a_setting_that_makes_a_scene_unscorable_misses_the_tier(tmp_path):
    body = "if np.ptp(trial.codes) == 0: raise rb.NoValue('flat')"
    suite = tiny_suite(tmp_path, 'tiers = "m-200"\nsweeps.ssr.step = [1, 64]')
    with rb.plugin_files(write(tmp_path / "m.py", METRIC.format(body=body, v=1))):
        assert entry(rb.run(suite, out=tmp_path / "out"), "ssr")["settings"] == "step=1"


def test_scores_of_an_older_metric_are_not_ranked_with_new_ones(tmp_path):
    run = "run", tiny_suite(tmp_path, 'tiers = "m-2"'), "--plugin", "m.py", "--no-site"
    for version, only in (1, "sslar"), (2, "ssr"):
        write(tmp_path / "m.py", METRIC.format(body="pass", v=version))
        cli(*run, "-t", only, cwd=tmp_path)
    assert "m version 1, not 2" in entry(rb.rank(tmp_path / "results"), "sslar")["reason"]


@pytest.mark.parametrize("needs", ["reference", "sensor"])
def test_a_metric_that_kills_its_worker_fails_alone(tmp_path, needs):
    source = METRIC.format(body=CRASH, v=1).replace('needs="reference"', f'needs="{needs}"')
    write(tmp_path / "m.py", source)
    rules = 'bits = 8\ntiers = ["ssim-0.9", "m-2"]\nsensor.full_well = 900'
    run = "run", tiny_suite(tmp_path, rules), "--plugin", "m.py", "--no-site", "--json"
    done = cli(*run, cwd=tmp_path)
    assert "m has no value" in done.stderr
    rows = {row["tier"]: row for row in json.loads(done.stdout) if row["technique"] == "sslar"}
    assert rows["ssim-0.9"]["status"] == "refereed"
    assert rows["m-2"]["status"] == "unmet"
    assert CRASHED in rows["m-2"]["reason"]


def test_a_metric_that_died_once_is_tried_again_by_the_next_run(tmp_path):
    body = f"if not os.path.exists('died'): open('died', 'w').close(); {CRASH}"
    write(tmp_path / "m.py", "import os" + METRIC.format(body=body, v=1))
    suite = tiny_suite(tmp_path, 'tiers = "m-2"', '["ssr"]')
    run = "run", suite, "--plugin", "m.py", "--no-site", "--jobs", 1
    first = cli(*run, cwd=tmp_path)
    assert entry(rb.rank(tmp_path / "results"), "ssr")["status"] == "unmet"
    assert 0 < computed(cli(*run, cwd=tmp_path)) < computed(first)
    assert entry(rb.rank(tmp_path / "results"), "ssr")["settings"] == "step=5"


ONE_ARRAY = """
import numpy as np
import readoutbench as rb

OUTPUT = np.zeros((24, 64), np.uint8)

class Reusing(rb.Technique):
    name = "reusing"
    error: int = 0
    unused: int = 0

    @classmethod
    def sweep(cls, chip):
        return rb.grid(error=[1, 2], unused=[0, 1])

    def fast(self, frame):
        OUTPUT[:] = frame.codes
        OUTPUT[0, 0] += self.error
        return OUTPUT, 9

@rb.hookimpl
def readoutbench_techniques():
    return [Reusing]
"""


def test_settings_share_a_score_only_where_every_code_is_equal(tmp_path):
    suite = tiny_suite(tmp_path, 'tiers = "m-200"', '["reusing"]')
    metric = write(tmp_path / "m.py", METRIC.format(body="", v=1))
    with rb.plugin_files(metric, write(tmp_path / "reusing.py", ONE_ARRAY)):
        rb.run(suite, out=tmp_path / "out")
    cases = rb.load_results(tmp_path / "out").query("technique == 'reusing'")
    assert cases["m"].tolist() == [1, 1, 2, 2] * 3
