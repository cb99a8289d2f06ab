"""Bayer mosaics, from the file to the stored result."""

import json
import warnings

import numpy as np
import PIL.Image
import pytest
import skimage.data
import tifffile
from skimage.metrics import structural_similarity

import readoutbench as rb
from readoutbench._metrics.metric import measure
from readoutbench._suites.resolve import resolve_suite
from readoutbench._suites.scenes import load_scene
from readoutbench._suites.suite import load_suite
from support import cli, write

PATTERNS = ["rggb", "grbg", "gbrg", "bggr"]
ORANGE = {"r": 200, "g": 120, "b": 30}


def flat_mosaic(cfa, shape):
    cell = np.array([ORANGE[colour] for colour in cfa], np.uint8).reshape(2, 2)
    return np.tile(cell, shape)[: shape[0], : shape[1]]


def planes(mosaic):
    return [mosaic[row::2, column::2] for row in (0, 1) for column in (0, 1)]


def write_dng(path, pixels, filters, black=0, white=4095):
    side = int(len(filters) ** 0.5)
    tags = [
        (50706, "B", 4, (1, 4, 0, 0)),  # DNGVersion
        (33421, "H", 2, (side, side)),  # CFARepeatPatternDim
        (33422, "B", len(filters), tuple(map("rgb".index, filters))),  # CFAPattern
        (50714, "H", 1, black),
        (50717, "H", 1, white),
    ]
    tifffile.imwrite(path, pixels.astype(np.uint16), photometric="cfa", extratags=tags)
    return path


@pytest.fixture(scope="module")
def mosaic():
    rgb = skimage.data.chelsea()[:201, :301]
    pixels = rgb[..., 1].copy()
    pixels[::2, ::2], pixels[1::2, 1::2] = rgb[::2, ::2, 0], rgb[1::2, 1::2, 2]
    return pixels


def test_the_pattern_lifted_ssim_past_a_tier_and_no_longer_does(mosaic):
    coarse = mosaic // 12 * 12 + 6
    settings = {"gaussian_weights": True, "use_sample_covariance": False, "data_range": 255}
    theirs = [
        structural_similarity(*pair, **settings)
        for pair in zip(planes(coarse), planes(mosaic), strict=True)
    ]
    ours = rb.score("ssim", coarse, reference=mosaic, cfa="rggb")
    assert ours == pytest.approx(np.mean(theirs), abs=1e-5)
    assert ours < 0.97 < 0.98 < rb.score("ssim", coarse, reference=mosaic)


@pytest.mark.parametrize("name", ["piqe", "hs", "hfm"])
def test_metrics_of_a_picture_go_by_plane(mosaic, name):
    each = [rb.score(name, plane) for plane in planes(mosaic)]
    assert rb.score(name, mosaic, cfa="RGGB") == pytest.approx(np.mean(each))
    assert rb.score(name, mosaic) != pytest.approx(np.mean(each))


@pytest.mark.parametrize("name", ["ccm", "mse", "psnr"])
def test_metrics_of_rows_and_of_pixels_take_the_whole(mosaic, name):
    codes = mosaic // 3 * 2
    as_grey = rb.score(name, codes, reference=mosaic)
    assert rb.score(name, codes, reference=mosaic, cfa="rggb") == as_grey


def test_a_plugins_metric_is_shown_planes_unless_it_declines():
    trial = rb.Trial(codes=flat_mosaic("rggb", (4, 4)), bits=8, cfa="rggb")
    for by_plane, expected in (True, 0), (False, 170):
        spread = rb.Metric(name="spread", compute=lambda t: np.ptp(t.codes), by_plane=by_plane)
        assert measure(spread, trial) == expected


def test_a_plane_that_is_too_small_and_a_pattern_that_is_none(mosaic):
    with pytest.raises(rb.NoValue, match="in a colour plane, ssim needs 11×11"):
        rb.score("ssim", mosaic[:20], reference=mosaic[:20], cfa="rggb")
    with pytest.raises(rb.UserError, match="'rgbg' is no Bayer pattern; allowed: rggb"):
        rb.score("ccm", mosaic, cfa="rgbg")


@pytest.mark.parametrize("cfa", PATTERNS)
@pytest.mark.parametrize("crop", [(8, 8), (6, 8), (8, 6), (5, 5)])
def test_a_crop_keeps_the_colours_and_a_sensor_its_pattern(tmp_path, cfa, crop):
    frame = rb.Scene("raw", lambda: rb.Image(flat_mosaic(cfa, (12, 12)), 8, cfa=cfa))
    cut = load_scene(frame, crop, rb.Sensor(full_well=1000, cfa="bggr"))
    np.testing.assert_array_equal(cut.pixels, flat_mosaic(cut.cfa, crop))

    PIL.Image.new("RGB", (12, 12), tuple(ORANGE.values())).save(tmp_path / "a.png")
    keys = f'images = ["a.png"]\nbits = 8\ncrop = {list(crop)}\n'
    suite = write(tmp_path / "s.toml", keys + f'[sensor]\nfull_well = 1000\ncfa = "{cfa}"')
    with pytest.warns(rb.ReadoutWarning, match="cover CCM|keeps only the middle"):
        resolved = resolve_suite(load_suite(suite), {}, skip_unreadable=False)
    [(info, seen)] = resolved.images(lambda info: True)
    assert info.cfa == cfa
    np.testing.assert_array_equal(seen.pixels, flat_mosaic(cfa, crop))


def test_a_colour_sensor_behind_the_photographs(mosaic):
    sensor = rb.Sensor(full_well=1000, cfa="rggb")
    [colour], [grey] = rb.load_dataset("photos/chelsea"), rb.load_dataset("photos/camera")
    np.testing.assert_array_equal(load_scene(colour, None, sensor).pixels[:201, :301], mosaic)
    seen = load_scene(grey, None, sensor)
    assert seen.cfa == "rggb"
    np.testing.assert_array_equal(seen.pixels, skimage.data.camera())


def test_a_colour_sensor_is_exposed_to_red_green_and_blue():
    light = np.full((32, 32, 3), list(ORANGE.values())) / 256
    frame = rb.expose(light, rb.Sensor(full_well=1e4, exposure=1, cfa="gbrg"), bits=8)
    np.testing.assert_allclose(frame.noise_free, flat_mosaic("gbrg", (32, 32)), rtol=1e-5)
    coarse = frame.codes // 8 * 8
    by_plane = rb.score("ssim", coarse, reference=frame.codes, cfa="gbrg")
    assert rb.score("ssim", coarse, reference=frame) == by_plane


@pytest.mark.parametrize("cfa", PATTERNS)
def test_camera_raw_states_its_pattern_and_its_levels(tmp_path, cfa):
    path = write_dng(tmp_path / "a.dng", np.full((32, 48), 1200), cfa, black=200, white=4000)
    image = rb.load_image(path)
    assert (image.cfa, image.pixels[0, 0], image.light) == (cfa, 1200, None)
    assert rb.load_image(path, dither=True).light.mean() == pytest.approx(1000 / 3800, abs=1e-5)
    assert rb.load_image(path, black=0, white=2400).light[0, 0] == 0.5
    assert rb.load_image(path, cfa="none").cfa is None
    with pytest.raises(rb.UserError, match=f"states the pattern {cfa}"):
        rb.load_image(path, cfa=PATTERNS[PATTERNS.index(cfa) - 1])


def test_other_mosaics_than_bayers_are_grey_with_a_warning(tmp_path):
    x_trans = "ggrggb" + "ggbggr" + "brgrbg" + "ggbggr" + "ggrggb" + "rbgbrg"
    with pytest.warns(rb.ReadoutWarning, match="has no Bayer pattern"):
        assert rb.load_image(write_dng(tmp_path / "a.dng", np.ones((48, 48)), x_trans)).cfa is None


def test_the_black_level_comes_off_codes_and_fractions(tmp_path):
    np.save(codes := tmp_path / "codes.npy", np.array([[50, 101, 300, 4000]], np.uint16))
    image = rb.load_image(codes, bits=12, black=100, white=2100)
    assert image.pixels.tolist() == [[0, 1, 200, 3900]]
    assert image.light[0].tolist() == pytest.approx([0, 0.0005, 0.1, 1])
    np.save(fractions := tmp_path / "fractions.npy", np.array([[0.1, 0.2, 0.6]]))
    assert rb.load_image(fractions, bits=8, black=0.2).light[0].tolist() == [0, 0, 0.5]
    for flags, message in ({"black": 4095}, "must be below"), ({"white": 5000}, "above 4095"):
        with pytest.raises(rb.UserError, match=message):
            rb.load_image(codes, bits=12, dither=True, **flags)


def test_a_photograph_is_not_taken_for_linear_in_silence(tmp_path):
    PIL.Image.new("RGB", (4, 4)).save(tmp_path / "a.png")
    with pytest.warns(rb.ReadoutWarning, match="taken as linear"):
        rb.load_image(tmp_path / "a.png", dither=True)


def test_the_commands_carry_the_pattern_from_the_reference(tmp_path, mosaic):
    ideal = mosaic.astype(np.uint16) * 16 + 3
    raw, out = write_dng(tmp_path / "a.dng", ideal, "rggb"), tmp_path / "codes.png"
    done = cli("convert", raw, "-t", "ssr:step=256", "-o", out, "--json")
    assert json.loads(done.stdout)["cfa"] == "rggb"
    expected = rb.score("ssim", rb.load_image(out).pixels, reference=ideal, bits=12, cfa="rggb")
    done = cli("score", out, "-r", raw, "-m", "ssim", "--json")
    assert (json.loads(done.stdout)["ssim"], done.stderr) == (pytest.approx(expected), "")
    assert "looks like a Bayer mosaic" in cli("score", out, "-m", "hs").stderr


def test_a_run_stores_the_pattern_and_scores_by_it(tmp_path, mosaic):
    PIL.Image.fromarray(mosaic).save(tmp_path / "a.png")
    keys = 'images = ["a.png"]\ntechniques = ["ssr"]\ndivisions = ["shared-ramp"]\nmetrics = []\n'
    tiers = 'tiers = ["ssim-0.9", "row-noise-0.5"]\n[sweeps.ssr]\nstep = 12'
    suite = write(tmp_path / "s.toml", keys + tiers)
    codes = rb.convert(mosaic, "ssr", step=12).codes
    for cfa, out in (None, "a"), (None, "b"), ("rggb", "b"):
        with warnings.catch_warnings(record=True, action="always") as heard:
            ranking = rb.run(suite, out=tmp_path / out, jobs=1, techniques=["ssr"], cfa=cfa)
        assert any("looks like a Bayer" in str(each.message) for each in heard) == (not cfa)
        quality = ranking.query("technique == 'ssr'").set_index("tier")["quality"]
        expected = rb.score("ssim", codes, reference=mosaic, cfa=cfa)
        assert quality["ssim-0.9"] == pytest.approx(expected)
        assert quality["row-noise-0.5"] < 0.01
    merging = "merge", tmp_path / "a", tmp_path / "b", "--out", tmp_path / "c"
    assert "cfa rggb in scene a.png, not none" in cli(*merging, status=2).stderr

    thumbnail = rb.describe_results(tmp_path / "b")["s"]["thumbnails"]["a.png"]
    grey = skimage.data.chelsea()[:200, :300].reshape(100, 2, 150, 2, 3).mean(axis=(1, 3, 4))
    assert np.corrcoef(thumbnail.ravel(), grey.ravel())[0, 1] > 0.98
