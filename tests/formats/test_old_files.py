"""Files of every released format open whole. The samples beside this file are never edited."""

import json
import math
from pathlib import Path

import pytest

import readoutbench as rb
from readoutbench._results.records import RESULT_FORMAT
from readoutbench._results.store import read_file, write_file
from readoutbench._suites.suite import SUITE_FORMAT, load_suite

HERE = Path(__file__).parent


def test_there_is_a_sample_of_each_format():
    assert all((HERE / f"results-{n}").is_dir() for n in range(1, RESULT_FORMAT + 1))
    assert all((HERE / f"suite-{n}.toml").is_file() for n in range(1, SUITE_FORMAT + 1))


def test_results_1():
    ranking = rb.rank(HERE / "results-1").query("tier == 'lossless'").set_index("technique")
    assert ranking["status"].to_dict() == {
        "ssr": "refereed",
        "sslar": "refereed",
        "look-ahead-limit": "declared",
        "wishful": "disputed",
        "raises": "failed",
        "floating-point": "not applicable",
    }
    assert (ranking.loc["ssr", "speedup"], ranking.loc["ssr", "psnr"]) == (1, float("inf"))
    assert len(rb.load_results(HERE / "results-1")) == 2 * (1 + 2 + 1 + 1)
    exhibit = rb.describe_results(HERE / "results-1")["sample"]["techniques"]["sslar"]["exhibit"]
    assert exhibit["error"].shape == (16, 64)


def holds(new, old):
    """Whether every old value is in its place; there may be new keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("results-*/*/*.jsonl")), ids=lambda p: f"{p.parts[-3]}-{p.stem}"
)
def test_nothing_is_lost_on_the_way_through(path, tmp_path):
    write_file(tmp_path / "again.jsonl", read_file(path))
    (old, *old_lines), (new, *new_lines) = (
        [*map(json.loads, p.read_text("utf-8").splitlines())]
        for p in (path, tmp_path / "again.jsonl")
    )
    assert new_lines == old_lines
    assert holds(new, old | {"format": RESULT_FORMAT})


def test_what_results_1_meant_by_the_keys_that_they_lack():
    header = read_file(HERE / "results-1/sample/ssr.jsonl").header
    suite = header.suite
    assert (suite.circuit, suite.energy, suite.rank_by) == (rb.Circuit(), None, "speedup")
    assert (header.release, suite.line_time, suite.scenes[0].cfa) == ("0.1.0", "variable", None)


def test_results_1_rank_under_a_fixed_line_time_too():
    ranking = rb.rank(HERE / "results-1", line_time="fixed").query("tier == 'lossless'")
    [sslar] = ranking.query("technique == 'sslar'").itertuples()
    cases = rb.load_results(HERE / "results-1").query("technique == 'sslar'")
    lossless = cases.groupby("settings").filter(lambda scenes: scenes["lossless"].all())
    assert sslar.speedup_at_tier == lossless.groupby("settings")["slowest_row_speedup"].min().max()
    assert sslar.status == "refereed"


def test_results_1_have_no_counted_events():
    ranking = rb.rank(HERE / "results-1").dropna(subset="speedup")
    assert set(ranking["energy_status"]) == {"declared"}
    assert ranking.query("technique == 'ssr'")["activity"].max() == 1


def test_results_2():
    ranking = rb.rank(HERE / "results-2").set_index("technique")
    assert ranking.loc["sar", ["dac_decisions", "energy_status"]].tolist() == [8, "counted"]
    assert ranking.loc["ssr", "speedup"] == pytest.approx(1)
    assert ranking.loc["ssr", "comparator_clocks"] == pytest.approx(256 * 1.5 * math.log(2))
    assert rb.describe_results(HERE / "results-2")["sample"]["energy"]["samples"] == 7e-15


def test_results_3():
    [sslar] = rb.rank(HERE / "results-3").query("technique == 'sslar'").itertuples()
    assert (sslar.line_time, sslar.release, sslar.status) == ("fixed", "0.2.0", "refereed")
    assert sslar.full_name == "Single-slope look-ahead ramp"
    described = rb.describe_results(HERE / "results-3")["sample"]
    assert [scene["cfa"] for scene in described["scenes"]] == ["rggb", "rggb"]
    assert described["techniques"]["sslar"]["papers"][0]["year"] == "2020"


def test_results_4():
    ranking = rb.rank(HERE / "results-4").set_index(["technique", "tier"])
    assert ranking.loc["cms", "read-noise-6"]["uses"] == "feedback, 4 samples"
    assert ranking.loc["tdc-interpolated", "read-noise-10"]["status"] == "outside the rules"
    [tier, _] = rb.describe_results(HERE / "results-4")["sample"]["tiers"]
    assert (tier["picture"]["metric"], tier["picture"]["limit"]) == ("snr-loss", 2)


def test_results_5():
    described = rb.describe_results(HERE / "results-5")["sample"]
    info, circuit = described["techniques"]["log-ramp"], described["circuit"]
    assert (info["licence"], info["listed_as"]) == ("MIT", "proposal")
    assert '"git+https://example.org/log-ramp.git@' in info["install_line"]
    assert (circuit["settle_to"], circuit["latency"], circuit["delay_spread"]) == (
        "decision",
        4,
        0.25,
    )


def test_results_6():
    ranking = rb.rank(HERE / "results-6").set_index("technique")
    two_step, pixels = ranking.loc["two-step"], ranking.loc["self-reset"]
    assert two_step["hardware"] == "1 ramp, 1 hold capacitor, 1 comparator"
    assert (two_step["tier_holds"], two_step["unpriced"]) == ("in-every-scene", "1 hold capacitor")
    assert two_step["milliwatts"] == pytest.approx(1 + 200 * 1e-3)
    assert 1 < two_step["as_published_speedup"] < two_step["speedup"]
    assert ranking.loc["mrss", "reason"] == "it needs 2 ramps, and the suite allows 1"
    assert pixels["memory_bits"] == 11
    assert pixels["frame_clocks"] == pytest.approx(4 * 500 + 255 + 11 * 100 * 200 / 32)


def test_results_before_6_have_no_bill():
    ranking = rb.rank(HERE / "results-5")
    assert set(ranking["hardware"]) == {""}
    assert ranking["ramps"].isna().all()


def test_suite_6():
    suite = load_suite(HERE / "suite-6.toml")
    assert (suite.hardware.ramps, suite.hardware.dac_bits, suite.power.ramps) == (1, "depth", 1e-3)
    assert (suite.circuit.reset_range, suite.sensor.exposure_clocks) == (16, 500)
    assert (suite.timing.columns, suite.timing.frame_rate, suite.timing.bus_bits) == (200, 60, 32)


def test_what_if_1():
    [summary] = rb.describe_results(HERE / "what-if-1")["sample"]["what_if"]
    assert (summary["key"], summary["values"], summary["stale"]) == ("slew", [1, 4], "")
    assert {line["technique"] for line in summary["lines"]} == {"ssr", "sslar"}


def test_suite_5():
    plain, raw, light = (suite := load_suite(HERE / "suite-5.toml")).images
    assert plain.options_over(suite.read) == suite.read
    assert (raw.bits, raw.black, raw.packing, raw.shape) == (10, 64, "high-first", (480, 640))
    assert (Path(light.path), light.white) == (HERE / "desk.exr", 112)


def test_suite_4():
    suite = load_suite(HERE / "suite-4.toml")
    assert (suite.picture, suite.circuit.flash_phases) == ("snr-2", 4)


def test_suite_3():
    suite = load_suite(HERE / "suite-3.toml")
    assert (suite.line_time, suite.sensor.cfa) == ("fixed", "rggb")
    assert (suite.read.cfa, suite.read.black, suite.read.dither) == ("gbrg", 4, True)


def test_suite_2():
    suite = load_suite(HERE / "suite-2.toml")
    assert (suite.circuit.slew, suite.energy.samples, suite.rank_by) == (16, 7e-15, "joules")
    assert suite.circuit.model_fields_set == set(rb.Circuit.model_fields) - {
        "flash_phases",
        "latency",
        "delay_spread",
        "reset_range",
    }


def test_suite_1():
    suite = load_suite(HERE / "suite-1.toml")
    assert suite.model_fields_set == set(type(suite).model_fields) - {
        "circuit",
        "energy",
        "rank_by",
        "line_time",
        "picture",
        "tier_holds",
        "hardware",
        "power",
    }
    assert list(suite.sweep("sslar")) == [{"step": 4, "threshold": 0}, {"step": 8, "threshold": 9}]
    assert (suite.sensor.full_well, suite.timing.rows, suite.overheads.jump_cost) == (900, 480, 1.5)
