"""One message names every flag that is missing, and none that is not."""

import numpy as np
import pytest
from scipy.io import savemat

import readoutbench as rb
from images.support import assert_reads, assert_refused, landscape, noise, tiff_bytes, written_by
from readoutbench._images.folders import find_scenes
from readoutbench._images.options import ReadOptions
from readoutbench._suites.own_images import with_images
from readoutbench._suites.resolve import _listed

LIGHT = np.float32([[0, 0.25], [1, 8.5]])


def scene_of_sensor_12(path, **flags):
    ((_, scene, _),) = _listed(with_images("sensor-12", [path], flags))
    return scene.load()


def test_page_clip_and_depth_are_asked_for_together(put):
    stack = noise(12, (2, 12, 17)).astype(np.int16)
    stack[:, 0, 0] = -2
    path = put("a.npy", written_by(np.save, stack))
    assert_refused(path, "--page 1.*--clip.*--bits 12")
    assert_reads(path, stack[0].clip(0), 12, page=1, clip=True, bits=12)


def test_variable_page_and_depth_are_asked_for_together(put):
    data = written_by(savemat, {"dark": noise(6), "film": noise(12, (12, 17, 5))})
    assert_refused(put("a.mat", data), "--variable film.*--page 1.*--bits 12")


def test_a_scene_is_not_asked_for_its_page(put):
    data = written_by(savemat, {"dark": noise(6), "film": noise(12, (12, 17, 5))})
    (scene,) = find_scenes([put("a.mat", data)], ReadOptions())
    with pytest.raises(rb.UserError, match=r"--variable film; also: holds values.*--bits 12"):
        scene.load()


def test_a_dump_is_asked_for_all_at_once(put):
    path = put("a.raw", landscape().astype(">u2").tobytes())
    assert_refused(path, "--shape ROWSxCOLUMNS.*--bits")
    assert_refused(path, "--byte-order big.*--bits 12", shape="48x80")


def test_labels_and_depth_are_asked_for_together(put):
    assert_refused(put("a.csv", "0,1,2\n700,9,3000\n5,80,7\n"), "--labels row.*--bits 12")


def test_a_flag_that_was_given_is_not_asked_for(put):
    with pytest.raises(rb.UserError, match=r"--page 2$"):
        rb.load_image(put("a.tif", tiff_bytes(noise(12, (2, 12, 17)))), bits=12)


def test_each_way_to_white_comes_with_its_depth(put):
    path = put("a.tif", tiff_bytes(LIGHT))
    assert_refused(path, "--bits 8 --white 255 rounds.*--bits 8 --white 1 takes")


def test_a_white_that_clips_nothing_is_among_the_advice(put):
    assert_refused(put("a.tif", tiff_bytes(LIGHT * 999)), "--white 8492 scales", bits=12)


@pytest.mark.parametrize("light", [LIGHT, LIGHT * 4], ids=["fractions", "whole"])
def test_light_takes_the_depth_of_a_sensor_suite(put, light):
    path = put("a.tif", tiff_bytes(light))
    with pytest.raises(rb.UserError, match="--white") as caught:
        scene_of_sensor_12(path)
    assert "--bits" not in str(caught.value)
    image = scene_of_sensor_12(path, white=2)
    assert image.bits == 12
    np.testing.assert_array_equal(image.light, light / 2)


def test_light_up_to_1_needs_no_flag_in_a_sensor_suite(put):
    image = scene_of_sensor_12(put("a.tif", tiff_bytes(LIGHT / 16)))
    np.testing.assert_array_equal(image.light, LIGHT / 16)


def test_codes_keep_their_own_depth_in_a_sensor_suite(put):
    assert scene_of_sensor_12(put("a.tif", tiff_bytes(noise(8)))).bits == 8
    with pytest.raises(rb.UserError, match="--bits 10"):
        scene_of_sensor_12(put("b.tif", tiff_bytes(noise(10))))
