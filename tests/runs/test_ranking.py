"""The ranking rules, against figures worked out here from single conversions."""

import warnings

import numpy as np
import pandas as pd
import pytest

import readoutbench as rb
from support import cli, tiny_suite, write

pytestmark = pytest.mark.xdist_group("ranking")  # one worker makes the shared run

SWEEP = list(rb.grid(step=[4, 8, 16], threshold=[0, 3, 63]))
MORE = """
[overheads]
fallback_cost = 3
[sweeps.dual-gain]
ratio = 4
[sweeps.sslar]
step = [4, 8, 16]
threshold = [0, 3, 63]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ranking")
    techniques = '["sslar", "sar", "cyclic-cyclic", "dual-gain", "pixel-cds"]'
    rb.run(tiny_suite(folder, MORE, techniques), out=folder / "out")
    return folder


@pytest.fixture(scope="module")
def ranking(folder):
    return rb.rank(folder / "out").set_index(["technique", "tier"])


@pytest.mark.parametrize("limit", [0.99, 0.98, 0.95])
def test_an_entry_is_the_fastest_single_setting_that_meets_the_tier(folder, ranking, limit):
    images = [rb.load_image(path).pixels for path in sorted(folder.glob("scenes/*"))]
    meeting = []
    for settings in SWEEP:
        results = [rb.convert(pixels, "sslar", fallback_cost=3, **settings) for pixels in images]
        ssim = [
            rb.score("ssim", r.codes, reference=p) for r, p in zip(results, images, strict=True)
        ]
        if np.mean(ssim) >= limit:
            meeting.append((1 / np.mean([1 / r.speedup for r in results]), settings, ssim, results))
    speedup, settings, ssim, results = max(meeting, key=lambda each: each[0])

    entry = ranking.loc["sslar", f"ssim-{limit}"]
    assert entry["settings"] == "step={step},threshold={threshold}".format(**settings)
    assert entry["speedup"] == pytest.approx(speedup)
    assert entry["slowest_row_speedup"] == 256 / max(result.cycles.max() for result in results)
    assert entry["worst_quality"] == pytest.approx(min(ssim))
    assert entry["worst_scene"] == f"{np.argmin(ssim)}.png"
    assert entry["speedup"] <= entry["speedup_at_tier"]
    assert entry["speedup_low"] < entry["speedup_at_tier"] < entry["speedup_high"]


def test_lossless_means_every_code_and_bands_part_the_scenes(folder, ranking):
    entry = ranking.loc["sslar", "lossless"]
    assert (entry["mse"], entry["status"], entry["references"]) == (0, "refereed", 1)
    assert entry["speedup_low"] < entry["speedup"] < entry["speedup_high"]
    cases = rb.load_results(folder / "out").query(
        "technique == 'sslar' and settings == @entry.settings"
    )
    bands = {
        "low": "scene_ccm < 0.35",
        "mid": "0.35 <= scene_ccm < 0.6",
        "high": "scene_ccm >= 0.6",
    }
    expected = [1 / (1 / cases.query(band)["speedup"]).mean() for band in bands.values()]
    assert [entry[f"speedup_ccm_{name}"] for name in bands] == pytest.approx(expected, nan_ok=True)
    assert np.isfinite(expected).sum() >= 2


def test_techniques_are_ranked_among_their_like(ranking):
    lossless = ranking.xs("lossless", level="tier")
    assert lossless["rank"].dropna().to_dict() == {
        "sslar": 1,
        "ssr": 2,
        "cyclic-cyclic": 1,
        "sar": 2,
    }
    assert lossless.loc["cyclic-cyclic", "status"] == "refereed"


def test_the_baselines_stand_unasked_and_declared_clocks_are_not_ranked_in_shared_ramp(ranking):
    limit = ranking.loc["look-ahead-limit", "lossless"]
    assert limit["speedup"] > ranking.loc["sslar", "lossless"]["speedup"]
    assert (limit["status"], limit.isna()["rank"]) == ("declared", True)
    assert ranking.loc["ssr", "lossless"]["speedup"] == 1


def test_those_that_cannot_stand_are_listed_with_the_reason(ranking):
    columns = ["status", "reason"]
    assert list(ranking.loc["dual-gain", "lossless"][columns]) == [
        "unmet",
        "no setting returns every code exactly",
    ]
    assert ranking.loc["pixel-cds", "lossless"]["status"] == "not applicable"
    assert "no sensor" in ranking.loc["pixel-cds", "lossless"]["reason"]


def test_sweeps_compute_only_what_ranking_needs(folder, ranking):
    cases = rb.load_results(folder / "out").query("technique == 'sslar'")
    assert len(cases) == 3 * len(SWEEP)
    assert cases["ssim"].notna().all()
    fixed = rb.rank(folder / "out", line_time="fixed").query("technique == 'sslar'")
    ranked = cases["settings"].isin([*ranking.loc["sslar"]["settings"], *fixed["settings"]])
    assert (cases["mse"].notna() == ranked).all()
    assert cases["replayed"][ranked].all()
    assert not cases["replayed"].all()
    assert not any("replayed" in flags for flags in [*ranking["flags"], *fixed["flags"]])


def test_the_commands_rank_by_either_line_time(folder, tmp_path):
    expected = rb.rank(folder / "out", line_time="fixed").dropna(subset="speedup")
    assert expected["speedup"].tolist() == expected["slowest_row_speedup"].tolist()
    printed = cli("rank", folder / "out", "--line-time", "fixed").stdout
    sslar = expected.query("technique == 'sslar' and tier == 'ssim-0.98'").iloc[0]
    line = next(line for line in printed.splitlines() if " sslar " in line)
    assert "fixed line time" in printed
    at_tier, _, variable = line.partition(" sslar ")[2].split()[:3]
    for shown, key in (at_tier, "speedup_at_tier"), (variable, "variable_line_speedup"):
        assert shown == f"{sslar[key]:.{len(shown.partition('.')[2])}f}"
    assert len(at_tier) >= 4
    cli("export", folder / "out", "-o", tmp_path / "t.csv", "--line-time", "fixed")
    exported = pd.read_csv(tmp_path / "t.csv").dropna(subset="speedup")
    assert exported["speedup_at_tier"].tolist() == pytest.approx(expected["speedup_at_tier"])
    with pytest.raises(rb.UserError, match="line time 'fix'"):
        rb.rank(folder / "out", line_time="fix")


def test_a_pixel_arrays_speedup_is_for_the_chips_rows_and_not_the_pictures(tmp_path):
    figures = []
    for height in 16, 32:
        text = f"""
            bits = 9
            datasets = ["charts/flat"]
            crop = [{height}, 16]
            tiers = ["snr-20"]
            metrics = []
            divisions = ["pixel-parallel"]
            sweeps = {{pixel-cds = {{}}, ssr = {{}}}}
            sensor = {{full_well = 900, read_noise = 4, exposure = 0.5, exposure_clocks = 5000}}
            timing = {{clock_hz = 1e6, rows = 1000, columns = 20, bus_bits = 4}}
        """
        suite, out = write(tmp_path / "array.toml", text), tmp_path / str(height)
        with pytest.warns(rb.ReadoutWarning, match="cover CCM"):
            ranking = rb.run(suite, out=out, techniques="pixel-cds", jobs=1)
        [row] = ranking.query("technique == 'pixel-cds'").itertuples()
        [case] = rb.load_results(out).query("technique == 'pixel-cds'").itertuples()
        assert row.speedup == case.speedup == pytest.approx(512 * 1000 / row.frame_clocks)
        assert row.frame_clocks == pytest.approx(5000 + 2 * 640 + 9 * 1000 * 20 / 4)
        assert row.frame_rate == pytest.approx(1e6 / row.frame_clocks)
        figures.append(row.speedup)
    assert figures[0] == pytest.approx(figures[1])


def test_no_path_of_the_machine_is_recorded(folder):
    for path in folder.glob("out/*/*.jsonl"):
        assert folder.name not in path.read_text("utf-8")


def test_every_technique_sees_the_same_noise(tmp_path):
    text = """
        bits = 8
        datasets = ["charts/dark", "charts/ccm-min"]
        sensor = {full_well = 900, read_noise = 4}
    """
    suite = write(tmp_path / "noisy.toml", text)
    rb.run(suite, out=tmp_path / "a", techniques=["sar", "drss"], jobs=2)
    rb.run(suite, out=tmp_path / "b", techniques=["mrss"], jobs=1)
    exact = rb.load_results(tmp_path / "a", tmp_path / "b").query("lossless")
    assert {"sar", "drss", "mrss"} <= set(exact["technique"])
    assert (exact.groupby("scene")["snr-loss"].nunique() == 1).all()
    assert exact["snr-loss"].nunique() == 2


def test_sweeps_follow_the_scenes_so_that_a_wider_sensor_ranks_the_same(tmp_path):
    """A row that is repeated side by side has the same shares of its columns in each window."""
    rankings = []
    for times in 1, 8:
        for name in "camera", "clock":
            pixels = rb.load_dataset(f"photos/{name}")[0].load().pixels[140:148, :384]
            np.save(write(tmp_path / f"x{times}" / f"{name}.npy", ""), np.tile(pixels, times))
        keys = f'images = "x{times}"\ntiers = ["mse-3"]\nmetrics = []'
        suite, names = write(tmp_path / "wide.toml", keys), ["sslar", "asslar", "fitted-ramp"]
        with warnings.catch_warnings(action="ignore", category=rb.ReadoutWarning):
            ranking = rb.run(suite, out=tmp_path / str(times), techniques=names)
        rankings.append(ranking.set_index("technique").loc[names, "speedup_at_tier"].tolist())
    assert rankings[1] == pytest.approx(rankings[0], rel=0.03)


def test_a_single_frame_is_printed_without_an_interval(folder, tmp_path):
    suite = write(tmp_path / "one.toml", 'datasets = "charts/dark"\nmetrics = []\ncrop = [16, 16]')
    printed = cli("run", suite, "-t", "ssr", "--no-site", "--jobs", 1, cwd=tmp_path).stdout
    assert ("if fixed" in printed, "95% interval" in printed) == (True, False)
    assert "95% interval" in cli("rank", folder / "out").stdout
