import json

import numpy as np
import pytest

import readoutbench as rb
from support import cli


def scene(name):
    return rb.load_dataset(f"photos/{name}")


def test_the_case_study_has_asslar_behind_on_complex_scenes_and_ahead_on_simple_ones():
    found = rb.compare("ar:snm=0.5", "asslar:fallback_cost=0.5", scan={"threshold": range(1, 101)})
    below, above = found.means.loc["below"], found.means.loc["above"]
    assert below["speedup_a"] == above["speedup_a"] == pytest.approx(256 / 61)
    assert below["speedup_b"] < below["speedup_a"] < above["speedup_b"]
    assert above["ssim_b"] == pytest.approx(above["ssim_a"], abs=0.01)
    assert 0.3 < found.crossing < 0.6
    bare = json.loads(cli("compare", "ar", "asslar", "--json").stdout)
    assert [row["speedup_b"] for row in bare["scenes"]] == found.scenes["speedup_b"].tolist()


def test_the_match_is_by_the_ccm_of_the_outputs():
    [camera] = scene("camera")
    pixels, steps = camera.load().pixels, range(1, 12)
    ccm = [rb.score("ccm", rb.convert(pixels, "ssr", step=step).codes) for step in steps]
    target = rb.score("ccm", rb.convert(pixels, "ar").codes)
    [row] = rb.compare("ar", "ssr", scenes=[camera], scan={"step": steps}).scenes.itertuples()
    nearest = np.abs(np.array(ccm) - target).argmin()
    assert row.settings == f"step={steps[nearest]}"
    assert row.ccm_difference == pytest.approx(ccm[nearest] - target)


def test_the_first_wins_a_tie():
    found = rb.compare("ssr", "mrss", scenes=scene("text"), scan={"ramp_count": [4, 8, 2]})
    assert list(found.scenes["settings"]) == ["ramp_count=4"]
    assert found.crossing is None


def test_settings_that_both_have_are_held_equal():
    found = rb.compare("asslar:threshold=7", "sslar", scenes=scene("text"))
    assert found.scenes["settings"][0].endswith("threshold=7")


def test_an_absurd_scan_is_refused():
    with pytest.raises(rb.UserError, match="allowed: 1 to 1000"):
        rb.compare("ar", "sslar", scan={"step": range(1, 200), "threshold": range(200)})


@pytest.mark.parametrize("b", ["predictive-ramp", "predictive-ramp:budget=1"])
def test_a_sweep_gives_way_to_the_settings_that_are_held(b):
    [settings] = rb.compare("ar", b, scenes=scene("text")).scenes["settings"]
    assert "snm=0.5" in settings
    assert ("levels" in settings) != ("budget" in b)
