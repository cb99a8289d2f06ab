"""The figures that the README and the manual quote are those of the product."""

import re

import pytest

import readoutbench as rb
from support import ROOT

RESULTS = ROOT / "leaderboard" / "results"
README = (ROOT / "README.md").read_text("utf-8")


def table_rows(text):
    return {
        name: [cell.strip() for cell in cells.split("|")]
        for name, cells in re.findall(r"^\| `([\w-]+)`[^|]*\|( \d.*) \|$", text, re.MULTILINE)
    }


def shared_ramps(ranking, tier):
    chosen = ranking[(ranking["tier"] == tier) & (ranking["division"] == "shared-ramp")]
    return chosen.dropna(subset="rank").set_index("technique")


def test_the_readmes_table_and_what_it_says_of_it():
    ranking = rb.rank(RESULTS / "chip-12").query("tier == 'snr-0.1'").set_index("technique")
    quoted = re.findall(
        r"^\| `([\w-]+)`.* \| (.*) \| ([\d.]+) \| ([\d.]+) \|$", README, re.MULTILINE
    )
    assert len(quoted) == 7
    for name, *cells in quoted:
        hardware, speedup = ranking.loc[name, ["hardware", "speedup_at_tier"]]
        gain = (4112 + 400) / (4112 / speedup + 400)
        assert cells == [hardware, f"{speedup:.1f}", f"{gain:.1f}"], name
    assert quoted[0][0] == ranking["speedup_at_tier"].idxmax()
    assert set(ranking.query("rank == 1").index) <= {name for name, *_ in quoted}


def test_the_readme_on_other_suites():
    text = " ".join(README.split())
    ideal = shared_ramps(rb.rank(RESULTS / "standard"), "ssim-0.98")["speedup_at_tier"]
    assert f"line time, it gives {ideal['sslar']:.1f}." in text
    digital = rb.rank(RESULTS / "chip-12-cds").query("tier == 'snr-0.1'").set_index("technique")
    speedups = digital["speedup_at_tier"]
    assert f"`{speedups.idxmax()}` leads with {speedups.max():.1f}." in text


@pytest.mark.parametrize("suite", ["chip-12", "chip-12-cds"])
def test_the_readme_on_a_wide_spread_of_delays(suite):
    what_ifs = rb.describe_results(RESULTS / suite)[suite]["what_if"]
    [spread] = [each for each in what_ifs if each["key"] == "delay_spread"]
    lines = [line for line in spread["lines"] if line["line_time"] == "fixed"]
    figures = {line["technique"]: line["figures"][spread["values"].index(1)] or 0 for line in lines}
    ramps = [figures[line["technique"]] for line in lines if line["division"] == "shared-ramp"]
    assert max(ramps) < figures["sar"]


def test_the_readme_on_low_light():
    speedups = shared_ramps(rb.rank(RESULTS / "low-light"), "read-noise-5")["speedup_at_tier"]
    assert speedups["predictive-ramp"] < 0.75 * speedups.max()


def test_the_readme_counts_the_converters():
    infos = rb.describe_results(RESULTS / "standard")["standard"]["techniques"]
    built_in = {name for name, info in infos.items() if info["package"] == "readoutbench"}
    converters = built_in - {"look-ahead-limit"}
    assert f"simulates {len(converters)} column and pixel converters" in README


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
