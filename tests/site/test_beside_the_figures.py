"""What stands beside a ranking: chips, years, settings, colours, and other metrics."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import readoutbench as rb
from readoutbench_leaderboard.board import read_board
from readoutbench_leaderboard.papers import distortions
from readoutbench_leaderboard.site import silicon
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.site.other_metrics import Column, at_limit, reordering
from readoutbench_leaderboard.site.wipe import wipe_of
from readoutbench_leaderboard.wording import settings_in_words
from readoutbench_metrics.study.distortions import DISTORTIONS
from support import ROOT

pytestmark = pytest.mark.xdist_group("beside")


@pytest.fixture(scope="module")
def board():
    results = ROOT / "leaderboard" / "results"
    names = "ar", "sslar", "ssr", "mrms", "mrss"
    files = [results / "standard" / f"{name}.jsonl" for name in names]
    return read_board([*files, results / "sensor-12" / "sslar.jsonl"], "variable")


@pytest.mark.parametrize(
    ("figure", "speedup", "over"),
    [
        ("Speed: almost twice the plain ramp", 2, ""),
        ("Conversion time: 3.3 times shorter than the plain ramp's", 3.3, ""),
        ("Speed: 25% above MRSS, at the same power", 1.25, "mrss"),
        ("Frame rate: 4 fps as a plain ramp, up to 22 fps with look-ahead", 5.5, ""),
        ("Frame rate: 0 fps as a plain ramp, 22 fps", 0, ""),
        ("Clocks: 80 at 10 bits", 12.8, ""),
        ("Power: 2 times the plain ramp", 0, ""),
        ("Line time: 0.92 µs at 12 bits", 0, ""),
    ],
)
def test_the_speed_up_that_a_chip_states(figure, speedup, over):
    assert silicon.claim(figure) == (speedup, over)


def test_a_chip_that_was_compared_with_another_is_followed_to_the_plain_ramp(board):
    rows = {row["technique"]: row for row in board.suites[0].rows()}
    mrms, mrss = (rows[name]["as_published_speedup"] for name in ("mrms", "mrss"))
    direct, onwards = silicon.gaps(rows["mrms"], board.suites[0])
    assert (direct.chip, direct.model) == (1.25, mrms / mrss)
    assert (onwards.chip, onwards.model) == (1.25 * 3.3, mrms)
    differences = [silicon.Gap(4, model, None).difference for model in (5, 3, 12)]
    assert differences == ["25% faster", "25% slower", "3.0 times faster"]
    assert not silicon.gaps(rows["ar"], board.suites[0])


@pytest.mark.parametrize(
    ("told", "year"),
    [
        ({"papers": [{"year": "2020"}, {}, {"year": "2012"}]}, "2012"),
        ({"papers": [{}], "citation": "as told in a thesis, 2020"}, ""),
        ({"citation": "JSSC 42, pp. 1968–1977, 2009. doi:10.1109/JSSC.2007.9"}, "2009"),
        ({"papers": [{"year": "2020"}], "baseline": True}, ""),
        ({"papers": [{"year": "2020"}], "citation": "a textbook"}, ""),
    ],
)
def test_the_year(told, year):
    info = {"papers": [], "citation": "", "baseline": False} | told
    ranking = pd.DataFrame({"technique": [], "full_name": []})
    infos = {"a": info, "plain": {"baseline": True, "citation": "a textbook"}}
    assert Names(SimpleNamespace(ranking=ranking, techniques=infos)).year("a") == year


def test_settings_show_no_raw_insides():
    label = f"step=1000,threshold=100000000,layout={'pecb' * 8},early_stop=true,cds=false"
    words = "step 1000, threshold unlimited, its own layout, early stop, no cds"
    assert ", ".join(settings_in_words(label)) == words


def test_the_wipe_opens_on_a_converter_that_errs(board):
    assert (wipe_of(board.suites[0]).opening.errors < 255).any()


def test_two_settings_are_mixed_in_time_to_reach_a_limit():
    assert at_limit([(1, 2), (-3, 10)]) == pytest.approx(1 / (0.75 / 2 + 0.25 / 10))
    assert at_limit([(1, 4), (-3, 2), (math.inf, 1)]) == 4
    assert at_limit([(-1, 4)]) == 0


def test_pairs_that_change_places():
    ranked = Column("x", 0, {"a": 3, "b": 2, "c": 1, "d": 1})
    assert ranked.swaps(Column("y", 0, {"a": 2, "b": 3, "c": 2})) == (1, 3)


def test_under_another_metric_no_converter_is_left_out_or_beats_its_own_settings(board):
    suite = board.suites[0]
    ranked, mse = reordering(suite, {"mse": "lower", "ccm": None}).columns
    assert mse.speedups.keys() == ranked.speedups.keys() == {"ar", "sslar", "ssr"}
    for name, speedup in mse.speedups.items():
        rows = suite.ranking[suite.ranking["technique"] == name]
        assert rows[rows["mse"] <= mse.limit * (1 + 1e-9)]["speedup"].max() <= speedup * (1 + 1e-9)
        assert (name in mse.capped) == (rows["mse"].max() < mse.limit * (1 - 1e-9))
        assert name in mse.capped or speedup <= rows["speedup"].max() * (1 + 1e-9)


def test_the_stored_study_is_what_the_metrics_give_today():
    pixels = rb.load_dataset("photos/camera")[0].load().pixels
    stored = {(each["distortion"], each["metric"]): each for each in distortions.stored()}
    assert len(stored) == 6 * 8
    for distortion in DISTORTIONS:
        codes = next(distortion.series(pixels, 8))
        for metric in "ccm", "hfm", "hs", "ssim", "mse", "piqe":
            finding = stored[distortion.name, metric]
            assert finding["largest"] == distortion.largest
            score = rb.score(metric, codes, reference=pixels)
            np.testing.assert_allclose(finding["values"][0], score, rtol=1e-4)
