import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage.metrics import mean_squared_error, peak_signal_noise_ratio, structural_similarity

import readoutbench as rb


def scikit_ssim(image, reference, bits):

    return structural_similarity(
        image.astype(float),
        reference.astype(float),
        gaussian_weights=True,
        sigma=1.5,
        use_sample_covariance=False,
        data_range=(1 << bits) - 1,
    )


@st.composite
def pairs(draw):
    """Two images, each anything from flat to all noise, at any level; some span several tiles."""
    bits = draw(st.integers(1, 16))
    shape = draw(st.integers(11, 110)), draw(st.integers(11, 420))
    random = np.random.default_rng(draw(st.integers(0, 1000)))

    def image():
        level, noise = draw(st.floats(0, 1)), draw(st.sampled_from([0, 0.001, 0.03, 1]))
        return np.rint(random.normal(level, noise, shape).clip(0, 1) * ((1 << bits) - 1))

    return image(), image(), bits


@given(pairs())
def test_fidelity_agrees_with_scikit_image(pair):
    image, reference, bits = pair
    ssim, mse = (rb.score(name, image, reference=reference, bits=bits) for name in ("ssim", "mse"))
    assert ssim == pytest.approx(scikit_ssim(*pair), abs=1e-5)
    assert mse == pytest.approx(mean_squared_error(image, reference))


@given(pairs())
def test_equal_images_are_perfect(pair):
    image, _, bits = pair
    scores = [rb.score(name, image, reference=image, bits=bits) for name in ("ssim", "mse", "psnr")]
    assert scores == [1, 0, math.inf]


@pytest.mark.parametrize("bits", [8, 12, 16])
def test_a_photograph_at_its_stated_depth(camera, bits):
    reference = camera.astype(np.uint16) << (bits - 8)
    image = reference >> (bits - 4) << (bits - 4)
    ssim, psnr = (
        rb.score(name, image, reference=reference, bits=bits) for name in ("ssim", "psnr")
    )
    assert ssim == pytest.approx(scikit_ssim(image, reference, bits), abs=1e-5)
    assert psnr == pytest.approx(peak_signal_noise_ratio(reference, image, data_range=2**bits - 1))


@pytest.mark.parametrize("bits", [8, 12, 16])
@pytest.mark.parametrize("darker_by", [0, 0.03, 0.5])
def test_single_bright_flat_windows_keep_their_precision(bits, darker_by):
    """One window at a time, so that rounding errors cannot average out."""
    white = (1 << bits) - 1
    for noise in np.random.default_rng(0).integers(white // 32, size=(20, 2, 11, 11)):
        reference, image = white - noise[0], int(white * (1 - darker_by)) - noise[1]
        expected = scikit_ssim(image, reference, bits)
        score = rb.score("ssim", image, reference=reference, bits=bits)
        assert score == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("shape", [(1, 1), (4, 30), (40, 50)])
def test_a_replicated_border_covers_the_whole_frame(shape):
    image, reference = np.random.default_rng(0).integers(256, size=(2, *shape), dtype=np.uint8)
    expected = scikit_ssim(np.pad(image, 5, "edge"), np.pad(reference, 5, "edge"), 8)
    score = rb.score("ssim", image, reference=reference, border="replicate")
    assert score == pytest.approx(expected, abs=1e-5)


def test_ssim_has_no_value_where_no_window_fits(camera):
    with pytest.raises(rb.NoValue, match="11×11 pixels, and the image has 512×10"):
        rb.score("ssim", camera[:10], reference=camera[:10])


def test_an_unknown_border_lists_the_known(camera):
    with pytest.raises(rb.UserError, match="allowed: valid, replicate"):
        rb.score("ssim", camera, reference=camera, border="mirror")


@pytest.mark.parametrize("name", ["mse", "ssim"])
def test_a_trial_with_a_smaller_reference_is_refused(camera, name):
    with pytest.raises(rb.UserError, match="shape"):
        rb.find_metric(name).compute(rb.Trial(codes=camera, bits=8, reference=camera[:20]))


def test_the_largest_error_does_not_overflow():
    black = np.zeros((20, 3000), np.uint16)
    assert rb.score("mse", black, reference=~black, bits=16) == 65535**2
