"""Other people's files, each against a second decoder, its twin, or its message."""

from contextlib import nullcontext

import cv2
import numpy as np
import png
import pytest
import tifffile
from PIL import Image
from scipy.io import loadmat

import readoutbench as rb
from images.support import (
    assert_pages,
    assert_reads,
    assert_reads_with_a_word,
    assert_refused,
    grey,
)

CHECKS = {}


def checks(*patterns):
    def register(check):
        CHECKS.update(dict.fromkeys(patterns, check))
        return check

    return register


def opencv(path, flags=cv2.IMREAD_UNCHANGED):
    values = cv2.imdecode(np.fromfile(path, np.uint8), flags)
    return values if values.ndim == 2 else values[..., 2::-1]


def pillow_rgb(path):
    with Image.open(path) as picture:
        return np.asarray(picture.convert("RGB"))


def full_scale(image):
    return image.pixels / ((1 << image.bits) - 1)


@checks("formats/pngsuite/*")
def png_suite(path):
    columns, rows, lines, info = png.Reader(bytes=path.read_bytes()).read()
    values, bits = np.array(list(lines)).reshape(rows, columns, -1), info["bitdepth"]
    if info["planes"] == 1 and not info["greyscale"]:
        values, bits = np.array(info["palette"])[values[..., 0]], 8
    options = {}
    if path.name == "cs3n2c16.png":  # 13 significant bits
        assert_reads(path, grey(values >> 3), 13)
        options = {"bits": 16}
    if path.match("g??n0g16.png"):  # bytes, repeated
        assert_refused(path, "top 8 bits")
        options = {"bits": 16}
    *_, lines, direct = png.Reader(bytes=path.read_bytes()).asDirect()
    alpha_varies = direct["alpha"] and np.ptp(np.reshape(list(lines), (rows, columns, -1))[..., -1])
    with pytest.warns(rb.ReadoutWarning, match="alpha") if alpha_varies else nullcontext():
        assert_reads(path, values[..., 0] if info["greyscale"] else grey(values), bits, **options)


@checks("formats/tiff_depth/*-minisblack-*", "formats/tiff_depth/*-rgb-*")
def flower(path):
    depth = int(path.stem[-2:])
    if path.stem == "flower-rgb-planar-32":  # in truth floating-point, from -1.3 to 5.3
        assert_refused(path, "negative.*--clip")
        with pytest.warns(rb.ReadoutWarning, match="most of its pixels are white"):
            image = rb.load_image(path, bits=16, white=1, clip=True)
        light = opencv(path).clip(0) @ [0.298936, 0.587043, 0.114021]
        np.testing.assert_allclose(image.light, light, rtol=1e-6)
        return
    if depth > 16:
        assert_refused(path, "--bits 16 --align high")
    image = rb.load_image(path, **({"bits": 16, "align": "high"} if depth > 16 else {}))
    assert image.bits == min(depth, 16)
    twin = opencv(path.with_name(path.name.replace("planar", "contig")[:-6] + "16.tif"))
    twin = twin if twin.ndim == 2 else grey(twin)
    # The 24-bit files were made from the 8-bit ones.
    tolerance = 1.5 / ((1 << (8 if depth > 16 else depth)) - 1)
    np.testing.assert_allclose(full_scale(image), twin / 65535, atol=tolerance)


@checks("formats/tiff_depth/*-palette-*", "formats/tiff_depth/*-separated-*")
def flower_in_other_colours(path):
    levels = full_scale(rb.load_image(path))
    if path.stem == "flower-palette-16":  # beyond Pillow, but near the true colours
        true = grey(opencv(path.with_name("flower-rgb-contig-16.tif"))) / 65535
        assert np.abs(levels - true).mean() < 1 / 255
    else:
        twin = path.with_name(path.name.replace("16", "08").replace("planar", "contig"))
        np.testing.assert_allclose(levels, grey(pillow_rgb(twin)) / 255, atol=3 / 255)


@checks("formats/derived/*")
def derived(path):
    twelve = opencv(path.with_name("p5_maxval4095.pgm"))
    if path.suffix == ".pgm":
        bits = 12 if "4095" in path.name else 10
        assert_reads(path, twelve >> 12 - bits, bits)
    elif path.suffix == ".mat":
        assert_refused(path, "--bits 12")
        assert_reads(path, twelve, 12, bits=12)
    elif "pages" in path.name:
        assert_refused(path, "3 pages")
        for page, expected in enumerate(cv2.imreadmulti(str(path), flags=-1)[1], 1):
            assert_reads(path, expected, 12, bits=12, page=page)
    else:
        fourteen = opencv(path.with_name("14in16_lzw_be.tif"))
        assert_refused(path, "--bits 14")
        assert_reads(path, fourteen, 14, bits=14)


@checks("formats/exif/*")
def turned(path):
    assert_reads(path, grey(opencv(path, cv2.IMREAD_COLOR)), 8)


@checks("formats/mat/*")
def matlab(path):
    matrix = [[1, 2, 3, 4, 5], [2, 0, 0, 0, 0], [3, 0, 0, 0, 0]]  # as SciPy's tests define it
    kind = path.name.partition("_")[0]
    causes = {
        "test3dmatrix": "4 pages",
        "testhdf5": r"testdouble \(1x9 double\).*--variable",
        "testmatrix": "--bits 8",
        "testmulti": "--variable a",
        "teststruct": "struct",
    }
    assert_refused(path, causes[kind])
    if kind == "test3dmatrix":
        assert_reads(path, [[7, 9, 11], [8, 10, 12]], 8, bits=8, page=2)
    elif kind == "testhdf5":  # 0 to 2π in eight steps
        assert_reads(path, [range(9)], 4, bits=4, variable="testdouble", white=15 * np.pi / 4)
    elif kind != "teststruct":
        assert_reads(path, matrix, 8, bits=8, variable="a" if kind == "testmulti" else None)


@checks("formats/twelvemonkeys/*")
def oddities(path):
    if "lossless" in path.name:
        lossless_jpeg(path)
    elif path.suffix == ".pgm":
        lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
        codes = np.array(" ".join(lines[3:]).split(), int).reshape(7, 24)
        assert_reads(path, codes, int(lines[2]).bit_length())
    elif path.suffix == ".jpg":
        expected = grey(opencv(path, cv2.IMREAD_COLOR))
        np.testing.assert_allclose(rb.load_image(path).pixels, expected, atol=2)
    elif path.stem == "cramps-tile":  # beyond Pillow and OpenCV, but plain tiles, min-is-white
        tiles = np.frombuffer(path.read_bytes(), np.uint8, 12 * 256 * 256, 8).reshape(
            3, 4, 256, 256
        )
        assert_reads(path, 255 - np.hstack(np.hstack(tiles))[:607, :800], 8)
    else:
        bits = 1 if "min-is-white" in path.name else 8
        values = opencv(path)
        assert_reads(path, (values if values.ndim == 2 else grey(values)) >> 8 - bits, bits)


def lossless_jpeg(path):
    """Neither Pillow nor OpenCV reads these, but they are twins."""
    twelve = rb.load_image(path.with_name("jpeg-lossless-12bit-gray.tif"))
    deeper = path.with_name("jpeg-lossless-16bit-gray.tif")
    assert_refused(deeper, "top 8 bits")
    assert twelve.bits == 12
    assert_reads(deeper, twelve.pixels >> 4, 8, bits=8)


@checks("sensor/*.tif")
def microscope(path):
    if path.stem == "speckles":  # states MaxSampleValue
        assert_reads(path, opencv(path), 12)
    else:
        assert_refused(path, "from 90 to 1709.*--bits 12")
    assert_reads(path, opencv(path), 12, bits=12)


@checks("sensor/*.dng")
def camera(path):
    assert_reads(path, tifffile.imread(path)[26:, 152:-2], 14)  # less the masked border


@checks("sensor/*.raw")
def dump(path):
    assert_refused(path, "--shape")
    assert_refused(path, "--bits 14", shape="512x768")
    assert_reads(path, np.fromfile(path, "<u2").reshape(512, 768), 14, shape="512x768", bits=14)
    with pytest.warns(rb.ReadoutWarning, match="512x768"):
        rb.load_image(path, shape="768x512", bits=14)


@checks("hdr/*")
def panorama(path):
    light = opencv(path) @ [0.298936, 0.587043, 0.114021]
    np.testing.assert_allclose(rb.load_image(path).light, light, rtol=1e-6)


@checks("field/three-frames.tif")
def frames_tagged_as_colour(path):
    frames = [np.full((32, 40), level) for level in (100, 2000, 4000)]
    assert_reads_with_a_word(path, grey(np.dstack(frames)), 12, "--planes frames", bits=12)
    assert_reads(path, frames[1], 12, bits=12, page=2)
    assert_pages(path, frames, 12, bits=12, planes="frames")


@checks("field/one-header-stack.tif")
def one_header(path):
    assert_reads(path, np.full((32, 40), 501), 12, bits=12, page=2)
    assert_pages(path, tifffile.imread(path), 12, bits=12)


@checks("field/imagej-*")
def display_table(path):
    code, bits = (200, 8) if "green" in path.name else (100, 12)
    assert_reads(path, np.full((32, 40), code), bits, bits=bits)


@checks("field/octave-*")
def octave(path):
    assert_reads(path, np.full((16, 20), 3000), 12, bits=12, variable="img")
    if "two" in path.name:
        assert_refused(path, "dark.*img.*--variable.*--bits")
        assert_reads(path, np.full((16, 20), 60), 12, bits=12, variable="dark")


@checks("field/words-as-bytes.npy", "field/padded-rows.raw")
def buffer(path):
    words = 900 + np.arange(48 * 64).reshape(48, 64) % 200
    if path.suffix == ".npy":
        assert_refused(path, "--packing words.*--bits")
        assert_refused(path, "pass --packing words", bits=12)
        assert_reads(path, words, 12, bits=12, packing="words")
    else:
        assert_refused(path, "pass --stride 160.*--bits", shape="48x64")
        assert_refused(path, "pass --stride 160$", shape="48x64", bits=12)
        assert_refused(path, "--stride 160 in place", shape="48x64", bits=12, offset=1536)
        assert_reads(path, words, 12, shape="48x64", bits=12, stride=160)


@checks("field/sparse-mask.mat")
def mask(path):
    assert_reads(path, loadmat(path)["m"].toarray(), 1)


@pytest.mark.parametrize("pattern", CHECKS)
def test_reference_files(reference_data, pattern):
    paths = sorted(reference_data.glob(pattern))
    assert paths
    for path in paths:
        CHECKS[pattern](path)


def test_no_reference_file_goes_unchecked(reference_data):
    folders = (reference_data / name for name in ("formats", "sensor", "hdr", "field"))
    present = {path for folder in folders for path in folder.rglob("*") if path.is_file()}
    assert present == {path for pattern in CHECKS for path in reference_data.glob(pattern)}
