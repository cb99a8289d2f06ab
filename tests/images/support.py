"""Small images, and files written without the code under test."""

import io
import struct
import tempfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import OpenEXR
import png
import pytest
import tifffile
from PIL import Image

import readoutbench as rb
from readoutbench._images.folders import find_scenes
from readoutbench._images.options import ReadOptions


def noise(bits, shape=(12, 17), seed=0):
    """Random codes that reach both ends of their range."""
    codes = np.random.default_rng(seed).integers(0, 1 << bits, shape)
    codes.flat[[3, 5]] = 0, (1 << bits) - 1
    return codes.astype(np.uint8 if bits <= 8 else np.uint16)


def landscape(rows=48, columns=80):
    """Smooth 12-bit codes, for what tells a picture from noise."""
    y, x = np.mgrid[:rows, :columns]
    return (2000 + 1500 * np.sin(x / 7) + 400 * np.cos(y / 9)).astype(np.uint16)


def grey(rgb):
    """The weights of the design, in Python's exact integers."""
    red, green, blue = np.moveaxis(np.asarray(rgb)[..., :3].astype(object), -1, 0)
    return ((298936 * red + 587043 * green + 114021 * blue + 500000) // 10**6).astype(np.int64)


def assert_reads(path, expected, depth, **options):
    image = rb.load_image(path, **options)
    np.testing.assert_array_equal(image.pixels, expected, err_msg=str(path))
    assert image.pixels.shape == np.shape(expected)
    assert image.bits == depth
    assert image.pixels.dtype == np.dtype(np.uint8 if depth <= 8 else np.uint16)
    assert image.pixels.flags.c_contiguous
    return image


def assert_reads_with_a_word(path, expected, depth, pattern, **options):
    with pytest.warns(rb.ReadoutWarning, match=pattern):
        assert_reads(path, expected, depth, **options)


def assert_pages(path, frames, depth, **options):
    """Each frame is a page and a scene, and there are no more."""
    for page, frame in enumerate(frames, 1):
        assert_reads(path, frame, depth, page=page, **options)
    assert_refused(path, f"stack of {len(frames)} pages", **options)
    scenes = find_scenes([path], ReadOptions(**options))
    np.testing.assert_array_equal([scene.load().pixels for scene in scenes], frames)


def assert_refused(path, pattern, **options):
    with pytest.raises(rb.UserError, match=pattern) as caught:
        rb.load_image(path, **options)
    message = str(caught.value)
    assert message.count(path.name) == 1
    assert "\n" not in message


def png_bytes(values, bits, **options):
    values = np.atleast_3d(values)
    rows, columns, channels = values.shape
    if "palette" not in options:
        options |= {"greyscale": channels < 3, "alpha": channels % 2 == 0}
    stream = io.BytesIO()
    writer = png.Writer(columns, rows, bitdepth=bits, **options)
    writer.write(stream, values.reshape(rows, -1).tolist())
    return stream.getvalue()


def png_chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def written_by(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def tiff_bytes(values, **options):
    return written_by(tifffile.imwrite, values, **{"photometric": "minisblack", **options})


def pillow_bytes(values, kind, **options):
    return written_by(Image.fromarray(values).save, kind, **options)


def packed_tiff(codes, bits, order="<", **changes):
    """A one-strip TIFF, packed bit by bit. `changes` overrides the tags' values."""
    digits = codes[..., np.newaxis] >> np.arange(bits)[::-1] & 1
    strip = np.packbits(digits.reshape(len(codes), -1), axis=1).tobytes()
    rows, columns = codes.shape
    values = {"columns": columns, "rows": rows, "photometric": 1, **changes}
    tags = {
        256: values["columns"],
        257: values["rows"],
        258: bits,
        262: values["photometric"],
        273: 8,
        278: values["rows"],
        279: len(strip),
    }
    entries = [
        struct.pack(f"{order}HHII", tag, 4, 1, value)
        for tag, value in tags.items()
        if value is not None
    ]
    header = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8 + len(strip))
    return header + strip + struct.pack(f"{order}H", len(entries)) + b"".join(entries) + bytes(4)


def write_mat_73(path, **variables):
    """As MATLAB does it: HDF5 behind a 512-byte header, with the axes reversed."""
    with h5py.File(path, "w", userblock_size=512) as store:
        _fill(store, variables)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def _fill(group, variables):
    for name, value in variables.items():
        if isinstance(value, dict):
            _fill(group.create_group(name), value)
            kind = "struct"
        else:
            group[name] = value.T
            kind = {"float64": "double"}.get(value.dtype.name, value.dtype.name)
        group[name].attrs["MATLAB_class"] = np.bytes_(kind)


def dng_bytes(mosaics, white, tags=(), filters=(0, 1, 1, 2)):
    """One mosaic, or a stack of exposures."""
    tags = [
        (50706, "B", 4, (1, 4, 0, 0)),  # DNGVersion
        (33421, "H", 2, (2, 2)),  # CFARepeatPatternDim
        (33422, "B", 4, filters),  # CFAPattern
        (50717, "H", 1, white),
        *tags,
    ]
    stream = io.BytesIO()
    with tifffile.TiffWriter(stream) as tiff:
        for mosaic in mosaics.reshape(-1, *mosaics.shape[-2:]):
            tiff.write(mosaic, photometric="cfa", extratags=tags, metadata=None)
    return stream.getvalue()


def exr_bytes(*parts, **header):
    """Each part is a dictionary of channels."""
    named = [OpenEXR.Part(dict(header), dict(part), f"part{n}") for n, part in enumerate(parts)]
    with tempfile.TemporaryDirectory() as folder:
        OpenEXR.File(named).write(str(path := Path(folder, "a.exr")))
        return path.read_bytes()
