"""The black and white levels that a file states."""

import numpy as np
import pytest
import tifffile

import readoutbench as rb
from images.support import assert_reads, assert_refused, dng_bytes, grey, noise, tiff_bytes
from images.test_missing_flags import scene_of_sensor_12
from readoutbench_datasets.readers import camera

SCENE = noise(11, (35, 49))
BLACKS = np.array([[240, 256], [260, 288]])


def above_black(scene, tile=BLACKS):
    rows, columns = scene.shape
    return scene + np.tile(tile, (rows, columns))[:rows, :columns].astype(np.uint16)


def black_tags(tile=BLACKS):
    return [(50713, "H", 2, tile.shape[:2]), (50714, "H", tile.size, tile.ravel().tolist())]


@pytest.mark.parametrize("filters", [(0, 1, 1, 2), (1, 0, 2, 1), (1, 2, 0, 1), (2, 1, 1, 0)])
@pytest.mark.parametrize("border", [0, 2])
def test_each_colour_of_camera_raw_has_its_own_black(put, filters, border):
    area = (50829, "H", 4, (border, border, 35 + border, 49 + border))
    stored = np.pad(above_black(SCENE), (border, 0))
    path = put("a.dng", dng_bytes(stored, 4000, [*black_tags(), area], filters))
    assert_reads(path, above_black(SCENE), 12)
    assert_reads(path, SCENE, 12, dither=True)
    assert_reads(path, above_black(SCENE) - 200, 12, black=200)
    # DNG scales all colours by white less the highest black.
    np.testing.assert_allclose(scene_of_sensor_12(path).light, SCENE / (4000 - 288), rtol=1e-6)


def test_a_dng_s_tile_may_be_larger_and_its_border_odd(put):
    tile = np.arange(100, 260, 10).reshape(4, 4)
    tags = [*black_tags(tile), (50829, "H", 4, (3, 1, 38, 50))]
    path = put("a.dng", dng_bytes(np.pad(above_black(SCENE, tile), [(3, 0), (1, 0)]), 4095, tags))
    assert_reads(path, SCENE[1:, 1:], 12, dither=True)  # LibRaw rounds the border up to even


@pytest.mark.parametrize("filters", [(0, 1, 1, 2), (1, 2, 0, 1)])
def test_libraw_s_blacks_serve_where_no_tags_are_read(put, monkeypatch, filters):
    monkeypatch.setattr(camera, "states_black", lambda page: False)
    path = put("a.dng", dng_bytes(above_black(SCENE), 4095, black_tags(), filters))
    assert_reads(path, SCENE, 12, dither=True)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_tiff_s_blacks_turn_with_the_image(put, orientation):
    tile, turn = np.array([[10, 20, 30], [40, 50, 60]]), [(274, "H", 1, orientation)]
    path = put("a.tif", tiff_bytes(above_black(SCENE, tile), extratags=black_tags(tile) + turn))
    upright = rb.load_image(put("b.tif", tiff_bytes(SCENE, extratags=turn)), bits=12).pixels
    assert_reads(path, upright, 12, bits=12, dither=True)


def test_a_tiff_s_levels_are_in_its_words_and_may_be_fractions(put):
    tags = [(50714, "2I", 1, (9600, 2)), (50717, "H", 1, 3300 << 4)]
    path = put("a.tif", tiff_bytes(SCENE + 300 << 4, extratags=tags))
    assert_reads(path, SCENE + 300, 12, bits=12)
    np.testing.assert_allclose(scene_of_sensor_12(path, bits=12).light, SCENE / 3000, rtol=1e-6)


def test_each_channel_of_a_tiff_has_its_own_black(put):
    rgb, blacks = noise(11, (12, 18, 3)), np.uint16([[[100, 100, 400]]])
    path = put("a.tif", tiff_bytes(rgb + blacks, photometric="rgb", extratags=black_tags(blacks)))
    assert abs(scene_of_sensor_12(path, bits=12).pixels - grey(rgb)).max() <= 1  # rounded twice
    blue = scene_of_sensor_12(path, bits=12, cfa="rggb").pixels[1::2, 1::2]
    np.testing.assert_array_equal(blue, rgb[1::2, 1::2, 2])
    assert_reads(path, rgb[..., 2], 12, bits=12, page=3, planes="frames", dither=True)


def test_blacks_that_fill_no_tile(put):
    path = put("a.tif", tiff_bytes(SCENE, extratags=[(50714, "H", 3, (1, 2, 3))]))
    assert_refused(path, "3 black levels for a tile of 1x1", bits=12)


def test_linear_light_stays_fine_above_its_black(put):
    light = np.float32([[0.5, 0.500001, 2.5]])
    image = rb.load_image(put("a.tif", tiff_bytes(light)), bits=8, black=0.5, white=2.5)
    np.testing.assert_allclose(image.light, (light - 0.5) / 2, atol=3e-8)
    assert image.light[0, 1] > 0


def test_the_levels_of_real_files(reference_data):
    scene = np.load(reference_data / "lab/scene.npy")
    assert_reads(reference_data / "lab/four-blacks.dng", scene, 12, dither=True)
    path = reference_data / "scenes/IMG_0001_2.tif"
    light = ((tifffile.imread(path) / 16 - 300) / (4095 - 300)).clip(0)
    np.testing.assert_allclose(scene_of_sensor_12(path, bits=12).light, light, rtol=1e-6)
