import numpy as np
import pytest

import readoutbench as rb

PIXELS = np.arange(12, dtype=np.uint8).reshape(3, 4)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("sslr", r"unknown converter 'sslr' \(did you mean 'sslar'\?\); allowed: ssr, "),
        (
            "sslar:stepp=4",
            r"did you mean 'step'\?\); allowed: early_stop, step, threshold, fallback_cost",
        ),
        ("sslar:step=0", "step cannot be 0; allowed: a whole number, at least 1, at most 65536"),
        ("sslar:step=2.5", "step cannot be 2.5; allowed: a whole number"),
        ("sslar:step", "write NAME=VALUE"),
        ("sslar:step=1,step=2", "write NAME=VALUE"),
        ("ar:reconstruct=mid", "allowed: lower or middle"),
        ("ar:snm=NaN", "snm cannot be nan"),
        ("sslar:fallback_cost=-1", "allowed: a number, at least 0"),
        ("two-step:coarse_bits=8", "allowed: 1 to 7"),
    ],
)
def test_a_wrong_name_or_value_lists_what_is_allowed(spec, message):
    with pytest.raises(rb.UserError, match=message):
        rb.convert(PIXELS, spec)


@pytest.mark.parametrize(
    ("pixels", "bits", "message"),
    [
        (PIXELS.astype(np.uint16), None, "cannot be guessed"),
        (PIXELS, 3, "allowed: 4 to 16"),
        (PIXELS + 5, 4, "outside 0 to 15"),
        (PIXELS.astype(int) - 1, 8, "from -1"),
        (PIXELS / 11, 8, "fractions from 0 to 1"),
        (PIXELS * np.nan, 8, "NaN"),
        (np.zeros((2, 2, 3), np.uint8), None, "2-D grey"),
        (np.zeros((0, 4), np.uint8), None, "2-D grey"),
    ],
)
def test_doubtful_arrays_are_refused(pixels, bits, message):
    with pytest.raises(rb.UserError, match=message):
        rb.convert(pixels, "ssr", bits=bits)


@pytest.mark.parametrize(
    "form",
    [lambda p: p.astype(float), lambda p: p.astype(">u2"), np.asfortranarray, np.ndarray.tolist],
)
def test_the_same_codes_in_any_form_convert_alike(form):
    result = rb.convert(form(PIXELS), "sslar", bits=8, step=np.int64(4))
    assert np.array_equal(result.codes, rb.convert(PIXELS, "sslar:step=4").codes)


def test_the_result_is_never_the_input_itself():
    pixels = PIXELS.copy()
    result = rb.convert(pixels, "look-ahead-limit")
    pixels += 1
    assert np.array_equal(result.codes, PIXELS)


def test_arguments_in_the_wrong_order_are_told_the_right_one():
    image = np.zeros((4, 4), np.uint8)
    with pytest.raises(rb.UserError, match="converter comes after the image"):
        rb.convert("sslar", image)
    with pytest.raises(rb.UserError, match="metric comes first"):
        rb.score(image, "ssim")


def test_a_result_outlasts_a_fast_path_that_uses_its_array_again():
    output = np.zeros((2, 2), np.uint8)

    class Reusing(rb.Technique):
        name = "reusing"

        def fast(self, frame):
            output[:] = frame.codes
            return output, 9

    first = rb.convert(np.full((2, 2), 1, np.uint8), Reusing)
    rb.convert(np.full((2, 2), 2, np.uint8), Reusing)
    assert first.codes.tolist() == [[1, 1], [1, 1]]
