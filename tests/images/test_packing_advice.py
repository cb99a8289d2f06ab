"""Advice on a dump's packing leads to its pixels, and asks for nothing that was given."""

import re
import warnings

import numpy as np
import pytest

import readoutbench as rb
from images.support import assert_reads, assert_refused, noise
from images.test_dumps import bit_stream, frame, mipi, padded


def high_first(codes, bits):
    digits = codes[..., np.newaxis] >> np.arange(bits)[::-1] & 1
    return np.packbits(digits.reshape(len(codes), -1), axis=1)


def mono12packed(codes, bits):
    return mipi(codes, bits).reshape(-1, 3)[:, [0, 2, 1]].reshape(len(codes), -1)


def dark(bits):
    return np.random.default_rng(1).normal(1024, 30, (48, 80)).astype(np.uint16) >> 14 - bits


def by_advice(path, **flags):
    """The pixels that a user gets who takes the first advice of each error and warning."""
    for _ in range(4):
        try:
            with warnings.catch_warnings(action="error"):
                return rb.load_image(path, **flags).pixels
        except (rb.UserError, rb.ReadoutWarning) as error:
            message = str(error)
        advice = re.search(r"(?:pass|image with) (--[^,;]*)", message)
        assert advice, message
        more = dict(re.findall(r"--(\w+) (\S+)", advice[1]))
        assert not {(key, str(value)) for key, value in flags.items()} & more.items()
        flags |= more
    pytest.fail(f"the advice does not end: {flags}")


@pytest.mark.parametrize("scene", [frame, dark])
@pytest.mark.parametrize(
    ("pack", "bits"),
    [(pack, bits) for pack in (mipi, high_first) for bits in (10, 12, 14)]
    + [(bit_stream, 10), (bit_stream, 12), (mono12packed, 12)],
)
def test_the_advice_gives_the_pixels(put, scene, pack, bits):
    lines = pack(codes := scene(bits), bits)
    # Eight frames have the size of some frames of words, and so have rows of 160 bytes.
    forms = [lines.tobytes(), lines.tobytes() * 8, padded(lines, 160).tobytes()]
    for data in forms if scene is frame else forms[:1]:
        for given in {}, {"bits": bits}, {"packing": "mipi", "bits": 12}:
            pixels = by_advice(put("a.raw", data), shape="48x80", page=1, **given)
            np.testing.assert_array_equal(pixels, codes)


def test_an_unknown_packing_is_not_taken_for_a_known_one(put):
    swapped = high_first(frame(), 12).view("u2").byteswap()
    low_bytes_first = mipi(frame(), 12).reshape(-1, 3)[:, ::-1]
    path = put("a.raw", low_bytes_first.tobytes())
    assert_refused(path, "no known packing makes an image", shape="48x80", bits=12)
    with pytest.warns(rb.ReadoutWarning, match="looks like noise"):
        rb.load_image(path, shape="48x80", packing="mono12packed")
    assert_refused(put("b.raw", swapped.tobytes()), "^(?!.*pass --packing)", shape="48x80")


def test_noise_shows_no_packing(put):
    codes = noise(12, (48, 80))
    path = put("a.raw", high_first(codes, 12).tobytes())
    assert_refused(path, "name the camera's --packing .*high-first", shape="48x80", bits=12)
    assert_reads(path, codes, 12, shape="48x80", packing="high-first", bits=12)


@pytest.mark.parametrize("name", ["a.raw", "a.unheard-of"])
@pytest.mark.parametrize("flags", [{}, {"packing": "mipi"}, {"offset": 8}, {"stride": 200}])
def test_a_misfit_asks_for_no_flag_that_was_given(put, name, flags):
    path = put(name, bytes(8) + noise(8, (48, 203)).tobytes())
    given = "|".join(["shape", "bits", *flags])
    assert_refused(
        path, f"^(?!.*(pass|name the camera's) --({given}))", shape="48x80", bits=12, **flags
    )


def test_a_photron_frame(reference_data):
    path, scene = reference_data / "lab/high-first.mraw", np.load(reference_data / "lab/scene.npy")
    assert_refused(path, "pass --packing high-first$", shape="64x96", bits=12)
    assert_reads(path, scene, 12, shape="64x96", bits=12, packing="high-first")
    np.testing.assert_array_equal(by_advice(path, shape="64x96", packing="mono12p"), scene)
