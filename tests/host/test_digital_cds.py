"""Digital CDS, against its closed forms."""

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._referee.convert import record_ramp
from readoutbench._referee.technique import has_controller
from support import ROOT, mistake, write_scene

LEVELS = np.random.default_rng(0).uniform(200, 3400, (64, 512))
CDS = {"reset_range": 256}
OF_COLUMNS = [
    name
    for name, kind in registry().techniques.items()
    if has_controller(kind) and kind.division != "pixel-parallel"
]


def error_of(result):
    return result._exact + 0.5 - LEVELS


@pytest.mark.parametrize("step", [4, 16])
@pytest.mark.parametrize("spread", [0, 0.25, 1])
def test_an_even_ramp_errs_by_its_step_over_root_6_whatever_the_delays(step, spread):
    result = rb.convert(LEVELS, "ssr", bits=12, step=step, circuit=CDS | {"delay_spread": spread})
    assert error_of(result).std() == pytest.approx(step / 6**0.5, rel=0.02)
    assert abs(error_of(result).mean()) < 0.02 * step


def test_delays_do_not_cancel_on_a_ramp_that_changes_its_slope():
    on_time, late = (
        error_of(rb.convert(LEVELS, "ar", bits=12, circuit=CDS | {"delay_spread": spread})).std()
        for spread in (0, 1)
    )
    assert late > 2 * on_time


def test_comparator_noise_is_drawn_for_each_conversion():
    result = rb.convert(LEVELS, "ssr", bits=12, circuit=CDS | {"comparator_noise": 3})
    assert error_of(result).std() == pytest.approx((2 * 3**2 + 1 / 6) ** 0.5, rel=0.02)


def test_the_baseline_takes_both_ranges_and_the_latency_twice():
    result = rb.convert(LEVELS[:2], "ssr", bits=12, circuit=CDS | {"latency": 16})
    assert result.cycles.tolist() == [4096 + 256 + 2 * 16] * 2
    assert (result.speedup, result.events["samples"]) == (1, 2)
    assert result.events["comparator_clocks"] == 4384


def test_the_sum_is_clipped_at_full_scale():
    codes = rb.convert(np.full((32, 512), 4090.0), "ssr", bits=12, circuit=CDS).codes
    assert (codes.mean(), codes.std()) == pytest.approx((4095 - 128, 32), abs=1)


@pytest.mark.parametrize("name", OF_COLUMNS)
def test_every_built_in_subtracts_its_reset(name):
    levels = LEVELS[:8] / 4
    analog, digital = (
        rb.convert(levels, name, bits=10, circuit={"reset_range": codes}) for codes in (0, 64)
    )
    assert np.std(digital.codes - levels) < 1.6 * np.std(analog.codes - levels) + 0.1
    assert abs(np.mean(digital.codes - levels)) < 1 + abs(np.mean(analog.codes - levels))


@pytest.mark.parametrize(
    ("file", "name"), [("sslar.py", "my-sslar"), ("skip_the_dark.py", "skip-the-dark")]
)
def test_a_plugin_that_knows_nothing_of_it_still_works(file, name):
    levels = LEVELS[:4, :64] / 16
    exact = {"threshold": 0} if "sslar" in name else {}
    with rb.plugin_files(ROOT / "examples" / file):
        analog, digital = (
            rb.convert(levels, name, bits=8, circuit={"reset_range": codes}, **exact)
            for codes in (0, 16)
        )
    assert np.abs(digital.codes - levels).max() < 1.001
    assert (digital.cycles > analog.cycles).all()


def test_the_plot_of_a_row_shows_both_conversions():
    frame = rb.Frame(LEVELS[:1], rb.Chip(bits=12, circuit=rb.Circuit(**CDS)))
    [(clocks, references)] = record_ramp(registry().techniques["ssr"](), frame, 0)
    [fall] = np.flatnonzero(np.diff(references) < 0)
    assert (clocks[fall], references[fall]) == (256, 256)
    assert (clocks[-1], references[-1]) == (4352, 4096)


def test_the_spice_export_refuses_it(tmp_path):
    write_scene(tmp_path / "a.png", 9)
    words = "convert", "a.png", "-t", "ar:reset_range=16", "--ramp", "row.pwl"
    assert "digital CDS" in mistake(*words, cwd=tmp_path)
    assert not (tmp_path / "row.pwl").exists()
