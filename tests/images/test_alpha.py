"""Alpha is dropped in every format, with a warning if it varies."""

import struct

import imagecodecs
import numpy as np
import pytest
from PIL import Image

import readoutbench as rb
from images.support import (
    assert_reads,
    assert_reads_with_a_word,
    exr_bytes,
    grey,
    noise,
    pillow_bytes,
    png_bytes,
    tiff_bytes,
    written_by,
)
from readoutbench_datasets.chip_frames import DOWNLOAD

WARNING = "alpha channel .* varies and is dropped"
RGB, CODES = noise(8, (12, 17, 3)), noise(8, seed=1)
VARYING = noise(8, seed=2) | 1  # encoders may drop the colour of a wholly transparent pixel
PALETTE = noise(8, (256, 3), seed=3)
HEAT_MAP = np.uint8([(level, 0, 255 - level) for level in range(256)])


def rgba(alpha):
    return np.dstack([RGB, alpha])


def grey_alpha(alpha):
    return np.dstack([CODES, alpha])


def animation(alpha, kind, **options):
    first, second = Image.fromarray(rgba(alpha)[::-1]), Image.fromarray(rgba(alpha))
    return written_by(first.save, kind, save_all=True, append_images=[second], **options)


def palette_png(alpha, colours=PALETTE):
    entries = np.column_stack([colours, np.resize(alpha, 256)])
    return png_bytes(CODES, 8, palette=list(map(tuple, entries.tolist())))


def palette_tiff(alpha):
    picture = Image.frombytes("PA", CODES.shape[::-1], grey_alpha(alpha).tobytes())
    picture.putpalette(PALETTE.tobytes())
    return written_by(picture.save, "TIFF")


def bmp_with_masks(alpha):
    rows, columns = alpha.shape
    masks = 0xFF, 0xFF00, 0xFF0000, 0xFF000000
    header = struct.pack("<IiiHHI20x4I", 56, columns, -rows, 1, 32, 3, *masks)
    return b"BM" + struct.pack("<8xI", 70) + header + rgba(alpha).tobytes()


def exr(alpha, layer=""):
    return exr_bytes({f"{layer}Y": np.uint32(CODES), f"{layer}A": np.float16(alpha / 255)})


def tiff(values, photometric):
    return tiff_bytes(values, photometric=photometric, extrasamples=["unassalpha"])


# How to write a file with a given alpha, the codes that it holds, and the flags that it needs.
FORMATS = {
    "png": (lambda a: png_bytes(rgba(a), 8), grey(RGB), {}),
    "grey png": (lambda a: png_bytes(grey_alpha(a), 8), CODES, {}),
    "palette png": (palette_png, grey(PALETTE[CODES]), {}),
    "animated png": (lambda a: animation(a, "PNG"), grey(RGB), {"page": 2}),
    "tiff": (lambda a: tiff(rgba(a), "rgb"), grey(RGB), {}),
    "grey tiff": (lambda a: tiff(grey_alpha(a), "minisblack"), CODES, {}),
    "palette tiff": (palette_tiff, grey(PALETTE[CODES]), {}),
    "bmp": (lambda a: pillow_bytes(rgba(a), "BMP"), grey(RGB), {}),
    "bmp with masks": (bmp_with_masks, grey(RGB), {}),
    "webp": (lambda a: imagecodecs.webp_encode(rgba(a), lossless=True), grey(RGB), {}),
    "animated webp": (lambda a: animation(a, "WEBP", lossless=True), grey(RGB), {"page": 2}),
    "jpeg 2000": (lambda a: pillow_bytes(rgba(a), "JPEG2000"), grey(RGB), {}),
    "grey jpeg 2000": (lambda a: pillow_bytes(grey_alpha(a), "JPEG2000"), CODES, {}),
    "npy": (lambda a: written_by(np.save, rgba(a)), grey(RGB), {"planes": "colour"}),
    "exr": (exr, CODES, {"bits": 8}),
    "exr layer": (lambda a: exr(a, "left."), CODES, {"bits": 8, "variable": "left"}),
}


@pytest.mark.parametrize("name", FORMATS)
def test_alpha_that_varies_gets_a_warning(put, name):
    write, codes, flags = FORMATS[name]
    assert_reads_with_a_word(put("a", write(VARYING)), codes, 8, WARNING, **flags)


@pytest.mark.parametrize("level", [128, 255])
@pytest.mark.parametrize("name", FORMATS)
def test_constant_alpha_gets_none(put, name, level):
    write, codes, flags = FORMATS[name]
    assert_reads(put("a", write(np.full_like(CODES, level))), codes, 8, **flags)


def test_a_display_table_may_be_transparent(put):
    with pytest.warns(rb.ReadoutWarning, match="display table"):
        assert_reads_with_a_word(put("a.png", palette_png(VARYING, HEAT_MAP)), CODES, 8, WARNING)


def test_a_transparent_level_counts_only_if_a_pixel_has_it(put):
    codes = noise(4) & 14
    assert_reads_with_a_word(put("a.png", png_bytes(codes, 4, transparent=0)), codes, 4, WARNING)
    assert_reads(put("b.png", png_bytes(codes, 4, transparent=1)), codes, 4)


def test_a_channel_that_is_asked_for_by_name_gets_no_warning(put):
    path = put("a.exr", exr(VARYING))
    assert_reads(path, VARYING, 8, bits=8, variable="A")
    assert_reads(path, CODES, 8, bits=8, variable="Y")


def test_a_fetched_file_gets_no_warning(put, tmp_path, monkeypatch):
    monkeypatch.setenv("READOUTBENCH_CACHE", str(tmp_path))
    assert_reads(put(f"{DOWNLOAD.name}/a.exr", exr(VARYING)), CODES, 8, bits=8)
    assert_reads_with_a_word(put("mine/a.exr", exr(VARYING)), CODES, 8, WARNING, bits=8)


@pytest.mark.parametrize("name", ["alpha_out.png", "alpha_ref.png"])
def test_pictures_that_lie_in_the_alpha_channel(reference_data, name):
    with pytest.warns(rb.ReadoutWarning, match=f"{name}: its {WARNING}"):
        rb.load_image(reference_data / "everyday" / name)
