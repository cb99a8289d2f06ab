"""Each metric beside its peers. Ours are timed through `rb.score`, with its checks of the input."""

import cv2
import numpy as np
import pytest
from skimage.metrics import mean_squared_error

import readoutbench as rb

TARGETS = {
    ("ssim", 8): 1 / 20,
    ("ssim", 12): 1 / 20,
    ("ssim", 16): 1 / 20,
    ("ccm", 8): 1 / 40,
    ("ccm", 12): 1 / 10,
    ("ccm", 16): 1 / 10,
    ("brisque", 8): 1 / 4,
    ("niqe", 8): 1 / 4,
    ("piqe", 8): 1 / 10,
    ("mse", 8): None,
}


def coarse(codes, bits=8):
    """Return what a 4-bit converter makes of the frame."""
    return codes >> (bits - 4) << (bits - 4)


def scorer(name, codes, bits):
    metric = rb.find_metric(name)
    if reason := metric.unavailable():
        pytest.skip(reason)
    image, reference = (
        (coarse(codes, bits), codes) if metric.needs == "reference" else (codes, None)
    )
    return lambda: rb.score(name, image, reference=reference, bits=bits)


@pytest.mark.parametrize(("name", "bits"), TARGETS)
def test_metric(benchmark, measure, frame, name, bits):
    benchmark.group = name
    measure(scorer(name, frame(bits), bits), target=TARGETS[name, bits])


@pytest.mark.parametrize("name", [name for name, bits in TARGETS if bits == 8])
def test_ten_times_the_pixels(benchmark, measure, frame, name):
    benchmark.group = name
    measure(scorer(name, frame(8, times=10), 8))


def opencv_ssim(image, reference):
    """Compute SSIM with OpenCV's filters. Its own SSIM and BRISQUE need the contrib build."""

    def pool(plane):
        return cv2.GaussianBlur(plane, (11, 11), 1.5)

    x, y = image.astype(np.float32), reference.astype(np.float32)
    mean_x, mean_y = pool(x), pool(y)
    cross, power = mean_x * mean_y, mean_x**2 + mean_y**2
    c1, c2 = (0.01 * 255) ** 2, (0.03 * 255) ** 2
    luminance = (2 * cross + c1) / (power + c1)
    structure = (2 * (pool(x * y) - cross) + c2) / (pool(x * x + y * y) - power + c2)
    return (luminance * structure)[5:-5, 5:-5].mean()


def opencv_mse(image, reference):
    return cv2.norm(image, reference, cv2.NORM_L2SQR) / image.size


@pytest.mark.parametrize("library", ["scikit-image", "opencv"])
@pytest.mark.parametrize("name", ["ssim", "mse"])
def test_peer(benchmark, measure, frame, yardstick, name, library):
    peers = {
        "scikit-image": {"ssim": yardstick, "mse": mean_squared_error},
        "opencv": {"ssim": opencv_ssim, "mse": opencv_mse},
    }
    benchmark.group = name
    image, reference = coarse(frame(8)), frame(8)
    value = measure(lambda: peers[library][name](image, reference))
    assert value == pytest.approx(rb.score(name, image, reference=reference), rel=1e-3)
