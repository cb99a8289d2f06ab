"""Camera raw files: their exposures, and the formats that are no TIFF."""

import sys

import numpy as np
import pytest
import rawpy

import readoutbench as rb
from images.support import assert_pages, assert_reads, assert_refused, dng_bytes, noise
from readoutbench._images.folders import find_scenes
from readoutbench._images.options import ReadOptions


@pytest.mark.parametrize("count", [2, 3, 5])
def test_each_exposure_is_a_page(put, count):
    frames = noise(12, (count, 32, 48))
    assert_pages(put("a.dng", dng_bytes(frames, 4095)), frames, 12)


def test_a_file_that_libraw_knows_by_its_size(put):
    data = noise(8, (480, 640))
    assert rb.load_image(put("a.bay", data.tobytes())).pixels.shape == (480, 640)
    assert_refused(put("b.raw", data.tobytes()), "pass its size as --shape")
    assert_refused(put("c.crw", data.tobytes()[1:]), "named like a camera-raw file")


@pytest.mark.parametrize(
    ("name", "head"),
    [
        ("canon", b"II\x1a\0\0\0HEAPCCDR"),
        ("minolta", b"\0MRM"),
        ("sigma", b"FOVb"),
        ("phase-one.tif", b"II*\0\0\1\0\0IIIICwaR"),
        ("CRW_0001.CRW", b"bare pixels"),
    ],
)
def test_without_rawpy_the_extra_is_named(put, monkeypatch, name, head):
    monkeypatch.setitem(sys.modules, "rawpy", None)
    assert_refused(put(name, head + bytes(99)), r'pip install "\.\[raw\]"')


def test_a_transistor_model_is_no_damaged_raw_file(put):
    put("frames/nmos.mos", ".model n nmos")
    folder = put("frames/a.dng", dng_bytes(noise(12, (32, 48)), 4095)).parent
    with pytest.warns(rb.ReadoutWarning, match="passed over.*nmos.mos"):
        assert len(find_scenes([folder], ReadOptions())) == 1


def test_real_files(reference_data):
    scene = np.load(reference_data / "lab/scene.npy")
    frames = [256 + (scene >> halvings) for halvings in range(4)]
    assert_pages(reference_data / "lab/four-exposures.dng", frames, 12)
    path = reference_data / "scenes/CRW_0304.CRW"
    with rawpy.imread(str(path)) as raw:
        codes = raw.raw_image_visible.astype(int)
    image = assert_reads(path, (codes - 32).clip(0), 10, dither=True)
    assert (image.pixels.shape, image.cfa) == ((1720, 2312), "rggb")
