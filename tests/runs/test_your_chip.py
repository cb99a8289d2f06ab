"""Suites with a circuit or an energy table, and what-if."""

import json

import pytest

import readoutbench as rb
from readoutbench._runner.what_if import _parse
from support import cli, computed, mistake, tiny_suite


def ranked(folder, rules, techniques):
    ranking = rb.run(tiny_suite(folder, rules, techniques), out=folder / "out", jobs=1)
    return ranking.set_index("technique")


def test_a_mismatch_makes_the_ranked_settings_overlap(tmp_path):
    rules = 'tiers = "lossless"\ncircuit.reference_mismatch = 1.5'
    rows = ranked(tmp_path, rules, '["two-step", "mrss", "drss"]')
    for name in "two-step", "mrss", "drss":
        assert int(rows.loc[name, "settings"].rpartition("overlap=")[2].split(",")[0]) > 1
    assert rows.loc["look-ahead-limit", "status"] == "not applicable"
    assert "its own clock count" in rows.loc["look-ahead-limit", "reason"]


def test_ranking_by_an_event_chooses_other_settings_and_another_leader(tmp_path):
    techniques, tier = '["sar", "predictive-sar"]', 'tiers = "lossless"\n'
    by_speed = ranked(tmp_path, tier, techniques)
    assert by_speed.loc[["sar", "predictive-sar"], "rank"].tolist() == [1, 2]
    assert by_speed["energy_status"].to_dict()["look-ahead-limit"] == "declared"
    assert by_speed.loc["ssr", "gated_activity"] == pytest.approx(110.5 / 256, abs=0.01)

    rules = tier + 'rank_by = "dac_decisions"\ndatasets = ["charts/dark"]\ncrop = [24, 64]'
    rows = ranked(tmp_path, rules, techniques)
    assert rows.query("division == 'column-dac'").index.tolist() == ["predictive-sar", "sar"]
    assert rows.loc["predictive-sar", "cost_at_tier"] < rows.loc["sar", "cost_at_tier"] == 8
    cases = rb.load_results(tmp_path / "out").query("technique == 'predictive-sar'")
    cases = cases.groupby("settings").filter(lambda scenes: scenes["lossless"].all())
    means = cases.groupby("settings")["dac_decisions"].mean()
    assert rows.loc["predictive-sar", "settings"] == means.idxmin()


def test_joules_power_and_the_figure_of_merit(tmp_path):
    rules = """
        bits = 8
        tiers = "snr-1"
        rank_by = "joules"
        sensor = {full_well = 300, read_noise = 9, black_level = 30}
        sweeps.sar.dropped_bits = 0
        timing = {clock_hz = 1e6, rows = 100, row_overhead = 2}
        energy = {dac_decisions = 2e-12, comparator_clocks = 1e-12, samples = 6e-12}
    """
    sar = ranked(tmp_path, rules, '["sar"]').loc["sar"]
    assert sar["joules"] == pytest.approx(30e-12, abs=0)
    assert sar["watts_per_column"] == pytest.approx(32e-12 / 10e-6)  # on in the overhead too
    assert sar["noise_energy"] / 30e-12 == pytest.approx(9, rel=0.05)
    cli("site", tmp_path / "out")
    assets = tmp_path / "out" / "site" / "assets"
    assert "ranks by the fewest joules" in (assets / "catalogue.js").read_text("utf-8")
    assert '"joules":3e-11' in (assets / "views0.js").read_text("utf-8")


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ('rank_by = "joules"', r"needs an \[energy\] table"),
        ("[energy]", "at least one of comparator_clocks"),
        ("energy.counter_clock = 1", "did you mean 'counter_clocks'"),
        ('circuit.settle_to = "lsb"', "window or code"),
    ],
)
def test_a_mistake_in_those_tables(tmp_path, rules, message):
    with pytest.raises(rb.UserError, match=message):
        ranked(tmp_path, rules, '["sar"]')


def test_what_if_chooses_settings_anew_finds_the_change_of_lead_and_resumes(tmp_path):
    words = "what-if", tiny_suite(tmp_path, techniques='["two-step", "drss"]'), "--jobs", 1
    words += "--tier", "lossless"
    first = cli(*words, "--vary", "slew=1,64", "--json", cwd=tmp_path)
    found = json.loads(first.stdout)
    assert {"division": "multi-ramp", "between": [1, 64], "from": ["drss"], "to": ["two-step"]} in (
        found["changes_of_lead"]
    )
    assert (tmp_path / "results/what-if/tiny-slew.png").stat().st_size > 5000

    again = cli(*words, "--vary", "slew=64", cwd=tmp_path)
    assert (computed(again), "The lead stays with two-step." in again.stdout) == (0, True)

    timing = cli(*words, "--vary", "row_overhead=0:32:32", "--json", cwd=tmp_path)
    rates = [
        r["frame_rate"]
        for r in json.loads(timing.stdout)["ranking"]
        if r["technique"] == "two-step"
    ]
    assert rates[0] == pytest.approx(2 * rates[1])
    assert computed(timing) < computed(first)


@pytest.mark.parametrize(
    ("vary", "values"),
    [
        ("slew=4:64", [4, 8, 16, 32, 64]),
        ("circuit.settling=0:2", [0, 0.5, 1, 1.5, 2]),
        ("jump_cost=1:0.1:1.3", [1, 1.1, 1.2, 1.3]),
        ("clock_hz=[1e6 2e6]", [1e6, 2e6]),
        ("settle_to=window,code", ["window", "code"]),
    ],
)
def test_values_to_vary(vary, values):
    assert _parse(vary)[1] == values


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("read_noise=1,2", "has no [sensor]"),
        ("slow=1", "did you mean 'slew'"),
        ("slew=64:4", "write slew=4:64"),
        ("slew=8,0", "above 0"),
    ],
)
def test_a_bad_value_is_named_before_any_work(tmp_path, vary, message):
    assert message in mistake("what-if", "quick", "--vary", vary, cwd=tmp_path)
    assert not list(tmp_path.iterdir())


def test_what_if_varies_the_sensor(tmp_path):
    rules = 'bits = 8\ntiers = "snr-1"\nsensor = {full_well = 300, read_noise = 3}'
    words = "what-if", tiny_suite(tmp_path, rules, '["ssr"]'), "--vary", "read_noise=3,40", "--json"
    rows = json.loads(cli(*words, cwd=tmp_path).stdout)["ranking"]
    quiet, noisy = (row["speedup"] for row in rows if row["technique"] == "ssr")
    assert noisy > quiet  # noise hides coarser steps
