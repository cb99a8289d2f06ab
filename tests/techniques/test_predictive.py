import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import readoutbench as rb
from readoutbench_techniques.fitted import FittedRamp
from support import tiny_suite


def figures(images, spec):
    results = [rb.convert(pixels, spec) for pixels in images]
    ssim = [rb.score("ssim", r.codes, reference=p) for r, p in zip(results, images, strict=True)]
    return 1 / np.mean([1 / result.speedup for result in results]), np.mean(ssim)


@pytest.fixture(scope="module")
def photos():
    return [scene.load().pixels for scene in rb.load_dataset("photos")]


def test_eleven_times_on_the_photos_if_planning_is_free(photos):
    speedup, ssim = figures(photos, "predictive-ramp:budget=0.94")
    assert speedup >= 11
    assert ssim >= 0.98


def test_and_on_gb82_with_the_same_setting(reference_data):
    images = [rb.load_image(path).pixels for path in sorted(reference_data.glob("gb82/*.png"))]
    speedup, ssim = figures(images, "predictive-ramp:budget=0.94")
    assert len(images) == 21
    assert speedup >= 11
    assert ssim >= 0.98


def test_lossless_it_beats_lossless_sslar_if_planning_is_free(photos):
    speedup, ssim = figures(photos, "predictive-ramp:budget=0.002,guard=0")
    assert ssim == 1
    assert speedup > max(figures(photos, f"sslar:step={s},threshold=0")[0] for s in (8, 16, 20, 32))


@pytest.mark.parametrize("pipelined", [False, True])
def test_planning_takes_a_clock_a_cell_beside_the_ramp_only_if_pipelined(photos, pipelined):
    free, charged = (
        rb.convert(photos[0], "predictive-ramp:cell=8,budget=0.1", pipelined=pipelined, charged=c)
        for c in (False, True)
    )
    expected = np.maximum(free.cycles, 32) if pipelined else free.cycles + 32
    assert np.array_equal(charged.cycles, expected)
    assert np.array_equal(charged.codes, free.codes)


def test_a_suites_own_sweep_cannot_have_it_for_free(tmp_path):
    suite = tiny_suite(tmp_path, "[sweeps.predictive-ramp]\nbudget = 0.94", '["predictive-ramp"]')
    rb.run(suite, out=tmp_path / "out", jobs=1)
    cases = rb.load_results(tmp_path / "out").query("technique == 'predictive-ramp'")
    assert set(cases["settings"]) == {"budget=0.94,charged=true"}
    assert cases["speedup"].max() < 1


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(4, 12), st.integers(2, 300), st.integers(2, 80), st.integers(0, 9))
def test_every_row_has_the_same_levels_and_waits_for_its_plan(bits, levels, cells, seed):
    top = 1 << bits
    pixels = (np.random.default_rng(seed).random((8, 40)) ** 4 * top).astype(np.uint16)
    pixels[:, 0] = top - 1  # so that it cannot stop early
    result = rb.convert(pixels, "predictive-ramp", bits=bits, levels=levels, cells=cells)
    assert set(result.cycles) == {min(max(levels, cells), top)}
    assert (levels >= top) <= np.array_equal(result.codes, pixels)


def test_odd_and_even_rows_are_planned_apart():
    pixels = np.random.default_rng(0).integers(0, 32, (24, 200), dtype=np.uint8)
    striped = pixels + np.uint8([[0], [200]] * 12)
    alone, among = (rb.convert(p, "predictive-ramp:levels=24,cells=16") for p in (pixels, striped))
    assert np.array_equal(alone.codes[::2], among.codes[::2])
    assert np.abs(among.codes.astype(int) - striped)[12:].mean() < 1  # even steps would give 2.7


def test_levels_go_as_the_cube_root_of_the_histogram():
    """Eight times the pixels in the dark half get twice the levels, in both converters."""
    row = np.concatenate([np.repeat(np.arange(2048), 8), np.arange(2048, 4096)]).astype(np.uint16)
    chip = rb.Chip(bits=12, typical_histogram=tuple(np.bincount(row) / len(row)))
    fitted = {**list(FittedRamp.sweep(chip))[-1], "levels": 300}
    for name, chosen in ("predictive-ramp", {"levels": 300}), ("fitted-ramp", fitted):
        used = np.unique(rb.convert(np.tile(row, (6, 1)), name, bits=12, **chosen).codes[-1])
        assert (len(used), (used < 2048).sum()) == (300, pytest.approx(200, abs=2))


@pytest.mark.parametrize("spec", ["levels=20,budget=1", "levels=20,guard=0"])
def test_settings_of_the_two_ways_to_plan_are_not_mixed_without_a_word(spec):
    with pytest.raises(rb.UserError, match="budget"):
        rb.convert(np.zeros((2, 8), np.uint8), f"predictive-ramp:{spec}")


def test_a_row_depends_on_no_row_below_it(photos):
    whole, top = (rb.convert(photos[0][:rows], "predictive-ramp") for rows in (None, 100))
    assert np.array_equal(whole.codes[:100], top.codes)


def test_it_pays_for_its_top_window_as_the_others_do():
    white = np.full((1, 8), 255, np.uint8)
    one_cell_a_window = rb.convert(white, "predictive-ramp", budget=1e-6)
    assert one_cell_a_window.cycles[0] == rb.convert(white, "early-stop").cycles[0] == 256


def test_a_guard_trades_clocks_for_errors_at_abrupt_edges():
    edges = rb.load_dataset("charts/horizontal-edges")[0].load().pixels
    bare, guarded = (rb.convert(edges, "predictive-ramp", budget=1, guard=g) for g in (None, 16))
    worst = [np.abs(result.codes.astype(int) - edges).max() for result in (bare, guarded)]
    assert worst[1] < worst[0] / 2
    assert guarded.cycles.max() > 2 * bare.cycles.max()
