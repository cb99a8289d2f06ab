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


@pytest.mark.parametrize("path", sorted(HERE.glob("results-1/*/*.jsonl")), ids=lambda p: p.stem)
def test_nothing_of_results_1_is_lost_on_the_way_through(path, tmp_path):
    write_file(tmp_path / "again.jsonl", read_file(path))
    before, after = (
        [*map(json.loads, p.read_text("utf-8").splitlines())]
        for p in (path, tmp_path / "again.jsonl")
    )
    added = {"circuit": rb.Circuit().model_dump(), "energy": None, "rank_by": "speedup"}
    before[0] |= {"format": 2, "suite": before[0]["suite"] | added}
    assert after == before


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


def test_suite_2():
    suite = load_suite(HERE / "suite-2.toml")
    assert (suite.circuit.slew, suite.energy.samples, suite.rank_by) == (16, 7e-15, "joules")
    assert suite.circuit.model_fields_set == set(rb.Circuit.model_fields)


def test_suite_1():
    suite = load_suite(HERE / "suite-1.toml")
    assert suite.model_fields_set == set(type(suite).model_fields) - {
        "circuit",
        "energy",
        "rank_by",
    }
    assert list(suite.sweep("sslar")) == [{"step": 4, "threshold": 0}, {"step": 8, "threshold": 9}]
    assert (suite.sensor.full_well, suite.timing.rows, suite.overheads.jump_cost) == (900, 480, 1.5)
