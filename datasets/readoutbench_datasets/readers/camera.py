"""Camera raw files, through LibRaw: the mosaic as the sensor gave it, with its black level."""

import readoutbench as rb
from readoutbench_datasets.readers.common import depth_unless_word, import_extra, starts_with
from readoutbench_datasets.readers.tiff import is_tiff
from readoutbench_datasets.readers.tiff_pages import opened

_SUFFIXES = (".dng", ".nef", ".nrw", ".cr2", ".cr3", ".arw", ".orf", ".rw2", ".raf", ".pef", ".srw")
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
    return rb.Samples(mosaic, bits=depth_unless_word(top.bit_length()))


CAMERA_RAW = rb.Reader(
    name="camera-raw",
    summary="DNG, NEF, CR2 and others, as the mosaic (extra: raw)",
    recognises=_recognises,
    suffixes=_SUFFIXES,
    read=_read,
)
