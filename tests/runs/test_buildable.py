"""A ranking that can be built: limits on hardware, every scene, and each converter as itself."""

import re

import pytest

import readoutbench as rb
from support import cli, in_process, tiny_suite

pytestmark = pytest.mark.xdist_group("buildable")

SENSOR = "bits = 10\nsensor = {full_well = 5700, read_noise = 4.5, black_level = 16}\n"


def ranked(folder, rules, techniques, **options):
    ranking = rb.run(tiny_suite(folder, rules, techniques), out=folder / "out", jobs=1, **options)
    return ranking.set_index("technique")


def test_one_ramp_and_no_dac(tmp_path, capsys):
    rules = 'tiers = "lossless"\nhardware = {ramps = 1, dac_bits = 0}'
    rows = ranked(tmp_path, rules, '["two-step", "mrss", "sar"]')
    assert rows.loc["two-step", "hardware"] == "1 ramp, 1 hold capacitor, 1 comparator"
    assert rows.loc["mrss", "reason"] == "it needs 2 ramps, and the suite allows 1"
    assert re.fullmatch(
        r"it needs \d DAC bits, and the suite allows none", rows.loc["sar", "reason"]
    )
    assert rows["rank"].dropna().index.tolist() == ["ssr", "two-step"]
    printed = " ".join(in_process(capsys, "rank", tmp_path / "out").split())
    assert all(
        rows.loc[name, key] in printed
        for name, key in [("two-step", "hardware"), ("sar", "reason")]
    )


@pytest.mark.parametrize("ramps", [3, 5])
def test_a_sweep_uses_all_the_ramps_that_it_may(tmp_path, ramps):
    mrss = ranked(tmp_path, f'tiers = "lossless"\nhardware.ramps = {ramps}', '["mrss"]').loc["mrss"]
    assert (mrss["ramps"], mrss["speedup"]) == (ramps, 256 / (ramps + -(-256 // ramps)))


def test_the_host_enforces_a_limit_on_a_suites_own_sweep(tmp_path):
    rules = 'tiers = "lossless"\nhardware.ramps = 4\nsweeps.mrss.ramp_count = [2, 16]'
    assert ranked(tmp_path, rules, '["mrss"]').loc["mrss", "settings"] == "ramp_count=2"


def test_stored_results_are_ranked_on_average_or_in_every_scene(tmp_path):
    on_average = ranked(tmp_path, 'tiers = "ssim-0.95"', '["sslar"]').loc["ssr"]
    in_each = rb.rank(tmp_path / "out", tier_holds="in-every-scene").set_index("technique")
    cases = rb.load_results(tmp_path / "out").query("technique == 'ssr'").groupby("settings")
    for row, quality in (on_average, "mean"), (in_each.loc["ssr"], "min"):
        meets = cases["ssim"].agg(quality) >= 0.95
        assert row["speedup"] == pytest.approx(cases["speedup"].mean()[meets].max())
    assert on_average["worst_quality"] < 0.95 <= in_each.loc["ssr", "worst_quality"]
    assert in_each.loc[["ssr", "sslar"], "status"].tolist() == ["refereed"] * 2
    assert (
        "in every scene" in cli("rank", tmp_path / "out", "--tier-holds", "in-every-scene").stdout
    )


def test_a_setting_that_never_looks_ahead_converts_but_is_not_ranked(tmp_path):
    rules = (
        'tiers = "ssim-0.5"\nsweeps.sslar = {step = 8, threshold = [0, 64]}\nsweeps.cms.samples = 1'
    )
    rows = ranked(tmp_path, rules, '["sslar", "cms"]')
    pixels = rb.load_image(tmp_path / "scenes" / "2.png").pixels
    assert (
        rb.convert(pixels, "sslar:step=8,threshold=64").speedup == 8 > rows.loc["sslar", "speedup"]
    )
    assert rows.loc["sslar", "settings"] == "step=8,threshold=0"
    assert rows.loc["cms", "status"] == "not applicable"


def test_as_published_is_the_papers_setting_with_whatever_quality_it_gives(tmp_path):
    rows = ranked(tmp_path, 'tiers = "lossless"', '["mrss", "dual-gain"]')
    assert rows.loc["mrss", "as_published_speedup"] == 256 / (8 + 32)
    assert rows.loc["dual-gain", ["status", "as_published_speedup"]].tolist() == ["unmet", 256 / 65]
    assert rows.isna().loc["ssr", "as_published_speedup"]


def test_two_step_mends_a_wide_spread_of_delays_with_its_overlap(tmp_path):
    rules = SENSOR + 'tiers = "snr-1"\ncircuit.delay_spread = 0.5'
    rows = ranked(tmp_path, rules, '["two-step"]')
    assert rows.loc["two-step", "speedup"] > 3 * rows.loc["ssr", "speedup"]


def test_milliwatts_for_the_whole_array(tmp_path, capsys):
    rules = """
        tiers = "lossless"
        sweeps.mrss.ramp_count = 4
        sweeps.ssr.step = 1
        timing = {clock_hz = 1e6, rows = 100, row_overhead = 32, columns = 1000, frame_rate = 50}
        power = {ramps = 2e-3, comparators = 1e-6}
        energy.counter_clocks = 1e-12
    """
    rows = ranked(tmp_path, rules, '["mrss", "two-step"]')
    mrss, plain = rows.loc["mrss"], rows.loc["ssr"]
    assert (mrss["frame_rate"], mrss["reaches_frame_rate"]) == (1e6 / (68 + 32) / 100, True)
    assert mrss["milliwatts"] == pytest.approx(4 * 2 + 1 + mrss["counter_clocks"] * 5e-3)
    # The plain ramp cannot reach the rate, and so runs as fast as it can.
    assert not plain["reaches_frame_rate"]
    assert plain["milliwatts"] == pytest.approx(2 + 1 + plain["counter_clocks"] / 288)
    assert (mrss["unpriced"], rows.loc["two-step", "unpriced"]) == ("", "1 hold capacitor")
    printed = in_process(capsys, "rank", tmp_path / "out")
    assert re.search(r"frames/s +line, us +mW +reaches 50", printed)
    assert "The frame rate is that of the best single setting." in " ".join(printed.split())
    assert re.search(r"mrss +3\.76\d* +100\.0 +100\.0 +9\.\d+ +yes", printed)


def test_an_ungated_comparator_draws_the_same_power_whatever_the_overhead(tmp_path):
    def watts(overhead):
        timing = f"timing = {{clock_hz = 1e6, rows = 100, row_overhead = {overhead}}}"
        rules = f'tiers = "lossless"\nenergy.comparator_clocks = 1e-12\n{timing}'
        return ranked(tmp_path, rules, '["sar"]').loc["sar", "watts_per_column"]

    assert [watts(0), watts(500)] == pytest.approx([1e-6, 1e-6])


def test_the_terminal_says_when_the_codes_are_too_coarse(tmp_path, capsys):
    ranked(tmp_path, SENSOR.replace("10", "7") + 'tiers = ["snr-0.1", "snr-3"]', '["sar"]')
    printed = " ".join(in_process(capsys, "rank", tmp_path / "out").split())
    assert "No converter meets snr-0.1, because codes of 7 bits are too coarse for it." in printed
    assert "meets snr-3," not in printed


def test_a_run_of_one_converter_prints_only_its_division(tmp_path):
    ranked(tmp_path, 'tiers = "lossless"', '["sar", "drss"]')
    printed = cli("run", "tiny.toml", "-t", "sar", "--out", "out", "--no-site", cwd=tmp_path).stdout
    assert re.findall(r"^tiny, ([\w-]+)", printed, re.MULTILINE) == ["column-dac"]
