"""Every frame and plane is reached, none is blended unannounced, and no table changes a code."""

import struct

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

import readoutbench as rb
from images.support import (
    assert_pages,
    assert_reads,
    assert_reads_with_a_word,
    assert_refused,
    grey,
    noise,
    pillow_bytes,
    png_bytes,
    tiff_bytes,
    written_by,
)

FRAMES = noise(12, (5, 12, 17))
BYTES = noise(8, (3, 12, 17))
RAMP, DARK = np.arange(256), np.zeros(256, int)
TABLES = {
    "green": np.stack([DARK, RAMP, DARK], axis=1),
    "inverted": np.stack([255 - RAMP] * 3, axis=1),
    "hot": (3 * RAMP[:, np.newaxis] - [0, 255, 510]).clip(0, 255),
}


def stk_bytes(frames):
    """As MetaMorph: one directory, whose UIC2 tag counts the planes that follow the first."""
    count, rows, columns = frames.shape
    pixels = frames.astype("<u2").tobytes()
    times = struct.pack("<6I", 1, 1, 2451545, 0, 2451545, 0) * count
    tags = {256: columns, 257: rows, 258: 16, 262: 1, 273: 8, 278: rows, 279: 2 * rows * columns}
    entries = [struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items()]
    entries.append(struct.pack("<HHII", 33628, 4, 2, 8 + len(pixels) + len(times)))
    entries.append(struct.pack("<HHII", 33629, 5, count, 8 + len(pixels)))
    body = pixels + times + bytes(16)
    directory = struct.pack("<H", len(entries)) + b"".join(entries) + bytes(4)
    return b"II*\0" + struct.pack("<I", 8 + len(body)) + body + directory


def test_metamorph_stack(put):
    path = put("a.stk", stk_bytes(FRAMES))
    np.testing.assert_array_equal(tifffile.imread(path), FRAMES)
    assert_pages(path, FRAMES, 12, bits=12)


@pytest.mark.parametrize("writer", [{}, {"imagej": True, "byteorder": ">"}], ids=str)
def test_a_stack_behind_one_header(put, writer):
    data = tiff_bytes(FRAMES, truncate=True, **writer)
    assert_pages(put("a.tif", data), FRAMES, 12, bits=12)
    assert_refused(put("b.tif", data[:-500]), "fewer than .* 5 pages", bits=12, page=1)


@pytest.mark.parametrize("count", [2, 3, 5])
def test_grey_planes_in_one_page(put, count):
    frames, last = FRAMES[:count], np.dstack(FRAMES[:count])
    assert_pages(put("a.tif", tiff_bytes(frames, planarconfig="separate")), frames, 12, bits=12)
    assert_pages(put("b.tif", tiff_bytes(last, planarconfig="contig")), frames, 12, bits=12)
    volume = tiff_bytes(frames, volumetric=True, tile=(16, 16))
    assert_pages(put("c.tif", volume), frames, 12, bits=12)


def test_alpha_is_no_page(put):
    data = tiff_bytes(np.dstack(BYTES[:2]), extrasamples=["unassalpha"])
    assert_reads_with_a_word(put("a.tif", data), BYTES[0], 8, "alpha")


def test_frames_in_sub_directories_are_pages_but_a_pyramid_is_not(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as tiff:
        tiff.write(BYTES[0], subifds=2)
        tiff.write(BYTES[1])
        tiff.write(BYTES[0, ::2, ::2])
    assert_pages(tmp_path / "a.tif", BYTES[:2], 8)


@pytest.mark.parametrize("offset", [3, 100, 10**6])
def test_a_stale_list_of_sub_directories_costs_no_pixels(tmp_path, offset):
    with tifffile.TiffWriter(tmp_path / "a.tif") as tiff:
        tiff.write(BYTES[0], subifds=1)
        tiff.write(BYTES[0, ::2, ::2])
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+") as tiff:
        tiff.pages.first.tags["SubIFDs"].overwrite(offset)
    assert_reads(tmp_path / "a.tif", BYTES[0], 8)


@pytest.mark.filterwarnings("ignore:.*its alpha channel")
@pytest.mark.parametrize("count", [3, 4])
@pytest.mark.parametrize("kind", ["tiff", "npy", "jpeg2000"])
def test_planes_that_may_be_colour_or_frames(put, kind, count):
    frames, last = FRAMES[:count], np.dstack(FRAMES[:count])
    data = {
        "tiff": tiff_bytes(frames, photometric="rgb", planarconfig="separate"),
        "npy": written_by(np.save, last),
        "jpeg2000": imagecodecs.jpeg2k_encode(last, codecformat="j2k", bitspersample=12),
    }
    path = put("a.bin", data[kind])
    assert_reads_with_a_word(path, grey(last), 12, f"{count} planes are mixed.*--planes", bits=12)
    assert_reads(path, grey(last), 12, bits=12, planes="color")
    assert_reads(path, frames[-1], 12, bits=12, page=count)
    assert_pages(path, frames, 12, bits=12, planes="frames")


def test_a_warning_that_is_made_an_error_does_not_call_the_file_damaged(put):
    with pytest.raises(rb.ReadoutWarning):
        rb.load_image(put("a.npy", written_by(np.save, np.dstack(BYTES))))


def test_the_planes_of_a_film(put):
    film = noise(8, (2, 3, 12, 17))
    path = put("a.tif", tiff_bytes(film, photometric="rgb", planarconfig="separate"))
    assert_reads_with_a_word(path, grey(np.dstack(film[1])), 8, "--planes frames", page=2)
    assert_pages(path, film.reshape(6, 12, 17), 8, planes="frames")


def test_a_colour_picture_is_one_page(put):
    rgb = np.dstack(BYTES)
    path = put("a.tif", tiff_bytes(rgb, photometric="rgb"))
    assert_reads(path, grey(rgb), 8, page=1)
    assert_pages(path, BYTES, 8, planes="frames")
    assert_refused(put("a.png", png_bytes(rgb, 8)), "leave --planes out", planes="frames")


def test_npy_stacks_of_any_form(put):
    appended = b"".join(written_by(np.save, frame) for frame in FRAMES)
    assert_pages(put("a.npy", appended), FRAMES, 12, bits=12)
    series = written_by(np.save, FRAMES[:4].reshape(2, 2, 12, 17))
    assert_pages(put("b.npy", series), FRAMES[:4], 12, bits=12)
    last = put("c.npy", written_by(np.save, np.dstack(FRAMES)))
    assert_pages(last, FRAMES, 12, bits=12, planes="frames")


@pytest.mark.parametrize("kind", ["PNG", "WEBP"])
def test_the_frames_of_an_animation(put, kind):
    frames = BYTES.copy()
    frames[2] = frames[1]
    frames[2, 4:6, 4:8] = 7  # of which only the patch is stored
    more = {"save_all": True, "append_images": [Image.fromarray(each) for each in frames[1:]]}
    assert_pages(put(f"a.{kind}", pillow_bytes(frames[0], kind, lossless=True, **more)), frames, 8)


def test_the_frames_of_a_deep_animation(put):
    assert_pages(put("a.png", imagecodecs.apng_encode(FRAMES)), FRAMES, 12, bits=12)


def test_pictures_one_after_another(put):
    binary = b"".join(pillow_bytes(frame, "PPM") for frame in BYTES)
    assert_pages(put("a.pgm", binary), BYTES, 8)
    assert_pages(put("b.pgm", "P2 2 1 255\n1 2\nP2 2 1 255\n3 4\n"), [[[1, 2]], [[3, 4]]], 8)
    flats = [np.full((16, 16), level, np.uint8) for level in (40, 200)]
    first, second = (pillow_bytes(flat, "JPEG", quality=100) for flat in flats)
    assert_pages(put("a.jpg", first + second), flats, 8)
    assert_reads(put("b.jpg", first + pillow_bytes(flats[1][:8, :8], "JPEG")), flats[0], 8)


@pytest.mark.parametrize("between", ["\n", "# next frame\n"])
def test_frames_as_blocks_of_text(put, between):
    blocks = [written_by(np.savetxt, frame, fmt="%d").decode() for frame in FRAMES]
    path = put("a.txt", between.join(blocks))
    assert_reads_with_a_word(path, np.vstack(FRAMES), 12, "5 blocks.*--planes frames", bits=12)
    assert_reads(path, FRAMES[3], 12, bits=12, page=4)
    assert_pages(path, FRAMES, 12, bits=12, planes="frames")


def test_frames_as_one_list_of_codes(put):
    path = put("a.csv", written_by(np.savetxt, FRAMES.ravel(), fmt="%d"))
    assert_pages(path, FRAMES, 12, bits=12, shape="12x17")


@pytest.mark.parametrize("table", TABLES)
def test_a_display_table_changes_no_code(put, table):
    codes, palette = BYTES[0], TABLES[table].astype(np.uint8)
    tags = {"photometric": "palette", "colormap": palette.T * np.uint16(256), "metadata": None}
    assert_reads(put("a.tif", tiff_bytes(codes, description="ImageJ=1.54f", **tags)), codes, 8)
    picture = Image.fromarray(codes)
    picture.putpalette(palette.tobytes())
    for kind in ("TIFF", "PNG", "BMP"):
        path = put(f"b.{kind}", written_by(picture.save, kind))
        assert_reads_with_a_word(path, codes, 8, "display table")


def test_imagejs_inverted_table_changes_no_code(put):
    data = tiff_bytes(
        FRAMES[0], photometric="miniswhite", description="ImageJ=1.54f", metadata=None
    )
    assert_reads(put("a.tif", data), FRAMES[0], 12, bits=12)
