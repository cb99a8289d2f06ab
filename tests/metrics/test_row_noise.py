import numpy as np
import pytest
import skimage.data

import readoutbench as rb

ROWS, COLUMNS = 256, 512


@pytest.fixture(scope="module")
def ideal():
    fine = np.random.default_rng(0).integers(0, 12, (ROWS, COLUMNS))
    return skimage.data.camera()[:ROWS].astype(int) * 12 + 300 + fine


def row_noise(codes, ideal, **options):
    return rb.score("row-noise", codes, reference=ideal, bits=12, **options)


def stripes(rms, width=1):
    return np.random.default_rng(1).normal(0, rms, (ROWS, width)).repeat(COLUMNS // width, axis=1)


def white(rms):
    return np.random.default_rng(2).normal(0, rms, (ROWS, COLUMNS))


@pytest.mark.parametrize("cfa", [None, "rggb"])
@pytest.mark.parametrize(("rms", "noise"), [(0.3, 1), (2, 0.5), (2, 8), (20, 1)])
def test_stripes_of_known_size_also_under_white_noise(ideal, cfa, rms, noise):
    added = stripes(rms)
    found = row_noise(np.rint(ideal + added + white(noise)), ideal, cfa=cfa)
    apart = 2 if cfa else 1
    assert found == pytest.approx(np.std(added[apart:] - added[:-apart]) / 2**0.5, rel=0.03)
    assert found == pytest.approx(rms, rel=0.1)  # so few rows are a rough sample


def test_streaks_count_although_they_cancel_over_the_row(ideal):
    added = stripes(3, width=4)
    added -= added.mean(axis=1, keepdims=True)
    assert row_noise(np.rint(ideal + added), ideal) == pytest.approx(added.std(), rel=0.08)


def test_stripes_survive_where_hardly_a_code_occurs_twice():
    ideal = np.random.default_rng(3).integers(100, 65000, (ROWS, COLUMNS // 4))
    added = np.rint(stripes(5))[:, : COLUMNS // 4]
    found = rb.score("row-noise", ideal + added, reference=ideal, bits=16)
    assert found == pytest.approx(added.std(), rel=0.08)


def test_what_is_no_stripe(ideal):
    assert row_noise(ideal, ideal) == 0
    assert row_noise(np.rint(ideal + white(8)), ideal) < 0.04 * 8
    assert row_noise(np.rint(ideal + white(8)[0]), ideal) < 0.04 * 8  # column offsets


def test_a_fixed_ramp_makes_none_of_a_striped_scene():
    scene = np.rint(2000 + stripes(300) + white(3)).astype(int)
    coarse = scene // 64 * 64
    assert (coarse - scene).mean(axis=1).std() > 10
    assert row_noise(coarse, scene) < 0.05


def test_rows_of_other_colours_are_not_compared(ideal):
    alternating = ideal + 3 * (-1) ** np.arange(ROWS)[:, None]
    assert row_noise(alternating, ideal) == pytest.approx(3 * 2**0.5, rel=0.02)
    assert row_noise(alternating, ideal, cfa="grbg") == 0


def test_too_small_an_image_has_no_value(ideal):
    with pytest.raises(rb.NoValue, match="needs 4 rows"):
        row_noise(ideal[:3], ideal[:3], cfa="rggb")


@pytest.mark.parametrize("rows", [1, 5, 255])
def test_the_bands_do_not_show(ideal, monkeypatch, rows):
    codes = (ideal + stripes(2) + white(1)).round()
    whole = row_noise(codes, ideal)
    monkeypatch.setattr("readoutbench_metrics.row_noise._BAND_PIXELS", rows * COLUMNS)
    assert row_noise(codes, ideal) == whole
