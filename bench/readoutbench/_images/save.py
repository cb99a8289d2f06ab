"""Writing codes without loss. They are never scaled: a 12-bit image runs to 4095 in any format."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array, as_codes, depth_of
from readoutbench._base.errors import UserError
from readoutbench._base.files import replacing

_LOSSY = (".jpg", ".jpeg", ".webp", ".gif", ".heic", ".avif")


def save_image(path: str | os.PathLike[str], codes: ArrayLike, bits: int) -> None:
    """Write codes in the format that the suffix names, with their depth where it has room."""
    check_suffix(path)
    path, bits = Path(path), depth_of(codes, bits, lowest=1)
    checked = as_codes(codes, bits)
    with replacing(path) as scratch, scratch.open("wb") as stream:
        _WRITERS[path.suffix.lower()](stream, checked, bits)


def check_suffix(path: str | os.PathLike[str]) -> None:
    """Refuse a name that `save_image` would refuse."""
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        cause = f"{suffix} would change the codes" if suffix in _LOSSY else "the format is unknown"
        raise UserError(f"cannot write {path}: {cause}; end the name in {', '.join(_WRITERS)}")


def _depth_note(bits: int) -> str:
    """Return the comment that the PNG, TIFF and PGM readers look for."""
    return f"readoutbench bits={bits}"


def _png(stream: BinaryIO, codes: Array, bits: int) -> None:
    from PIL import Image, PngImagePlugin

    # The sBIT chunk is not used, because it requires codes that are scaled to the full word.
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Comment", _depth_note(bits))
    Image.fromarray(codes).save(stream, "PNG", pnginfo=notes)


def _tiff(stream: BinaryIO, codes: Array, bits: int) -> None:
    import tifffile

    tifffile.imwrite(
        stream, codes, photometric="minisblack", description=_depth_note(bits), metadata=None
    )


def _pgm(stream: BinaryIO, codes: Array, bits: int) -> None:
    rows, columns = codes.shape
    stream.write(f"P5\n# {_depth_note(bits)}\n{columns} {rows}\n{(1 << bits) - 1}\n".encode())
    stream.write(codes.astype(codes.dtype.newbyteorder(">"), copy=False).data)


def _npy(stream: BinaryIO, codes: Array, bits: int) -> None:
    np.save(stream, codes, allow_pickle=False)


def _mat(stream: BinaryIO, codes: Array, bits: int) -> None:
    from scipy.io import savemat

    # A double, so that 2^bits does not saturate in MATLAB.
    savemat(stream, {"codes": codes, "bits": float(bits)})


def _csv(stream: BinaryIO, codes: Array, bits: int) -> None:
    np.savetxt(stream, codes, fmt="%d", delimiter=",")


_WRITERS: dict[str, Callable[[BinaryIO, Array, int], None]] = {
    ".png": _png,
    ".tif": _tiff,
    ".tiff": _tiff,
    ".pgm": _pgm,
    ".npy": _npy,
    ".mat": _mat,
    ".csv": _csv,
}
