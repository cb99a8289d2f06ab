"""`make results` mends any failure here."""

import json
import re

import pytest

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources
from readoutbench._results.folders import read_folders
from readoutbench._runner.plan import make_plan, open_results
from readoutbench._runner.pools import local_pool, setup_for
from readoutbench._suites.suite import load_suite
from support import ROOT, cli

RESULTS = ROOT / "leaderboard" / "results"
SUITES = sorted(set(registry().suites) - {"quick"})
BUILT_IN = [
    name
    for name, plugin in registry().techniques.plugins.items()
    if plugin.package == "readoutbench"
]


@pytest.fixture(params=SUITES)
def suite(request, tmp_path, monkeypatch):
    if request.param in ("gb82", "camera-12"):
        monkeypatch.setenv("READOUTBENCH_CACHE", str(tmp_path / "cache"))
        cli("fetch", request.param, "--from", request.getfixturevalue("reference_data"))
    return request.param


@pytest.mark.filterwarnings("ignore:.*needs its trained model")
def test_they_are_of_todays_suites_techniques_and_sweeps(suite, tmp_path):
    sources = Sources(registry())
    plan = make_plan(load_suite(suite), tmp_path, BUILT_IN, sources, skip_unreadable=False)
    with local_pool(setup_for(BUILT_IN, [], sources, 60), jobs=1) as pool:
        open_results(plan, pool, sources)
    stored = read_folders([RESULTS / suite])[suite]
    assert stored.edition == plan.edition
    for name, results in plan.techniques.items():
        # An edit that changes no figure and no word of a page does not make them stale.
        unchecked = {"metrics": True, "technique": {"source", "version"}}
        assert stored.files[name].header.model_dump(
            exclude=unchecked
        ) == results.file.header.model_dump(exclude=unchecked)


def test_a_sample_of_them_comes_out_the_same(suite, tmp_path):
    receipts = json.loads(
        cli("merge", RESULTS / suite, "--verify", "--json", "--out", tmp_path).stdout
    )
    ranking = rb.rank(RESULTS / suite).query(
        "status != 'not applicable' and technique in @BUILT_IN"
    )
    assert sum(receipt["verified"] for receipt in receipts) == ranking["technique"].nunique() > 0


def test_every_technique_stands_somewhere_and_none_is_barred():
    ranking = rb.rank(RESULTS)
    assert set(ranking.dropna(subset="speedup")["technique"]) >= set(BUILT_IN)
    declared = set(
        ranking.query("status == 'declared' and division != 'pixel-parallel'")["technique"]
    )
    assert declared & set(BUILT_IN) == {"look-ahead-limit"}
    assert set(ranking["status"]) == {"refereed", "declared", "unmet", "not applicable"}
    assert (
        ranking.query("suite == 'standard'")
        .dropna(subset="speedup")[["brisque", "niqe", "piqe"]]
        .notna()
        .all(axis=None)
    )


def test_the_readme_quotes_them():
    speedups = rb.rank(RESULTS / "standard").set_index(["technique", "tier"])["speedup"]
    quoted = re.findall(
        r"^\| `(.+?)` \| ([\d.]+) \| ([\d.]+) \|", (ROOT / "README.md").read_text("utf-8"), re.M
    )
    assert len(quoted) == 6
    for name, *figures in quoted:
        assert figures == [f"{speedups[name, tier]:.1f}" for tier in ("ssim-0.98", "lossless")]
