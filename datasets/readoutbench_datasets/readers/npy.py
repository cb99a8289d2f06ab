"""NumPy arrays. A stack has its pages on the first axes, and colour is on the last."""

import math
from typing import Literal

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import starts_with
from readoutbench_datasets.readers.dumps.evidence import packed_bits
from readoutbench_datasets.readers.dumps.fitting import layout_of
from readoutbench_datasets.readers.planes import are_frames, warn_of_mixing

_has_signature = starts_with(rb"\x93NUMPY")
_CHANNEL_COUNTS = (1, 3, 4)
# A stack of frames narrower than this is more likely one that has its pages last.
_FEWEST_COLUMNS = 32


def _arrays(file: rb.ImageFile) -> list[rb.Array]:
    """Map every array in the file: a capture loop may call `numpy.save` on one open file."""
    npy, arrays = np.lib.format, list[rb.Array]()
    data = np.memmap(file.path, np.uint8, "r")
    with file.path.open("rb") as stream:
        while data[stream.tell() :][:6].tobytes() == npy.MAGIC_PREFIX:
            is_first_version = npy.read_magic(stream) == (1, 0)
            header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
            shape, is_fortran, dtype = header(stream)
            if dtype.hasobject:
                raise rb.UserError(
                    "holds Python objects, which are not loaded because that is unsafe; save a "
                    "numeric array"
                )
            order: Literal["F", "C"] = "F" if is_fortran else "C"
            arrays.append(np.ndarray(shape, dtype, data, stream.tell(), order=order))
            stream.seek(arrays[-1].nbytes, 1)
    return arrays


def _is_buffer(file: rb.ImageFile, array: rb.Array) -> bool:
    return array.ndim == 1 and array.dtype == np.uint8 and file.options.shape is not None


def _recognises(file: rb.ImageFile) -> bool:
    if not _has_signature(file):
        return False
    try:
        arrays = _arrays(file)
    except Exception:
        return True  # reading it says what is wrong
    if not any(array.ndim >= 2 or _is_buffer(file, array) for array in arrays):
        advice = (
            ", or pass --shape ROWSxCOLUMNS and --bits N" if arrays[0].dtype == np.uint8 else ""
        )
        raise rb.UserError(
            f"holds an array of shape {arrays[0].shape}; save rows by columns{advice}"
        )
    return True


def _stack(file: rb.ImageFile, array: rb.Array) -> rb.Array:
    """Return the array with its axes in the order pages (if any), rows, columns, channels."""
    shape = array.shape
    if array.ndim > 2 and shape[-1] == 2 and array.dtype == np.uint8:
        rows = array.reshape(*shape[:-2], -1)  # each word as a pair of bytes
        if file.options.packing == "words" or packed_bits(rows.reshape(-1, rows.shape[-1])) == 16:
            return rows[..., np.newaxis]
    if array.ndim > 2 and shape[-1] in _CHANNEL_COUNTS:
        return array
    if array.ndim > 2 and shape[-1] < min(*shape[-3:-1], _FEWEST_COLUMNS):
        if file.options.planes == "frames":
            return np.moveaxis(array, -1, -3)[..., np.newaxis]
        raise file.needs(
            f"holds an array of shape {shape}, which seems to have its pages last; "
            "pass --planes frames if so",
            planes="frames",
        )
    return array[..., np.newaxis]


def _stacks(file: rb.ImageFile, arrays: list[rb.Array]) -> list[rb.Array]:
    stacks = [_stack(file, array) for array in arrays if array.ndim >= 2]
    if are_frames(file, sum(map(_length, stacks))):
        return [np.moveaxis(stack, -1, -3)[..., np.newaxis] for stack in stacks]
    return stacks


def _length(stack: rb.Array) -> int:
    return math.prod(stack.shape[:-3])


def _count_pages(file: rb.ImageFile) -> int:
    arrays = _arrays(file)
    if stacks := _stacks(file, arrays):
        return sum(map(_length, stacks))
    return layout_of(file, _joined(arrays)).frames


def _joined(buffers: list[rb.Array]) -> rb.Array:
    return buffers[0] if len(buffers) == 1 else np.concatenate(buffers, casting="no")


def _read(file: rb.ImageFile) -> rb.Samples:
    arrays, index = _arrays(file), file.page_index
    for stack in _stacks(file, arrays):
        if index < _length(stack):
            page = stack[np.unravel_index(index, stack.shape[:-3])]
            if page.shape[2] > 1:
                warn_of_mixing(file, page.shape[2])
            return rb.Samples(page, colour="rgb" if page.shape[2] > 1 else "grey")
        index -= _length(stack)
    data = _joined(arrays)
    return layout_of(file, data).frame(file, data)


NPY = rb.Reader(
    name="npy",
    summary="NumPy array: an image or a stack",
    recognises=_recognises,
    suffixes=(".npy",),
    count_pages=_count_pages,
    read=_read,
)
