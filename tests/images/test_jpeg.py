"""JPEG of every depth, and JPEG 2000."""

import io

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageOps

import readoutbench as rb
from images.support import (
    assert_reads,
    grey,
    landscape,
    noise,
    pillow_bytes,
    written_by,
)

RGB = (12, 17, 3)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_agrees_with_pillow(put, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    for kind in ("JPEG", "TIFF"):
        data = pillow_bytes(noise(8), kind, exif=exif)
        with Image.open(io.BytesIO(data)) as picture:
            assert_reads(put(f"a.{kind}", data), np.asarray(ImageOps.exif_transpose(picture)), 8)


def test_cmyk_jpeg_is_not_a_negative(put):
    picture = Image.new("CMYK", (16, 16), (0, 255, 255, 51))  # red, dimmed to 80 %
    pixels = rb.load_image(put("a.jpg", written_by(picture.save, "JPEG", quality=100))).pixels
    np.testing.assert_allclose(pixels, 0.298936 * 204, atol=1)


@pytest.mark.parametrize("form", ["jp2", "j2k"])
@pytest.mark.parametrize("bits", [8, 10, 12, 16])
def test_jpeg_2000_keeps_its_codes_and_depth(put, form, bits):
    data = imagecodecs.jpeg2k_encode(noise(bits), codecformat=form, bitspersample=bits)
    assert_reads(put("a", data), noise(bits), bits)


def test_jpeg_2000_by_pillow(put):
    assert_reads(put("a.jp2", pillow_bytes(noise(8, RGB), "JPEG2000")), grey(noise(8, RGB)), 8)


@pytest.mark.parametrize("bits", [8, 12, 14, 16])
def test_lossless_jpeg(put, bits):
    for name, codes in ("grey", noise(bits)), ("rgb", noise(bits, RGB)):
        data = imagecodecs.jpeg8_encode(codes, lossless=True, bitspersample=bits)
        assert_reads(put(name, data), codes if codes.ndim == 2 else grey(codes), bits)


def test_lossless_jpeg_worked_out_from_the_standard(put):
    # ITU-T T.81, annex H. The first prediction is 2048, and then the pixel to the left.
    frame = "ffc3 000b 0c 0001 0003 01 011100"
    table = "ffc4 0015 00 0101" + "00" * 14 + "00 02"  # 0 is no difference; 10 is one of two bits
    scan = "ffda 0008 01 0100 01 00 00 b4 ff00"  # 10 11, 0, 10 01: +3, 0, -2
    data = bytes.fromhex(f"ffd8 {frame} {table} {scan} ffd9")
    assert_reads(put("a.jpg", data), [[2051, 2051, 2049]], 12)


def test_jpeg_ls(put):
    assert_reads(put("a.jls", imagecodecs.jpegls_encode(noise(12))), noise(12), 12, bits=12)


def test_12_bit_jpeg_is_turned_upright(put):
    data = imagecodecs.jpeg8_encode(landscape(), level=100, bitspersample=12)
    exif = Image.Exif()
    exif[274] = 6
    segment = b"\xff\xe1" + (len(exif.tobytes()) + 2).to_bytes(2) + exif.tobytes()
    image = rb.load_image(put("a.jpg", data[:2] + segment + data[2:]))
    assert image.bits == 12
    np.testing.assert_allclose(image.pixels, np.rot90(landscape(), -1), atol=2)
