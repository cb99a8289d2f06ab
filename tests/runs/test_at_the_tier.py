"""Interpolation, intervals, ties and flags, on made-up results whose answer is known."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from readoutbench._results.folders import SuiteResults
from readoutbench._results.ranking import ranking_rows
from readoutbench._results.records import Case, Parameter, ResultFile, SceneLine
from readoutbench._results.store import read_file
from readoutbench._suites.edition import SceneInfo, Tier
from support import ROOT

HEADER = read_file(ROOT / "tests/formats/results-1/sample/ssr.jsonl").header
STEP = Parameter(name="step", default="1", allowed="a whole number, at least 1", description="")


def ranked(*, frames=None, line_time=None, **techniques):
    """Each technique is (clocks, loss) or (clocks, loss, slowest), by scene and setting.

    The tier is a loss of at most 1, and the plain ramp takes 256 clocks.
    """
    count = len(next(iter(techniques.values()))[0])
    scenes = [
        SceneInfo(name=str(n), pixels="0", shape=(1, 1), ccm=0, cut_from=frame)
        for n, frame in enumerate(frames or [""] * count)
    ]
    tier = Tier(name="loss-1", metric="loss", limit=1, better="lower")
    edition = HEADER.suite.model_copy(update={"scenes": scenes, "tiers": [tier], "metrics": []})
    files = {}
    for name, (clocks, loss, *slowest) in techniques.items():
        labels = [f"step={n + 1}" for n in range(len(clocks[0]))]
        info = HEADER.technique.model_copy(update={"name": name, "parameters": [STEP]})
        changes = {"suite": edition, "technique": info, "settings": labels}
        files[name] = file = ResultFile(HEADER.model_copy(update=changes))
        for scene, *figures in zip(scenes, clocks, (slowest or [clocks])[0], loss, strict=True):
            cases = {
                label: Case(float(mean), float(most), False, {"loss": float(lost)}, references=1)
                for label, mean, most, lost in zip(labels, *figures, strict=True)
            }
            file.lines[scene.name] = SceneLine(scene=scene.name, pixels="0", cases=cases)
    rows = ranking_rows([SuiteResults(edition, ROOT, files)], line_time)
    return {row["technique"]: row for row in rows}


def best_of_all_pairs(clocks, loss):
    alone = [c for c, lost in zip(clocks, loss, strict=True) if lost <= 1]
    mixed = [
        c + (d - c) * (1 - a) / (b - a)
        for (c, a), (d, b) in itertools.permutations(zip(clocks, loss, strict=True), 2)
        if a <= 1 < b <= 4
    ]
    return 256 / min(alone + mixed)


def test_a_quarter_of_the_rows_at_the_faster_setting():
    row = ranked(ramp=([[128, 64, 32]], [[0.1, 0.5, 2.5]]))["ramp"]
    assert (row["settings"], row["speedup"]) == ("step=2", 4)
    assert row["speedup_at_tier"] == 256 / (0.75 * 64 + 0.25 * 32)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(1, 256), st.integers(0, 48)), max_size=12))
def test_it_is_the_best_of_all_pairs_of_settings(points):
    clocks, loss = (np.array([(256, 0), *points]) / [1, 8]).T
    row = ranked(ramp=([clocks], [loss]))["ramp"]
    assert row["speedup_at_tier"] == pytest.approx(best_of_all_pairs(clocks, loss))
    assert row["speedup_low"] == row["speedup_high"] == pytest.approx(row["speedup_at_tier"])


def test_a_fixed_line_time_chooses_and_orders_by_the_slowest_row_of_any_scene():
    adaptive = [[40, 20], [40, 20]], [[0, 0], [0, 0]], [[50, 20], [80, 200]]
    steady = [[64], [64]], [[0], [0]]
    variable = ranked(adaptive=adaptive, steady=steady)
    fixed = ranked(adaptive=adaptive, steady=steady, line_time="fixed")
    assert (list(variable), list(fixed)) == (["adaptive", "steady"], ["steady", "adaptive"])
    assert (variable["adaptive"]["settings"], fixed["adaptive"]["settings"]) == ("step=2", "step=1")
    assert fixed["adaptive"]["speedup"] == variable["adaptive"]["fixed_line_speedup"] == 256 / 80
    assert (fixed["adaptive"]["speedup_low"], fixed["adaptive"]["speedup_high"]) == (3.2, 12.8)


def test_a_small_lead_in_every_scene_counts_and_a_larger_one_by_luck_does_not():
    clocks, loss = np.array([[20], [40], [60], [80], [100], [120]]), np.zeros((6, 1))
    lucky = clocks[::-1] * 0.9
    rows = ranked(a=(lucky, loss), b=(clocks, loss), c=(clocks + 1, loss), d=(clocks + 1, loss))
    assert {name: row["rank"] for name, row in rows.items()} == {"a": 1, "b": 1, "c": 2, "d": 2}
    assert 0.5 < rows["a"]["ahead_of_next"] < 0.8


def test_ties_do_not_chain():
    clocks, loss = np.array([[20], [40], [60], [80], [100], [120]]), np.zeros((6, 1))
    rows = ranked(first=(clocks, loss), erratic=(clocks[::-1] + 1, loss), last=(clocks + 2, loss))
    assert [(name, row["rank"]) for name, row in rows.items()] == [
        ("first", 1),
        ("erratic", 1),
        ("last", 2),
    ]


def test_a_blank_frame_in_one_clock_lifts_nothing():
    assert ranked(ramp=([[64, 1]], [[0.2, 30]]))["ramp"]["speedup_at_tier"] == 4


@pytest.mark.parametrize(
    ("limit", "better", "near", "far"),
    [(0.98, "higher", 0.93, 0.91), (0.8, "higher", 0.7, 0.5), (36, "higher", 31, 29)],
)
def test_what_is_near_a_tier(limit, better, near, far):
    tier = Tier(name="t", metric="m", limit=limit, better=better)
    assert -tier.margin_of(near) < tier.reach < -tier.margin_of(far)


def test_draws_that_miss_the_tier_are_counted_in_place_of_an_interval():
    # The mean loss is above 1 if the second scene is drawn twice.
    row = ranked(ramp=([[64, 80], [64, 80]], [[0.1, 0.1], [1.8, 1.8]]))["ramp"]
    assert row["draws_unmet"] == pytest.approx(1 / 4, abs=0.03)
    assert (row["speedup_low"], row["speedup_high"]) == (None, None)
    assert row["flags"] == f"misses the tier in {row['draws_unmet']:.0%} of the draws"


def test_scenes_cut_from_one_frame_count_as_one():
    clocks, loss = np.array([[20.0], [30], [50], [90], [130]]), np.zeros((5, 1))
    strips = np.repeat(clocks, 8, axis=0), np.repeat(loss, 8, axis=0)
    whole, apart = ranked(ramp=(clocks, loss))["ramp"], ranked(ramp=strips)["ramp"]
    together = ranked(ramp=strips, frames=[str(n // 8) for n in range(40)])["ramp"]
    assert together["speedup_high"] == pytest.approx(whole["speedup_high"])
    assert apart["speedup_high"] < 0.8 * whole["speedup_high"]


@pytest.mark.parametrize(
    ("clocks", "loss", "flags"),
    [
        ([128, 66, 64], [0, 0.9, 1.1], ""),
        ([128, 64, 32], [0, 0.5, 0.9], "a wider range of step might do better"),
        ([256, 128, 16], [0, 0.1, 1.1], "its best single setting is over 10% worse"),
        ([128], [0], "its sweep is one setting"),
        ([126, 127, 128], [0, 0, 0], ""),  # no step is smaller than 1
        ([126, 127, 128], [3, 2, 1], ""),  # a larger one would only be slower
    ],
)
def test_flags(clocks, loss, flags):
    assert ranked(ramp=([clocks], [loss]))["ramp"]["flags"] == flags


@pytest.mark.parametrize("scenes", [7, 13])
def test_the_interval_holds_the_truth_about_as_often_as_it_says(scenes):
    """Each scene scales a ramp's clocks and its loss by factors whose mean is 1."""
    generator, steps, trials = np.random.default_rng(scenes), np.arange(2, 14), 400
    clocks, loss = 256 / steps, (steps / 6.3) ** 2
    truth, held = best_of_all_pairs(clocks, loss), 0
    for _ in range(trials):
        slower, worse = generator.gamma(9, 1 / 9, (2, scenes, 1))
        row = ranked(ramp=(clocks * slower, loss * worse))["ramp"]
        held += row["speedup_low"] <= truth <= row["speedup_high"]
    assert 0.92 <= held / trials <= 0.98
