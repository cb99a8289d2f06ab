"""Every format, from small files that the tests write."""

import gzip
import sys

import cv2
import numpy as np
import pytest
import tifffile
from astropy.io import fits

import readoutbench as rb
from images.support import (
    assert_reads,
    assert_refused,
    dng_bytes,
    grey,
    noise,
    packed_tiff,
    pillow_bytes,
    png_bytes,
    png_chunk,
    tiff_bytes,
    written_by,
)

RGB = (12, 17, 3)


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize("bits", [1, 2, 4, 8, 16])
def test_grey_png_keeps_its_codes(put, caplog, bits, interlace):
    codes = noise(bits)
    assert_reads(put("a.png", png_bytes(codes, bits, interlace=interlace)), codes, bits)
    assert not caplog.records


@pytest.mark.filterwarnings("ignore:.*its alpha channel")
@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize("channels", [2, 3, 4])
def test_png_with_colour_or_alpha_keeps_its_depth(put, bits, channels):
    values = noise(bits, (12, 17, channels))
    expected = grey(values) if channels > 2 else values[..., 0]
    assert_reads(put("a.png", png_bytes(values, bits)), expected, bits)


def test_palette_png_gives_the_colours_and_not_the_indices(put):
    palette, indices = noise(8, (16, 3)), noise(4)
    data = png_bytes(indices, 4, palette=[tuple(colour) for colour in palette.tolist()])
    assert_reads(put("a.png", data), grey(palette[indices]), 8)


@pytest.mark.parametrize("codes", [noise(12), noise(8).astype(np.uint16)], ids=["bright", "dark"])
def test_png_with_significant_bits_states_its_depth(put, codes):
    assert_reads(put("scaled.png", png_bytes(codes, 12)), codes, 12)
    plain = png_bytes(codes, 16)
    unscaled = plain[:33] + png_chunk(b"sBIT", b"\x0c") + plain[33:]
    assert_reads(put("unscaled.png", unscaled), codes, 12)


def test_a_grey_of_exactly_one_half_is_rounded_up(put):
    # 0.298936 * 62500 is 18683.5, and 0.298936 * 61375 + 0.587043 * 3000 is 20108.3.
    rgb = np.array([[[62500, 0, 0], [61375, 3000, 0], [65535, 65535, 65535]]])
    assert_reads(put("a.png", png_bytes(rgb, 16)), [[18684, 20108, 65535]], 16, bits=16)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("bits", [1, 6, 10, 12, 14])
def test_packed_tiff(put, bits, order):
    codes = noise(bits)
    assert_reads(put("a.tif", packed_tiff(codes, bits, order)), codes, bits)


@pytest.mark.parametrize(
    "layout",
    [
        {"byteorder": ">"},
        {"bigtiff": True},
        {"compression": "lzw", "predictor": True},
        {"compression": "zlib", "rowsperstrip": 5},
        {"compression": "packbits"},
        {"tile": (16, 16)},
    ],
    ids=str,
)
def test_tiff_layouts(put, layout):
    assert_reads(put("a.tif", tiff_bytes(noise(16), **layout)), noise(16), 16)


def test_colour_tiff_planar_or_not(put):
    rgb = noise(16, RGB)
    assert_reads(put("a.tif", tiff_bytes(rgb, photometric="rgb")), grey(rgb), 16)
    planar = tiff_bytes(np.moveaxis(rgb, -1, 0), photometric="rgb", planarconfig="separate")
    assert_reads(put("b.tif", planar), grey(rgb), 16, planes="colour")


@pytest.mark.parametrize("bits", [1, 8, 12, 16])
def test_min_is_white_is_inverted(put, bits):
    codes = noise(bits)
    assert_reads(
        put("a.tif", packed_tiff((1 << bits) - 1 - codes, bits, ">", photometric=0)), codes, bits
    )


def test_tiff_that_names_no_photometric_is_not_inverted(put):
    assert_reads(put("a.tif", packed_tiff(noise(8), 8, photometric=None)), noise(8), 8)


@pytest.mark.parametrize("scale", [1, 256, 257])
def test_tiff_palette_made_from_bytes_has_8_bits(put, scale):
    palette = noise(8, (256, 3))
    data = tiff_bytes(noise(8), photometric="palette", colormap=palette.T * np.uint16(scale))
    assert_reads(put("a.tif", data), grey(palette[noise(8)]), 8)


def test_tiff_pages_are_counted_from_one_without_thumbnails(tmp_path):
    path = tmp_path / "a.tif"
    with tifffile.TiffWriter(path) as tiff:
        tiff.write(noise(8, (4, 4)), photometric="minisblack", subfiletype=1)
        tiff.write(noise(8, seed=1))
        tiff.write(noise(8, seed=2))
    assert_refused(path, "2 pages.*--page 1")
    assert_reads(path, noise(8, seed=2), 8, page=2)
    assert_refused(path, "no page 3", page=3)


def test_tiff_that_means_other_colours_is_refused(put):
    assert_refused(put("b.tif", tiff_bytes(noise(8, RGB), photometric="cielab")), "CIELAB")


@pytest.mark.parametrize(("kind", "options"), [("BMP", {}), ("WEBP", {"lossless": True})])
def test_bmp_and_webp(put, kind, options):
    assert_reads(put("grey", pillow_bytes(noise(8), kind, **options)), noise(8), 8)
    assert_reads(put("rgb", pillow_bytes(noise(8, RGB), kind, **options)), grey(noise(8, RGB)), 8)


def test_bilevel_bmp(put):
    assert_reads(put("a.bmp", pillow_bytes(noise(1).astype(bool), "BMP")), noise(1), 1)


@pytest.mark.parametrize(("maxval", "bits"), [(15, 4), (100, 7), (256, 9), (1000, 10), (4095, 12)])
def test_pgm_is_not_rescaled(put, maxval, bits):
    codes = np.array([[0, 10, maxval], [(maxval + 1) // 2, 13, 9]])
    body = codes.astype(">u2" if maxval > 255 else "u1").tobytes()
    assert_reads(put("a.pgm", b"P5 3 2 %d\n" % maxval + body), codes, bits)
    assert_reads(put("b.pgm", b"P5\r\n# note\r\n3 2\r\n%d\r\n" % maxval + body), codes, bits)
    plain = f"P2\n3 2 # size\n{maxval}\n# rows\n" + " ".join(map(str, codes.flat)) + "\n"
    assert_reads(put("c.pgm", plain), codes, bits)
    for encoding in ("utf-8-sig", "utf-16"):
        assert_reads(put("d.pgm", plain.encode(encoding)), codes, bits)


def test_ppm(put):
    rgb = noise(12, RGB)
    assert_reads(put("a.ppm", b"P6 17 12 4095\n" + rgb.astype(">u2").tobytes()), grey(rgb), 12)


@pytest.mark.parametrize("dtype", ["<u2", ">u2", "i2", "i8", "u8", "f4", ">f8"])
def test_npy_of_any_type_and_order(put, dtype):
    path = put("a.npy", written_by(np.save, np.asfortranarray(noise(12).astype(dtype))))
    assert assert_reads(path, noise(12), 12, bits=12).light is None


def test_npy_colour_and_stacks(put):
    colour = put("a.npy", written_by(np.save, noise(8, RGB)))
    assert_reads(colour, grey(noise(8, RGB)), 8, planes="colour")
    stack = noise(8, (3, 12, 17))
    assert_reads(put("b.npy", written_by(np.save, stack)), stack[1], 8, page=2)
    assert_refused(put("c.npy", written_by(np.save, noise(8, (40, 50, 6)))), "pages last")
    assert_refused(put("d.npy", written_by(np.save, noise(8, 9))), r"shape \(9,\)")


def test_npy_is_never_unpickled(put, tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    assert_refused(put("a.npy", written_by(np.save, np.array([[Marker()]]))), "Python objects")
    assert not (tmp_path / "unpickled").exists()


def test_radiance_keeps_light_above_white(put):
    light = np.tile(np.float32([0, 1 / 64, 0.5, 1, 4, 96]), (3, 2))
    light[0] = 0.25
    data = cv2.imencode(".hdr", np.dstack([light] * 3))[1].tobytes()
    image = assert_reads(put("a.hdr", data), np.floor(light.clip(0, 1) * 65535 + 0.5), 16)
    np.testing.assert_array_equal(image.light, light, strict=True)
    upside_down = rb.load_image(put("b.hdr", data.replace(b"-Y", b"+Y")), bits=9, white=4)
    np.testing.assert_array_equal(upside_down.light, light[::-1] / 4)
    assert upside_down.pixels.max() == 511


def test_fits_images_cubes_and_extensions(put):
    assert_reads(put("a.fits", written_by(fits.writeto, noise(16))), noise(16), 16)
    cube = noise(12, (2, 12, 17))
    units = fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(cube), fits.CompImageHDU(noise(12))])
    path = put("b.fits", written_by(units.writeto))
    for page, expected in enumerate([*cube, noise(12)], 1):
        assert_reads(path, expected, 12, bits=12, page=page)


def test_gzipped_fits(put):
    cube = noise(12, (2, 12, 17))
    data = gzip.compress(written_by(fits.writeto, cube))
    assert_reads(put("a.fits.gz", data), cube[1], 12, bits=12, page=2)
    wrong_checksum = data[:-8] + bytes(4) + data[-4:]
    assert_refused(put("b.fits.gz", wrong_checksum), "CRC", bits=12, page=1)


def test_pbm_has_1_for_black(put):
    white = [[0, 1, 1, 1, 1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 0, 0, 0, 0, 1, 1]]
    assert_reads(put("a.pbm", b"P4\n# note\n10 2\n\x80\x40\x0f\x3f"), white, 1)
    assert_reads(put("b.pbm", "P1 10 2\n1000000001 # top\n0 0 0 0 1 1 1 1 0 0\n"), white, 1)
    assert_reads(put("c.pbm", pillow_bytes(noise(1).astype(bool), "PPM")), noise(1), 1)


@pytest.mark.parametrize(("scale", "word"), [(b"-1.0\n", "<f4"), (b"1\r\n", ">f4")])
def test_pfm_starts_with_the_bottom_row(put, scale, word):
    path = put("a.pfm", b"Pf\n2 2\n" + scale + np.array([0, 0.25, 1, 3], word).tobytes())
    image = assert_reads(path, [[255, 255], [0, 64]], 8, bits=8, white=1)
    np.testing.assert_array_equal(image.light, [[1, 3], [0, 0.25]])


def test_colour_pfm_agrees_with_opencv(put):
    rgb = np.float32(noise(8, RGB))
    path = put("a.pfm", cv2.imencode(".pfm", rgb[..., ::-1])[1].tobytes())
    assert_reads(path, grey(noise(8, RGB)), 8, bits=8)


def test_a_sound_file_of_an_unread_kind_is_not_called_damaged(put):
    assert_refused(put("a.png", pillow_bytes(noise(8), "GIF")), "save it from there as TIFF$")
    path = put("a.tif", tiff_bytes(noise(8)))
    with tifffile.TiffFile(path, mode="r+") as tiff:
        tiff.pages.first.tags["Compression"].overwrite(32809)
    assert_refused(path, "compression THUNDERSCAN, which cannot be read")


def test_camera_raw_gives_the_mosaic_whatever_its_name(put):
    mosaic = noise(12, (32, 48))
    assert_reads(put("a.tif", dng_bytes(mosaic, white=4095)), mosaic, 12)


@pytest.mark.parametrize(
    ("module", "extra", "data"),
    [("rawpy", "raw", dng_bytes(noise(12), 4095)), ("astropy.io.fits", "fits", b"SIMPLE  = T")],
    ids=["raw", "fits"],
)
def test_a_missing_extra_is_named(put, monkeypatch, module, extra, data):
    monkeypatch.setitem(sys.modules, module, None)
    assert_refused(put("frame", data), rf'pip install "\.\[{extra}\]"')


@pytest.mark.parametrize("name", ["A.PNG", "wrong.jpg", "wrong.raw", "wrong.csv", "été 1 [a]"])
def test_content_decides_and_not_the_name(put, name):
    assert_reads(put(name, png_bytes(noise(8), 8)), noise(8), 8)
