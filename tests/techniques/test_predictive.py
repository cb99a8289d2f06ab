import numpy as np
import pytest

import readoutbench as rb


def figures(images, spec):
    results = [rb.convert(pixels, spec) for pixels in images]
    ssim = [rb.score("ssim", r.codes, reference=p) for r, p in zip(results, images, strict=True)]
    return 1 / np.mean([1 / result.speedup for result in results]), np.mean(ssim)


@pytest.fixture(scope="module")
def photos():
    return [scene.load().pixels for scene in rb.load_dataset("photos")]


def test_eleven_times_on_the_photos(photos):
    speedup, ssim = figures(photos, "predictive-ramp:budget=0.94")
    assert speedup >= 11
    assert ssim >= 0.98


def test_eleven_times_on_gb82_with_the_same_setting(reference_data):
    images = [rb.load_image(path).pixels for path in sorted(reference_data.glob("gb82/*.png"))]
    speedup, ssim = figures(images, "predictive-ramp:budget=0.94")
    assert len(images) == 21
    assert speedup >= 11
    assert ssim >= 0.98


def test_lossless_it_beats_lossless_sslar(photos):
    speedup, ssim = figures(photos, "predictive-ramp:budget=0.002,guard=0")
    assert ssim == 1
    assert speedup > max(figures(photos, f"sslar:step={s},threshold=0")[0] for s in (8, 16, 20, 32))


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
