"""Depth comes from the file or from the user, and is never guessed."""

import re
from functools import partial

import numpy as np
import pytest

import readoutbench as rb
from images.support import (
    assert_reads,
    assert_refused,
    grey,
    noise,
    packed_tiff,
    png_bytes,
    tiff_bytes,
    written_by,
)

PLACINGS = {
    "low": lambda codes, bits: codes,
    "high": lambda codes, bits: codes << 16 - bits,
    "high over ones": lambda codes, bits: codes << 16 - bits | (1 << 16 - bits) - 1,
    "repeated": lambda codes, bits: codes << 16 - bits | codes >> 2 * bits - 16,
    "scaled": lambda codes, bits: np.rint(codes * (65535 / ((1 << bits) - 1))).astype(np.uint16),
}


@pytest.fixture
def npy(put):
    return lambda array: put("a.npy", written_by(np.save, array))


@pytest.mark.parametrize("placing", PLACINGS)
@pytest.mark.parametrize("bits", [8, 10, 12, 14])
def test_shallow_codes_in_16_bit_words(put, bits, placing):
    codes = noise(bits).astype(np.uint16)
    words = PLACINGS[placing](codes, bits)
    path = put("a.png", png_bytes(words, 16))
    assert_refused(path, f"from {words.min()} to {words.max()}.*--bits {bits},.*--bits 16")
    assert_reads(path, codes, bits, bits=bits)
    assert_reads(path, words, 16, bits=16)


def test_alignment_is_judged_before_colour_is_mixed(put):
    rgb = noise(12, (12, 17, 3))
    path = put("a.png", png_bytes(rgb << 4, 16))
    assert_refused(path, "top 12 bits")
    assert_reads(path, grey(rgb), 12, bits=12)


@pytest.mark.parametrize(
    "invert", [lambda c: 4095 - c, lambda c: 65535 - c, lambda c: 65535 - (c << 4)]
)
def test_shallow_codes_in_min_is_white_words(put, invert):
    path = put("a.tif", tiff_bytes(invert(noise(12)), photometric="miniswhite"))
    assert_refused(path, "--bits 12")
    assert_reads(path, noise(12), 12, bits=12)


def test_a_pgm_of_maxval_65535_states_nothing(put):
    assert_refused(
        put("a.pgm", b"P5 17 12 65535\n" + noise(12).astype(">u2").tobytes()), "--bits 12"
    )


def test_a_dark_frame_that_fits_either_end_needs_align(npy):
    codes = noise(6).astype(np.uint16)
    path = npy(codes << 4)
    assert_refused(path, "multiples of 16.*--align high.*--align low", bits=12)
    assert_reads(path, codes, 12, bits=12, align="high")
    assert_reads(path, codes << 4, 12, bits=12, align="low")


def test_a_flat_field_is_no_evidence_of_alignment(npy):
    flat = np.full((4, 4), 2048, np.uint16)
    assert_reads(npy(flat), flat, 12, bits=12)
    assert_refused(npy(flat * 2), "4096, beyond 12 bits", bits=12)


def test_deeper_data_loses_bits_only_on_request(npy):
    assert_refused(npy(noise(14)), "to 16383, beyond 12 bits; pass --bits 14", bits=12)
    assert_reads(npy(noise(16)), noise(16) >> 4, 12, bits=12, align="high")


def test_more_than_16_bits(put):
    path = put("a.tif", tiff_bytes(noise(16).astype(np.uint32) * 65537))
    assert_refused(path, "32 bits.*--bits 16 --align high")
    assert_reads(path, noise(16), 16, bits=16, align="high")


def test_bits_cannot_be_deeper_than_the_file_states(put, npy):
    assert_refused(put("a.tif", packed_tiff(noise(12), 12)), "depth of 12 bits", bits=14)
    assert_refused(npy(noise(8)), "depth of 8 bits", bits=12)


def test_the_shallowest_files_can_be_taken_as_4_bits(put):
    path = put("a.tif", packed_tiff(3 - noise(2), 2, photometric=0))
    assert_reads(path, noise(2), 4, bits=4)
    assert_refused(path, "depth of 2 bits", bits=5)


def test_max_sample_value_states_a_depth_only_if_the_data_agrees(put):
    def tagged(words, top):
        return put("a.tif", tiff_bytes(words, extratags=[(281, "H", 1, top)]))

    assert_reads(tagged(noise(12), 4095), noise(12), 12)
    assert_reads(tagged(noise(12), 4095), noise(12), 16, bits=16)
    assert_refused(tagged(noise(12) // 3, 1365), "--bits 12")
    assert_refused(tagged(noise(12) << 4, 4095), "top 12 bits")


@pytest.mark.parametrize("dtype", [np.int32, np.float64])
def test_wide_types_state_no_depth(npy, dtype):
    assert_refused(npy(noise(16).astype(dtype)), "states no depth.*--bits 16")
    assert_refused(npy(noise(16).astype(dtype) * 2), "beyond 16 bits", bits=16)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.nan, r"NaN \(row 2, column 3\)"),
        (np.inf, "infinite"),
        (-3, "negative values, down to -3"),
        (4096, "beyond 12 bits"),
    ],
)
def test_values_that_are_no_codes(npy, value, cause):
    values = noise(12).astype(float)
    values[1, 2] = value
    assert_refused(npy(values), cause, bits=12)


def test_clip(npy):
    values = np.array([[-7, 5], [4095, 5001]], np.int16)
    assert_reads(npy(values), [[0, 5], [4095, 4095]], 12, bits=12, clip=True)


def test_fractions_of_full_scale_need_a_depth(npy):
    path = npy(noise(12) / 4095)
    assert_refused(path, "fractions.*--bits")
    assert assert_reads(path, noise(12), 12, bits=12).light is None


def test_averaged_frames_need_a_white(npy):
    path = npy(np.array([[0.4, 2.5], [2046.5, 4095]]))
    assert_refused(path, "is white: --white 4095", bits=12)
    assert_reads(path, [[0, 3], [2047, 4095]], 12, bits=12, white=4095)
    assert_refused(path, "above --white 1000", bits=12, white=1000)


def load_as_advised(path, **given):
    """Read the file with the first flags that its refusal names."""
    with pytest.raises(rb.UserError) as refusal:
        rb.load_image(path, **given)
    advice = re.search(r"white: (?:--bits (\d+) )?--white (\d+)( --clip)?", str(refusal.value))
    bits, white, clip = advice.groups()
    advised = {"bits": int(bits or given["bits"]), "white": int(white), "clip": bool(clip)}
    return rb.load_image(path, **advised).pixels


@pytest.mark.parametrize("write", [tiff_bytes, partial(written_by, np.save)], ids=["tiff", "npy"])
@pytest.mark.parametrize(
    ("given", "white", "peak"),
    [({}, 1, 1.03), ({}, 1, 7), ({}, 255, 255.9), ({"bits": 12}, 1, 2), ({"bits": 8}, 255, 270.5)],
)
def test_the_advice_for_floats_that_overshoot_gives_the_codes(put, write, given, white, peak):
    codes = noise(given.get("bits", 8))
    values = codes / codes.max() * white
    values.flat[codes.argmax()] = peak
    np.testing.assert_array_equal(load_as_advised(put("a", write(values)), **given), codes)


def test_the_advice_for_a_filter_s_output_gives_its_psnr(reference_data):
    codes = load_as_advised(reference_data / "everyday/over_out.npy")
    ideal = rb.load_image(reference_data / "everyday/over_ref.png").pixels
    assert rb.score("psnr", codes, reference=ideal) == pytest.approx(39.81, abs=0.005)


@pytest.mark.parametrize("values", [noise(12), noise(8).astype(float)], ids=["deeper", "doubles"])
def test_clipping_most_of_an_image_gets_a_warning(npy, values):
    with pytest.warns(rb.ReadoutWarning, match="most of its pixels are white"):
        rb.load_image(npy(values), bits=8, white=1, clip=True)


def test_floating_point_tiff_is_light(put):
    light = np.float32([[0, 0.25], [1, 8.5]])
    path = put("a.tif", tiff_bytes(light))
    assert_refused(path, "--white 1 takes them as light", bits=8)
    image = assert_reads(path, [[0, 64], [255, 255]], 8, bits=8, white=1)
    np.testing.assert_array_equal(image.light, light, strict=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bits": 17}, "at most 16"),
        ({"pages": 1}, "did you mean 'page'"),
        ({"page": 0}, "at least 1"),
        ({"shape": "512"}, "512x768"),
        ({"shape": (0, 4)}, "512x768"),
        ({"align": "left"}, "low.* or .*high"),
    ],
)
def test_bad_options(npy, options, cause):
    assert_refused(npy(noise(8)), cause, **options)


def test_an_array_is_no_path():
    with pytest.raises(rb.UserError, match="not a ndarray"):
        rb.load_image(noise(8))
