"""Files that are cut short, that lie about their size, or that are very large."""

import gzip
import struct
import tracemalloc

import cv2
import imagecodecs
import numpy as np
import pytest
from astropy.io import fits
from PIL import Image
from scipy.io import savemat

import readoutbench as rb
from images.support import (
    assert_reads,
    assert_refused,
    dng_bytes,
    exr_bytes,
    noise,
    packed_tiff,
    pillow_bytes,
    png_bytes,
    png_chunk,
    tiff_bytes,
    written_by,
)

CODES = noise(8, (64, 96))
WHOLE = {
    "a.png": png_bytes(CODES, 8),
    "a.tif": tiff_bytes(CODES),
    "lzw.tif": tiff_bytes(CODES, compression="lzw", rowsperstrip=8),
    "tiled.tif": tiff_bytes(CODES, tile=(16, 16)),
    "a.jpg": pillow_bytes(CODES, "JPEG"),
    "a.bmp": pillow_bytes(CODES, "BMP"),
    "a.webp": pillow_bytes(CODES, "WEBP"),
    "a.pgm": pillow_bytes(CODES, "PPM"),
    "plain.pgm": b"P2 96 64 255\n" + written_by(np.savetxt, CODES, fmt="%d"),
    "a.npy": written_by(np.save, CODES),
    "a.mat": written_by(savemat, {"img": CODES}),
    "a.fits": written_by(fits.writeto, CODES),
    "a.hdr": cv2.imencode(".hdr", np.float32(np.dstack([CODES] * 3)))[1].tobytes(),
    "a.jp2": pillow_bytes(CODES, "JPEG2000"),
    "a.j2k": pillow_bytes(CODES, "JPEG2000", no_jp2=True),
    "deep.jpg": imagecodecs.jpeg8_encode(noise(12, (64, 96)), bitspersample=12),
    "lossless.jpg": imagecodecs.jpeg8_encode(CODES, lossless=True),
    "a.pbm": pillow_bytes(CODES > 99, "PPM"),
    "a.fits.gz": gzip.compress(written_by(fits.writeto, CODES)),
    "zipped.mat": written_by(savemat, {"s": {"img": CODES}}, do_compression=True),
    "a.exr": exr_bytes({"Y": np.float32(CODES / 256)}),
    "a.dng": dng_bytes(noise(12, (64, 96)), 4095),
}


def with_size(data, offset, layout, *size):
    return data[:offset] + struct.pack(layout, *size) + data[offset + struct.calcsize(layout) :]


def claiming(side):
    """Small files whose headers claim `side` by `side` pixels."""
    jpeg, png, exr = WHOLE["a.jpg"], WHOLE["a.png"], WHOLE["a.exr"]
    header = png_chunk(b"IHDR", struct.pack(">II", side, side) + png[24:29])
    card = b"NAXIS%d  = %20d"
    canvas = b"VP8X" + struct.pack("<II", 10, 0) + 2 * (side - 1).to_bytes(3, "little")
    return {
        "a.png": png[:8] + header + png[33:],
        "a.tif": packed_tiff(CODES, 8, rows=side, columns=side),
        "a.jpg": with_size(jpeg, jpeg.index(b"\xff\xc0") + 5, ">HH", side, side),
        "a.bmp": with_size(WHOLE["a.bmp"], 18, "<ii", side, side),
        "a.webp": WHOLE["a.webp"][:12] + canvas + WHOLE["a.webp"][12:],
        "a.pgm": WHOLE["a.pgm"].replace(b"96 64", b"%d %d" % (side, side), 1),
        "a.j2k": with_size(WHOLE["a.j2k"], 8, ">II", side, side),
        "a.pbm": WHOLE["a.pbm"].replace(b"96 64", b"%d %d" % (side, side), 1),
        "a.exr": with_size(exr, exr.index(b"dataWindow") + 29, "<ii", side - 1, side - 1),
        "a.pfm": b"Pf %d %d -1\n" % (side, side) + bytes(64),
        "a.mat": with_size(WHOLE["a.mat"], 160, "<ii", side, side),
        "a.hdr": WHOLE["a.hdr"].replace(b"-Y 64 +X 96", b"-Y %d +X %d" % (side, side)),
        "a.fits": WHOLE["a.fits"]
        .replace(card % (1, 96), card % (1, side))
        .replace(card % (2, 64), card % (2, side)),
    }


@pytest.mark.parametrize("name", WHOLE)
def test_a_file_cut_short_is_never_read_in_part(put, caplog, name):
    data = WHOLE[name]
    depth = {"bits": 8} if name == "a.exr" else {}
    assert rb.load_image(put(name, data), **depth).pixels.shape == CODES.shape
    for length in (0, 1, 9, 30, 140, len(data) // 2, len(data) * 3 // 4):
        assert_refused(put(name, data[:length]), ".", **depth)
    assert not caplog.records


def test_a_stack_cut_short_does_not_pass_for_a_shorter_one(put):
    data = tiff_bytes(noise(8, (5, 64, 96)))
    assert_refused(put("a.tif", data[: len(data) // 2]), "cut short", page=1)


@pytest.mark.parametrize("name", claiming(1))
def test_an_oversized_image_is_refused_from_its_header(put, name):
    path = put(name, claiming(20001)[name])
    assert_refused(path, "truncated|20001 rows by 20001 columns.*400 megapixels")


def test_oversized_arrays_are_refused_unread(tmp_path):
    path = tmp_path / "a.npy"
    np.lib.format.open_memmap(path, "w+", np.uint8, (20001, 20001))  # sparse on disk
    assert_refused(path, "400 megapixels")
    assert_refused(path.rename(tmp_path / "a.raw"), "400 megapixels")


# Not JPEG or JPEG 2000, whose decoders fill in the rows that the data leaves out.
@pytest.mark.parametrize("name", sorted(claiming(1).keys() - {"a.jpg", "a.j2k"}))
def test_a_header_that_promises_more_than_there_is(put, name):
    assert_refused(put(name, claiming(500)[name]), ".")


def test_a_pgm_that_belies_its_header(put):
    assert_refused(put("a.pgm", b"P5 17 12 4095\n" + noise(12).tobytes()), "maxval.*byte order")
    assert_refused(put("b.pgm", b"P5 17 12 255\n" + noise(12).tobytes()), "408 samples.*204")
    assert_refused(put("c.pgm", "P2 2 2 15\n1 2 x 4"), "damaged")
    assert_refused(put("d.pgm", "P2 2 2 15\n1 2 -3 4"), "negative")


@pytest.mark.parametrize("exif", [b"garbage!", b"II*\0\xff\0\0\0", b"II*\0"])
def test_faulty_exif_data_does_not_cost_the_pixels(put, exif):
    expected = rb.load_image(put("a.jpg", WHOLE["a.jpg"])).pixels
    faulty = pillow_bytes(CODES, "JPEG", exif=b"Exif\0\0" + exif, dpi=(72, 72))
    assert_reads(put("b.jpg", faulty), expected, 8)


def test_what_is_no_file(tmp_path):
    assert_refused(tmp_path / "missing.png", "No such file")
    assert_refused(tmp_path, "is a folder")


@pytest.mark.parametrize("kind", ["JPEG", "BMP", "WEBP", "PNG"])
def test_pillows_limit_neither_applies_nor_changes(put, monkeypatch, kind):
    flat = np.full((2100, 4100), 128, np.uint8)
    path = put("large", pillow_bytes(flat, kind, lossless=True, method=0))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 4_200_000)
    assert_reads(path, flat, 8)
    assert Image.MAX_IMAGE_PIXELS == 4_200_000


def test_memory_is_that_of_the_samples_and_the_result(put):
    rgb = np.tile(noise(12, (20, 20, 3)) << 4, (150, 150, 1))
    path = put("a.tif", tiff_bytes(rgb, photometric="rgb"))
    tracemalloc.start()
    try:
        pixels = rb.load_image(path, bits=12).pixels
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.2 * (rgb.nbytes + pixels.nbytes)
