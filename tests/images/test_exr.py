"""OpenEXR: linear light, in parts and layers."""

import numpy as np
import pytest

import readoutbench as rb
from images.support import assert_pages, assert_reads, assert_refused, exr_bytes, noise

RED, GREEN, BLUE = np.float16(noise(10, (3, 12, 17)) / 256)
GREY = np.dstack([RED, GREEN, BLUE]).astype(float) @ [0.298936, 0.587043, 0.114021]


def light(path, **flags):
    return rb.load_image(path, bits=12, white=1, **flags).light


@pytest.mark.parametrize("layer", ["", "View.Combined."])
def test_colour_becomes_grey_light(put, layer):
    channels = {"R": RED, "G": np.float32(GREEN), "B": BLUE, "A": RED * 0}
    path = put("render", exr_bytes({"Z": BLUE, **{layer + k: v for k, v in channels.items()}}))
    np.testing.assert_allclose(light(path), GREY, rtol=1e-6)
    assert_refused(path, "say which value is white", bits=12)


def test_layers_are_chosen_by_name(put):
    stereo = put("a.exr", exr_bytes({"Y": RED, "right.Y": BLUE}))
    np.testing.assert_array_equal(light(stereo), RED)
    np.testing.assert_array_equal(light(stereo, variable="right"), BLUE)
    assert_refused(stereo, "no layer or channel 'left'.*right", variable="left")
    bands = put("b.exr", exr_bytes({"nir": RED, "uv": BLUE}))
    assert_refused(bands, "nir, uv; choose one, such as --variable nir.*--white")
    np.testing.assert_array_equal(light(bands, variable="uv"), BLUE)


def test_parts_are_pages_and_whole_numbers_are_codes(put):
    frames = noise(12, (2, 12, 17)).astype(np.uint32)
    data = exr_bytes(*({"Y": frame} for frame in frames))
    assert_pages(put("a.exr", data), frames, 12, bits=12)
    assert_refused(put("b.exr", data[:-9]), "cut short", bits=12, page=2)


def test_stray_negatives_are_black_but_a_difference_image_is_refused(put):
    stray = np.float32([[-0.001, 0.5, 1]])
    assert_reads(put("a.exr", exr_bytes({"Y": stray})), [[0, 128, 255]], 8, bits=8)
    assert_refused(put("b.exr", exr_bytes({"Y": stray - 0.25})), "negative.*--clip", bits=8)


def test_chromaticities_get_a_warning_unless_they_are_the_assumed_ones(put):
    rec_709 = 0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.31271, 0.32902
    aces = 0.7347, 0.2653, 0.0, 1.0, 0.0001, -0.077, 0.32168, 0.33767
    colour = {"R": RED, "G": GREEN, "B": BLUE}
    assumed = light(put("a.exr", exr_bytes(colour, chromaticities=rec_709)))
    with pytest.warns(rb.ReadoutWarning, match="b.exr: its chromaticities are ignored"):
        other = light(put("b.exr", exr_bytes(colour, chromaticities=aces)))
    np.testing.assert_array_equal(other, assumed)
    luminance = light(put("c.exr", exr_bytes({"Y": RED}, chromaticities=aces)))
    np.testing.assert_array_equal(luminance, RED)


# Their stated 99th percentiles are of no particular mix of the colours, hence the margin.
@pytest.mark.filterwarnings("ignore:.*CandleGlass.exr. its alpha channel")
@pytest.mark.parametrize(
    ("name", "shape", "white"),
    [
        ("CandleGlass", (810, 1000), 0.125),
        ("Fog", (672, 1000), 0.321),
        ("Cannon", (566, 780), 1.31),
    ],
)
def test_real_files(reference_data, name, shape, white):
    values = light(reference_data / f"scenes/{name}.exr")
    assert values.shape == shape
    assert np.percentile(values, 99) == pytest.approx(white, rel=0.04)
