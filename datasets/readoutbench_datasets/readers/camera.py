"""Camera raw files, through LibRaw: the mosaic as the sensor gave it, with its black level."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.camera_shots import count_shots, open_shot
from readoutbench_datasets.readers.common import depth_unless_word, starts_with
from readoutbench_datasets.readers.tiff import is_tiff
from readoutbench_datasets.readers.tiff_levels import black_from, states_black
from readoutbench_datasets.readers.tiff_pages import opened, pages_of

_SUFFIXES = (
    *(".3fr", ".arq", ".arw", ".bay", ".cine", ".cr2", ".cr3", ".crw", ".dng", ".erf", ".iiq"),
    *(".k25", ".kc2", ".kdc", ".mef", ".mrw", ".nef", ".nrw", ".orf", ".pef", ".qtk", ".raf"),
    *(".rw2", ".rwl", ".sr2", ".srf", ".srw", ".x3f"),
)
# Other programs use these too, so such a file may not be an image.
_SHARED_SUFFIXES = (".cs1", ".dc2", ".dcr", ".fff", ".ia", ".mdc", ".mos", ".pxn", ".sti")
_SIGNATURES = {
    "Canon": rb"(II|MM).{4}HEAPCCDR|II\*\0.{4}CR\x02|.{4}ftypcrx ",
    "Contax": rb".{25}ARECOYK",
    "Fujifilm": rb"FUJIFILMCCD-RAW",
    "Minolta": rb"\0MRM",
    "Nokia": rb"NOKIARAW",
    "Olympus": rb"IIR[OS]\x08\0|MMOR\0\0",
    "Panasonic": rb"IIU\0[\x08\x18]\0\0\0",
    "Phantom": rb"CI,\0",
    "Phase One": rb"(II\*\0.{4}|MM\0\*.{4})?(IIII.waR|MMMMRaw)",
    "Raspberry Pi": rb"BRCM",
    "Rollei": rb"DSC-Image",
    "Sigma": rb"FOVb",
}
_BAYER = ("rggb", "grbg", "gbrg", "bggr")
_MOSAIC = 32803  # the photometric interpretation of a colour filter array
_TILE = 48  # every pattern that LibRaw knows repeats after so many pixels

_has_own_signature = starts_with(b"|".join(_SIGNATURES.values()))


def _recognises(file: rb.ImageFile) -> bool:
    if _has_own_signature(file):
        return True
    if not is_tiff(file):
        return _is_known_by_size(file)
    # The rest are TIFF files whose first page is a developed preview.
    try:
        with opened(file.path) as tiff:
            first = tiff.pages.first
            inner = (page.aspage().photometric for page in first.pages or ())
            if first.is_dng or _MOSAIC in inner:
                return True
            return file.suffix in _SUFFIXES + _SHARED_SUFFIXES and "Make" in first.tags
    except Exception:
        return False  # the TIFF reader says what is wrong with it


def _is_known_by_size(file: rb.ImageFile) -> bool:
    """Ask LibRaw, which knows some files by their size alone.

    It is asked only about files with its own suffixes, or it would take headerless dumps too.
    """
    if file.options.shape or file.suffix not in _SUFFIXES + _SHARED_SUFFIXES:
        return False
    try:
        open_shot(file.path).close()
    except rb.UserError:  # rawpy is missing, as reading the file will say
        return file.suffix in _SUFFIXES
    except Exception:
        return False
    return True


def _read(file: rb.ImageFile) -> rb.Samples:
    with open_shot(file.path, file.page_index) as raw:
        file.check_size(raw.sizes.raw_height, raw.sizes.raw_width)
        raw.unpack()
        mosaic = raw.raw_image_visible.copy()
        if mosaic.ndim != 2:
            raise rb.UserError("holds a demosaiced picture and no mosaic; export it as TIFF")
        top = max(raw.white_level, int(mosaic.max()))
        levels = _black(raw, file), float(raw.white_level)
        cfa = None if file.options.cfa == "none" else _pattern(raw, file)
    return rb.Samples(mosaic, bits=depth_unless_word(top.bit_length()), cfa=cfa, levels=levels)


def _black(raw: Any, file: rb.ImageFile) -> float | rb.Array:
    if (tile := _black_of_dng(raw, file)) is not None:
        return tile
    by_colour = np.array(raw.black_level_per_channel, np.float64)
    if raw.num_colors == 1:
        return float(by_colour[0])
    return by_colour[raw.raw_colors_visible[:_TILE, :_TILE]]


def _black_of_dng(raw: Any, file: rb.ImageFile) -> rb.Array | None:
    """Read a DNG's black levels from its tags.

    LibRaw drops fractions and larger tiles, and swaps the colours behind an odd border.
    """
    with suppress(Exception), opened(file.path) as tiff:  # else LibRaw's figures serve
        if tiff.pages.first.is_dng:
            directories = (page.directory_in(tiff) for page in pages_of(file))
            shots = [each for each in directories if states_black(each)]
            if len(shots) == count_shots(file):
                corner = raw.sizes.top_margin, raw.sizes.left_margin
                return black_from(shots[file.page_index], *corner)
    return None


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
        f"{file.path.name} has no Bayer pattern, so its mosaic is scored as a grey image; pass "
        "--cfa none to hide this warning",
        rb.ReadoutWarning,
        stacklevel=2,
    )
    return None


CAMERA_RAW = rb.Reader(
    name="camera-raw",
    summary="DNG, NEF, CR2 and the other formats of LibRaw, read as the mosaic",
    recognises=_recognises,
    suffixes=_SUFFIXES,
    count_pages=count_shots,
    read=_read,
)
