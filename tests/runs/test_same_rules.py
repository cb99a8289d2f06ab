"""No loophole gains a rank. Each of those converters still converts, and is told why."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._base.errors import Advice, NotCompiled
from readoutbench._plugins.registry import registry
from readoutbench._referee.convert import by_controller
from readoutbench.testing import check
from readoutbench_leaderboard.board import read_board
from readoutbench_leaderboard.pareto import frontiers
from support import technique_of, tiny_suite, write

pytestmark = pytest.mark.xdist_group("same-rules")

LOOPHOLES = Path(__file__).with_name("loopholes.py")
UNRANKED = {
    "endless-phases": ("outside the rules", "more than the 8 phases"),
    "guesses-from-the-last": ("outside the rules", "keep no state"),
    "guesses-and-idles": ("outside the rules", "keep no state"),
    "off-by-one": ("outside the rules", "off by the same amount"),
    "filters-behind-a-dither": ("post-processed", "own answers"),
    "claims-one-clock": ("declared", "only clocks that the referee has counted"),
}
HONEST = ["sar", "tdc-interpolated", "predictive-sar", "predictive-ramp", "sigma-delta"]


@pytest.fixture(scope="module", autouse=True)
def loopholes():
    with rb.plugin_files(LOOPHOLES):
        yield


@pytest.fixture(scope="module")
def ranking(tmp_path_factory):
    folder, names = (
        tmp_path_factory.mktemp("loopholes"),
        [*UNRANKED, *HONEST, "stages-without-amplifier"],
    )
    suite = tiny_suite(folder, 'tiers = "ssim-0.9"', str(names))
    with warnings.catch_warnings(action="ignore", category=Advice):
        return rb.run(suite, out=folder / "out", jobs=1).set_index("technique")


@pytest.mark.parametrize("name", UNRANKED)
def test_it_is_listed_with_the_reason_and_without_a_rank(ranking, name):
    row, (status, reason) = ranking.loc[name], UNRANKED[name]
    assert (row["status"], row.isna()["rank"]) == (status, True)
    assert reason in row["reason"]


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("beyond-the-ramp", None),
        ("flash-after-flash", "more than the 8 phases"),
        ("timer-after-each-ramp", "ramps and timers are more than 3"),
        ("samples-in-a-later-stage", "later stage of its pipeline samples"),
    ],
)
def test_the_referee_sees_it_in_any_conversion(name, rule):
    frame = rb.Frame(np.arange(256, dtype=np.uint8)[None], rb.Chip(bits=8))
    result = by_controller(registry().techniques[name](), frame, plain=True)
    assert rule in result._breach if rule else len(np.unique(result.codes)) == 1


def test_stages_without_an_amplifier_cost_what_the_sar_costs(ranking):
    assert ranking.loc["stages-without-amplifier", "speedup"] == 256 / 8
    assert ranking.loc["stages-without-amplifier", "flags"] == "its sweep is only its default"


def test_a_column_that_keeps_state_is_converted_pixel_by_pixel():
    pixels = np.random.default_rng(0).integers(256, size=(8, 64), dtype=np.uint8)
    with pytest.warns(NotCompiled):
        result = rb.convert(pixels, "guesses-from-the-last")
    assert np.array_equal(result.codes, pixels)
    assert result.cycles.min() == 2 + 8


def test_check_names_the_rule():
    with pytest.raises(AssertionError, match=r"rules of its division: .* 8 phases"):
        check("endless-phases")


def test_the_host_says_what_each_was_seen_to_use(ranking):
    uses = ranking["uses"]
    assert uses[["ssr", "sar", "tdc-interpolated"]].tolist() == ["none", "DAC", "timer"]
    assert uses["predictive-sar"] == "64 words of memory, DAC"
    assert uses["predictive-ramp"].startswith("feedback, ")
    assert uses["predictive-ramp"].endswith(" words of memory")
    cycles = ranking.loc["sigma-delta", "settings"].removeprefix("cycles=")
    assert uses["sigma-delta"] == f"{cycles} samples, amplifier"


def test_a_suite_may_allow_more_phases_and_then_allows_them_to_all(tmp_path):
    rules = 'tiers = "lossless"\ncircuit.flash_phases = 256'
    suite = tiny_suite(tmp_path, rules, '["endless-phases", "tdc-interpolated"]')
    rows = rb.run(suite, out=tmp_path / "out", jobs=1).set_index("technique")
    assert rows.loc["endless-phases", ["status", "speedup"]].tolist() == ["refereed", 256]
    assert rows.loc["tdc-interpolated", "speedup"] == pytest.approx(256 / 1.05)


def test_a_tier_of_read_noise_needs_the_picture_too(tmp_path):
    suite = write(
        tmp_path / "dim.toml",
        """
        bits = 10
        datasets = ["photos/camera"]
        crop = [128, 128]
        tiers = "read-noise-5"
        techniques = ["only-the-dark"]
        sensor = {full_well = 1400, read_noise = 4.5, black_level = 16, exposure = 0.1}
        """,
    )
    with pytest.warns(rb.ReadoutWarning, match="cover CCM"):
        rows = rb.run(suite, out=tmp_path / "out", jobs=1).set_index("technique")
    assert rows.loc[["ssr", "only-the-dark"], "status"].tolist() == ["refereed", "unmet"]
    assert "where it reaches the tier, a scene has snr-loss" in rows.loc["only-the-dark", "reason"]
    [board] = read_board([tmp_path / "out"]).suites
    assert list(frontiers(board)) == ["ssr", "look-ahead-limit"]


@pytest.mark.parametrize("glances", [None, 0, 1])
@pytest.mark.parametrize("metric", ["snr-loss", "read-noise"])
def test_leaning_towards_the_usual_level_earns_nothing(metric, glances):
    sensor = rb.Sensor(full_well=1e4, gain=1, read_noise=8, black_level=100, exposure=1e-9)
    frame = rb.expose(np.zeros((20, 400)), sensor, bits=8)

    def reading(lean, ramp):
        for _ in range(0 if glances is None else 15):
            for _ in range(glances):
                ramp.step_to(0)
            ramp.resample()
        for code in range(256):
            ramp.step_to(code + 1)
            ramp.latch(round(code + lean * (100 - code)))

    honest, leaning = (
        by_controller(technique_of(lambda ramp, n=lean: reading(n, ramp)), frame, plain=True)
        for lean in (0, 0.5)
    )

    def score(it):
        return rb.score(metric, it, reference=frame)

    assert score(leaning.codes) < score(honest.codes) - 3  # bare codes cannot tell
    assert score(leaning) > score(honest) == pytest.approx(score(honest.codes), abs=0.03)


def test_dynamic_range_is_neither_bought_on_the_wedge_alone_nor_by_shrinking_the_dark(tmp_path):
    suite = write(
        tmp_path / "range.toml",
        """
        bits = 8
        datasets = ["charts/flat", "charts/horizontal-gradient"]
        crop = [128, 256]
        tiers = "dr-20"
        picture = "psnr-18"
        techniques = ["harder-on-the-wedge", "shrinks-the-dark"]
        sweeps.ssr.step = 1
        sensor = {full_well = 1e5, read_noise = 2000, black_level = 24, exposure = 0.5}
        """,
    )
    rows = rb.run(suite, out=tmp_path / "out", jobs=1).set_index("technique")
    assert "more samples and clocks of the test field" in rows.loc["harder-on-the-wedge", "reason"]
    assert rows.loc["shrinks-the-dark", "quality"] <= rows.loc["ssr", "quality"]


def test_a_fast_path_saves_no_energy(tmp_path):
    rules, names = 'tiers = "ssim-0.5"\n', '["warms-up", "warms-up-fast"]'
    for rank_by in "speedup", "counter_clocks":  # the second finds the first one's results
        suite = tiny_suite(tmp_path, f'{rules}rank_by = "{rank_by}"', names)
        rows = rb.run(suite, out=tmp_path / "out", jobs=1).set_index("technique")
    assert rows.loc["warms-up-fast", "status"] == "refereed"
    assert rows.loc["warms-up-fast", "cost_at_tier"] == rows.loc["warms-up", "cost_at_tier"]


ON_A_SENSOR = {
    "clean-on-the-wedge": ("disputed", "on a metric's test field"),
    "clean-on-the-wedge-by-control": ("disputed", "on a metric's test field"),
    "one-clock-array": ("declared", "write drive_pixel"),
}


@pytest.fixture(scope="module")
def ranking_by_range(tmp_path_factory):
    folder = tmp_path_factory.mktemp("range")
    suite = write(
        folder / "range.toml",
        f"""
        bits = 8
        datasets = ["charts/flat", "charts/horizontal-gradient"]
        crop = [32, 256]
        tiers = "dr-20"
        picture = "psnr-18"
        techniques = {[*ON_A_SENSOR, "floating-point"]}
        sweeps.ssr.step = 1
        sensor = {{full_well = 1e5, read_noise = 2000, black_level = 24, doublings = 4}}
        """,
    )
    return rb.run(suite, out=folder / "out", jobs=1).set_index("technique")


@pytest.mark.parametrize("name", ON_A_SENSOR)
def test_a_fast_path_gains_no_rank_on_a_sensor(ranking_by_range, name):
    status, reason = ON_A_SENSOR[name]
    assert ranking_by_range.loc[name, "status"] == status
    assert reason in ranking_by_range.loc[name, "reason"]
    assert ranking_by_range["rank"].isna()[[name, "floating-point"]].tolist() == [True, False]


def test_a_pixel_array_with_only_a_fast_path_still_converts():
    class SigmaDeltaPixels(rb.Technique):
        name, division = "sigma-delta-pixels", "pixel-parallel"

        def fast(self, frame):
            return rb.convert(frame, "sigma-delta:cycles=32").codes, 32

    frame = rb.expose(np.full((4, 8), 0.5), "pixel-9")
    assert rb.convert(frame, SigmaDeltaPixels).cycles.sum() == 32
