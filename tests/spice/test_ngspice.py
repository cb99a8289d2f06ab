"""The referee's codes against those of RC columns in ngspice, driven by the file that users get."""

import os
import shutil

import pytest

from readoutbench_leaderboard import spice
from readoutbench_leaderboard.site.writer import Writer
from spice_check import cases

pytestmark = pytest.mark.xdist_group("ngspice")

COARSE, AR, PREDICTIVE, SSLAR, SAR, NOT_AHEAD = range(6)


@pytest.fixture(scope="module")
def measured():
    if not shutil.which("ngspice"):
        if os.environ.get("READOUTBENCH_REQUIRE_NGSPICE"):
            pytest.fail("READOUTBENCH_REQUIRE_NGSPICE is set, and ngspice is not on the path")
        pytest.skip("ngspice is not on the path")
    return cases.measure_all()


known_miss = pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="the referee delays a column at the present slope; an RC column recalls earlier ones",
)


@pytest.mark.parametrize("case", [COARSE, pytest.param(AR, marks=known_miss), PREDICTIVE])
def test_columns_trip_in_the_referees_window_of_a_free_ramp(measured, case):
    assert measured["cases"][case]["same"] >= 0.98


@pytest.mark.parametrize("case", [COARSE, AR, PREDICTIVE])
def test_a_free_ramp_errs_as_the_referee_says(measured, case):
    figures = measured["cases"][case]
    assert figures["rms_spice"] == pytest.approx(figures["rms_referee"], rel=0.03)


@pytest.mark.parametrize("case", [SSLAR, SAR])
def test_steps_that_wait_have_settled(measured, case):
    assert measured["cases"][case]["windows"] <= 1
    assert measured["cases"][case]["outside"] <= 1


def test_a_ramp_that_is_not_driven_ahead_fails(measured):
    figures = measured["cases"][NOT_AHEAD]
    assert figures["same"] < 0.5
    assert figures["rms_spice"] > 2 * figures["rms_referee"]
    assert not figures["agrees"]


def near(value):
    return pytest.approx(value, rel=2e-3, abs=2e-3) if isinstance(value, float) else value


def test_the_stored_figures_are_fresh(measured):
    """If this fails, run `python -m spice_check`. Another ngspice may move a column or two."""
    fresh = [{key: near(value) for key, value in case.items()} for case in measured["cases"]]
    assert spice.stored() == measured | {"cases": fresh}


def test_the_page_gives_each_figure_and_each_miss(tmp_path):
    stored, counts = spice.stored(), {"prediction": {}}
    no_papers = {"by_paper": [], "headline": "", "counts": counts, "kinds": {}, "stored": 0}
    Writer(tmp_path).page("reproduction.md", **no_papers, spice=stored)
    page = (tmp_path / "reproduction.md").read_text(encoding="utf-8")
    for case in stored["cases"]:
        assert f">{case['same']:.2%}<" in page
    assert page.count("<td>missed") == sum(not case["agrees"] for case in stored["cases"])
