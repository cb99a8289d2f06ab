"""Camera raw files, through LibRaw: the mosaic as the sensor gave it, with its black level."""

import warnings
from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import depth_unless_word, import_extra, starts_with
from readoutbench_datasets.readers.tiff import is_tiff
from readoutbench_datasets.readers.tiff_pages import opened

_SUFFIXES = (".dng", ".nef", ".nrw", ".cr2", ".cr3", ".arw", ".orf", ".rw2", ".raf", ".pef", ".srw")
_BAYER = ("rggb", "grbg", "gbrg", "bggr")
_MOSAIC = 32803  # the photometric interpretation of a colour filter array

# Canon (two generations), Olympus, Panasonic and Fujifilm.
_has_own_signature = starts_with(
    rb"II\*\0.{4}CR\x02|.{4}ftypcrx |IIR[OS]\x08\0|MMOR\0\0|IIU\0[\x08\x18]\0\0\0|FUJIFILMCCD-RAW"
)


def _recognises(file: rb.ImageFile) -> bool:
    if _has_own_signature(file):
        return True
    if not is_tiff(file):
        return False
    # The rest are TIFF files whose first page is a developed preview.
    try:
        with opened(file.path) as tiff:
            first = tiff.pages.first
            inner = (page.aspage().photometric for page in first.pages or ())
            if first.is_dng or _MOSAIC in inner:
                return True
            return file.suffix in _SUFFIXES and "Make" in first.tags
    except Exception:
        return False  # the TIFF reader says what is wrong with it


def _read(file: rb.ImageFile) -> rb.Samples:
    rawpy = import_extra("rawpy", "raw")
    with file.path.open("rb") as stream, rawpy.RawPy() as raw:
        raw.open_buffer(stream)
        file.check_size(raw.sizes.raw_height, raw.sizes.raw_width)
        raw.unpack()
        mosaic = raw.raw_image_visible.copy()
        if mosaic.ndim != 2:
            raise rb.UserError("holds a demosaiced picture and no mosaic; export it as TIFF")
        top = max(raw.white_level, int(mosaic.max()))
        levels = float(np.mean(raw.black_level_per_channel)), float(raw.white_level)
        cfa = None if file.options.cfa == "none" else _pattern(raw, file)
    return rb.Samples(mosaic, bits=depth_unless_word(top.bit_length()), cfa=cfa, levels=levels)


def _pattern(raw: Any, file: rb.ImageFile) -> str | None:
    if raw.num_colors == 1:
        return None
    # From the visible pixels, since the masked border may be odd.
    filters = np.array(list(raw.color_desc.decode().lower()))[raw.raw_colors_visible[:24, :24]]
    cfa = "".join(filters[:2, :2].flat)
    repeats = (filters[2:] == filters[:-2]).all() and (filters[:, 2:] == filters[:, :-2]).all()
    if repeats and cfa in _BAYER:
        return cfa
    warnings.warn(
        f"{file.path.name} has no Bayer pattern, so its mosaic is scored as a grey image; "
        "--cfa none says so",
        rb.ReadoutWarning,
        stacklevel=2,
    )
    return None


CAMERA_RAW = rb.Reader(
    name="camera-raw",
    summary="DNG, NEF, CR2 and others, as the mosaic (extra: raw)",
    recognises=_recognises,
    suffixes=_SUFFIXES,
    read=_read,
)
