"""What the pages say, of results made for the purpose."""

import json
import shutil
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

import readoutbench as rb
from readoutbench_leaderboard.board import read_board
from readoutbench_leaderboard.site import rules, what_if
from readoutbench_leaderboard.site.leaders import leaders
from readoutbench_leaderboard.site.leads import Stage, changes_of_lead
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.site.views import views_of
from support import ROOT, cli, tiny_suite, write

pytestmark = pytest.mark.xdist_group("sentences")

RESULTS = ROOT / "leaderboard" / "results"
NAMES = Names(
    SimpleNamespace(
        ranking=pd.DataFrame({"technique": ["a"], "full_name": ["Alpha"]}),
        techniques={
            "predictive-ramp": {"listed_as": "proposal", "package": "readoutbench"},
            "early-stop": {"listed_as": "control", "package": "readoutbench"},
        },
    )
)


def stage(at, detail="", **ranks):
    rows = [{"technique": name.replace("_", "-"), "rank": n} for name, n in ranks.items()]
    return Stage(at, rows, detail)


def test_a_tie_that_forms_is_a_change_of_lead_and_a_reordered_tie_is_none():
    stages = [stage("1", a=1, b=2), stage("2", a=1, b=1), stage("3", b=1, a=1)]
    stages += [stage("4", a=1, b=1, c=1), stage("5", c=1, b=1, a=3), stage("6")]
    assert [*changes_of_lead(stages, NAMES, in_order=True)] == [
        "The lead is held by Alpha (`a`) at 1. "
        "Between 1 and 2 it changes, and then is shared by Alpha (`a`) and `b`. "
        "Between 3 and 4, the tie takes in `c`. "
        "Between 4 and 5, the tie loses Alpha (`a`). "
        "Between 5 and 6 it changes, and then is held by none, since none reaches the quality."
    ]


def test_the_lead_is_also_told_without_proposals_and_controls():
    stages = [
        stage("x", "if hot", predictive_ramp=1, early_stop=2, b=2, c=2),
        stage("x", "if cold", predictive_ramp=1, c=2, b=3),
        stage("y", "if hot", predictive_ramp=1, c=2, b=3),
        stage("y", "if cold", predictive_ramp=1, c=2, b=3),
    ]
    assert [*changes_of_lead(stages, NAMES, in_order=False)] == [
        "The lead is held by `predictive-ramp` throughout.",
        "Without proposals and reference points, the lead depends on the conditions. "
        "In x if hot, it is shared by `b` and `c`. In x if cold and y, it is held by `c`.",
    ]


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """A user's results with a what-if."""
    folder = tmp_path_factory.mktemp("own")
    suite = tiny_suite(folder, techniques='["two-step", "drss"]')
    cli("run", suite, "--no-site", "--jobs", 1, cwd=folder)
    vary = "--vary", "slew=64,1", "--tier", "lossless", "--jobs", 1
    cli("what-if", suite, *vary, cwd=folder)
    return folder / "results"


def test_a_users_own_suite_opens_first_and_then_the_most_realistic(own, tmp_path):
    files = [RESULTS / suite / "ssr.jsonl" for suite in ("standard", "sensor-12", "camera-12")]
    renamed = files[-1].read_text("utf-8").replace('"name":"camera-12"', '"name":"chip-12"')
    files.append(write(tmp_path / "ssr.jsonl", renamed))
    order = [suite.name for suite in read_board([*files, own]).by_realism]
    assert order == ["tiny", "chip-12", "camera-12", "sensor-12", "standard"]


def test_any_converter_may_be_a_proposal_or_a_control():
    names = "predictive-ramp", "fitted-ramp", "ar", "sslar", "ssr"
    board = read_board([RESULTS / "camera-12" / f"{name}.jsonl" for name in names])
    [suite], names = board.suites, Names(board)
    assert [row["technique"] for row in leaders(suite, names)] == ["ar"]
    assert names.standing("predictive-ramp") == "this project's own proposal, with no silicon"
    infos = suite.facts["techniques"]
    infos["predictive-ramp"]["listed_as"] = ""
    infos["sslar"] |= {"listed_as": "proposal", "package": "theirs"}  # it has a chip
    names = Names(replace(board))
    assert [row["technique"] for row in leaders(suite, names)] == ["predictive-ramp"]
    assert names.standing("sslar") == "a proposal"


def test_a_what_if_is_told_from_low_to_high(own):
    board = read_board([own])
    [section] = what_if.sections(board.suites[0], Names(board))
    [panel] = [panel for panel in section.panels if panel.division == "multi-ramp"]
    assert panel.sentences == [
        "The lead is held by Differential-ramp single slope (`drss`) at slew 1. Between slew 1 "
        "and slew 64 it changes, and then is held by Two-step single slope (`two-step`)."
    ]


@pytest.mark.parametrize(
    ("file", "keys", "value", "reason"),
    [
        ("suite.json", ["suite", "overheads", "fallback_cost"], 7, "other overheads"),
        ("suite.json", ["suite", "scenes", 0, "pixels"], "00", "other pixels"),
        ("suite.json", ["suite", "method"], 99, "method"),
        ("suite.json", ["suite", "tiers", 0, "name"], "other", "tier lossless has changed"),
        ("drss.jsonl", ["technique", "source"], "00", "another version or sweep of drss"),
        ("two-step.jsonl", ["settings"], [""], "another version or sweep of two-step"),
    ],
)
def test_a_stale_what_if_has_no_figures(own, tmp_path, file, keys, value, reason):
    path = shutil.copytree(own, tmp_path / "results") / "tiny" / file
    first, rest = path.read_text("utf-8").split("\n", 1)
    part = header = json.loads(first)
    for key in keys[:-1]:
        part = part[key]
    part[keys[-1]] = value
    write(path, f"{json.dumps(header)}\n{rest}")
    [summary] = rb.describe_results(tmp_path / "results")["tiny"]["what_if"]
    assert reason in summary["stale"]
    assert summary["lines"] == []


def test_a_damaged_what_if_is_passed_over(own, tmp_path):
    write(shutil.copytree(own, tmp_path / "results") / "what-if" / "torn.json", '{"format": 1')
    with pytest.warns(rb.ReadoutWarning, match="torn.json is damaged"):
        assert len(rb.describe_results(tmp_path / "results")["tiny"]["what_if"]) == 1


def test_results_of_the_first_release_have_only_short_names():
    board = read_board([ROOT / "tests" / "formats" / "results-1"])
    assert Names(board).prose("sslar") == "`sslar`"
    assert views_of(board.suites[0])["rows"]["lossless fixed on-average "]


def test_the_rules_keep_only_links_that_a_site_without_the_manual_has(tmp_path, monkeypatch):
    text = (
        "[a](circuit.md#energy) [b\nc](scenes.md) ![d](ramp.svg) [e](#flags) [f](https://x.org/f)"
    )
    monkeypatch.setattr(rules, "SOURCE", write(tmp_path / "docs" / "rules.md", text))
    write(tmp_path / "scenes.md", "")
    copied = (tmp_path / rules.copy_rules(tmp_path)).read_text("utf-8")
    assert copied == "a [b\nc](scenes.md)  [e](#flags) [f](https://x.org/f)"
