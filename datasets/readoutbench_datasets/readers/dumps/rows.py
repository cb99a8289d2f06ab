"""From rows of bytes to codes, whichever file the bytes came in."""

from dataclasses import replace

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import warn
from readoutbench_datasets.readers.dumps import evidence
from readoutbench_datasets.readers.dumps.likeliest import (
    advice_for,
    bits_seen,
    is_garbled,
    likeliest,
    packing_seen,
)
from readoutbench_datasets.readers.dumps.packings import (
    BYTES,
    WORDS,
    Packing,
    named_packing,
)


def unpack(file: rb.ImageFile, packing: Packing, lines: rb.Array, pixels: int) -> rb.Samples:
    """Unpack the first `pixels` of each line, and say so if another reading looks far likelier."""
    codes = packing.unpack(lines, pixels, file.options.byte_order)
    sample = codes[: max(1, evidence.SAMPLE // pixels), : evidence.SAMPLE]
    if (
        packing == WORDS
        and not file.options.byte_order
        and evidence.seems_big_endian(sample.ravel())
    ):
        raise file.needs(
            "looks like noise as little-endian words and like an image as big-endian; "
            "pass --byte-order big, or insist with --byte-order little",
            byte_order="big",
        )
    if packing.is_packed:
        _warn_of_other_packing(file, packing, lines, pixels)
    return rb.Samples(codes, bits=None if packing == WORDS else packing.bits)


def _warn_of_other_packing(
    file: rb.ImageFile, packing: Packing, lines: rb.Array, pixels: int
) -> None:
    lines = lines[:, : packing.size(pixels)]
    better = likeliest(lines, packing.bits) or packing_seen(lines[:, :pixels])
    if better and better != packing:
        warn(file, f"it looks more like an image with {better.flags(file)}")
    elif is_garbled(packing, lines):
        warn(file, f"as {packing.name} it looks like noise; it may be packed in another way")


def check_not_packed(file: rb.ImageFile, lines: rb.Array, taken_for: Packing) -> None:
    bits = bits_seen(lines)
    if bits and bits != taken_for.bits:
        what = "16-bit words" if bits == WORDS.bits else f"packed {bits}-bit codes"
        raise rb.UserError(
            f"its bytes look like {what}; {advice_for(file, lines, bits)}, "
            f"or insist with {taken_for.flags()}"
        )


def unpacking(reader: rb.Reader, *, suspect: bool = False) -> rb.Reader:
    """Let `--packing` take a reader's grey bytes for the rows of a buffer.

    `suspect` is for the formats in which camera libraries hand buffers over.
    """
    return replace(reader, read=lambda file: _as_buffer(file, reader.read(file), suspect))


def _as_buffer(file: rb.ImageFile, samples: rb.Samples, suspect: bool) -> rb.Samples:
    values, options = np.atleast_3d(samples.values), file.options
    if (
        values.dtype != np.uint8
        or samples.colour != "grey"
        or values.shape[2] > 1
        or not values.size
    ):
        return samples
    lines, packing = values[..., 0], named_packing(file)
    if packing is None and (options.bits or 0) > 8 and samples.bits in (None, 8):
        check_not_packed(file, lines, BYTES)
        raise rb.UserError(
            f"states a depth of 8 bits, so --bits {options.bits} is too deep; if its bytes are a "
            "camera's buffer of deeper codes, name their --packing; otherwise leave --bits out"
        )
    if packing is None and suspect and samples.bits is None:
        check_not_packed(file, lines, BYTES)
    if packing is None or (packing == BYTES and not options.shape):
        return samples
    rows, columns = options.shape or (len(lines), lines.shape[1] * 8 // packing.bits)
    width = packing.size(columns)
    if (
        rows != len(lines)
        or width > lines.shape[1]
        or (width < lines.shape[1] and not options.shape)
    ):
        advice = "check both" if options.shape else "pass the image's size as --shape ROWSxCOLUMNS"
        raise rb.UserError(
            f"has {len(lines)} rows of {lines.shape[1]} bytes, which do not fit {packing.flags()} "
            f"at {rows}x{columns} pixels; {advice}"
        )
    if (
        not options.shape
        and (lines[:, -2:] == lines[0, -1]).all()
        and (lines[:, :2] != lines[0, -1]).any()
    ):
        warn(file, "its rows all end alike; if that is padding, pass --shape ROWSxCOLUMNS")
    return unpack(file, packing, lines, columns)
