"""The figures that the README and the manual quote are those of the product."""

import re

import pytest

import readoutbench as rb
from support import ROOT

RESULTS = ROOT / "leaderboard" / "results"
README = (ROOT / "README.md").read_text("utf-8")
COLUMNS = [
    (suite, tier, line_time)
    for suite, tier in [("camera-12", "snr-0.1"), ("standard", "ssim-0.98")]
    for line_time in ("fixed", "variable")
]


def table_rows(text):
    return {
        name: [cell.strip() for cell in cells.split("|")]
        for name, cells in re.findall(r"^\| `([\w-]+)`[^|]*\|( \d.*) \|$", text, re.MULTILINE)
    }


def shared_ramps(ranking, tier):
    chosen = ranking[(ranking["tier"] == tier) & (ranking["division"] == "shared-ramp")]
    return chosen.dropna(subset="rank").set_index("technique")


@pytest.mark.parametrize(("suite", "tier", "line_time"), COLUMNS)
def test_the_readmes_table_and_what_it_says_of_it(suite, tier, line_time):
    ranked = shared_ramps(rb.rank(RESULTS / suite, line_time=line_time), tier)
    speedups, ranks, quoted = ranked["speedup_at_tier"], ranked["rank"], table_rows(README)
    assert set(quoted) == set(ranked.index)
    for name, cells in quoted.items():
        tie = "=" * int((ranks == ranks[name]).sum() > 1)
        expected = f"{speedups[name]:.1f} ({ranks[name]}{tie})"
        assert cells[COLUMNS.index((suite, tier, line_time))] == expected, name
    if line_time == "fixed":
        assert speedups[["sslar", "asslar", "ccm-switch"]].max() < speedups["ar"]


def test_the_readme_on_a_slow_reference():
    what_ifs = rb.describe_results(RESULTS / "standard")["standard"]["what_if"]
    [slew] = [each for each in what_ifs if each["key"] == "slew"]
    ours = [line for line in slew["lines"] if line["technique"] == "predictive-ramp"]
    assert [line["ranks"][slew["values"].index(4)] > 1 for line in ours] == [True, True]


def test_the_readme_on_low_light():
    speedups = shared_ramps(rb.rank(RESULTS / "low-light"), "read-noise-5")["speedup_at_tier"]
    assert speedups["predictive-ramp"] < 0.75 * speedups.max()


def test_the_readme_counts_the_converters():
    converters = set(rb.rank(RESULTS / "standard")["technique"]) - {"look-ahead-limit"}
    assert f"ranks {len(converters)} column and pixel converters" in README


@pytest.mark.filterwarnings("ignore:the scenes of camera-12-images cover")
def test_the_check_on_another_camera(reference_data, tmp_path):
    page = (ROOT / "docs" / "suite-reference.md").read_text("utf-8")
    quoted = table_rows(page.partition("### A check on another camera")[2])
    assert len(quoted) == 3
    frames = {"images": reference_data / "raw-check", "bits": 14, "cfa": "rggb"}
    ranking = rb.run("camera-12", out=tmp_path, techniques=list(quoted), **frames)
    speedups = shared_ramps(ranking, "snr-0.1")["speedup_at_tier"]
    for name, cells in quoted.items():
        assert cells == [f"{speedups[name]:.1f}", f"{speedups[name] / speedups['ar']:.2f}"]
