"""The one layout that the flags and the size of a buffer leave possible."""

from dataclasses import replace

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import warn
from readoutbench_datasets.readers.dumps import evidence
from readoutbench_datasets.readers.dumps.advice import check_not_padded, misfit
from readoutbench_datasets.readers.dumps.layout import Layout
from readoutbench_datasets.readers.dumps.likeliest import packing_seen
from readoutbench_datasets.readers.dumps.packings import BYTES, WORDS, Packing, named_packing
from readoutbench_datasets.readers.dumps.rows import check_not_packed


def layout_of(file: rb.ImageFile, data: rb.Array) -> Layout:
    options = file.options
    if options.shape is None:
        depth = "" if options.bits or options.packing else ", and its depth as --bits N"
        raise rb.UserError(
            f"has {len(data)} bytes and no header; pass its size as --shape ROWSxCOLUMNS{depth}"
        )
    file.check_size(*options.shape)
    body = data[options.offset :]
    layout = Layout(WORDS, *options.shape, options.stride, len(body))
    named = named_packing(file)
    layout = replace(layout, packing=named or _plain_packing(file, layout, body))
    if not options.stride and (seen := _packing_of_other_size(layout, body)):
        # Measured by the wrong packing, the rows would seem padded, or padded ones whole.
        check_not_padded(file, replace(layout, packing=seen), body)
    elif not options.stride and (options.offset or layout.frames != 1):
        check_not_padded(file, layout, body)
        if options.offset:
            check_not_padded(file, layout, data)
    if not layout.frames:
        raise misfit(file, layout, body)
    if not named:
        _check_plain_packing(file, layout, body)
    if options.stride and evidence.rows_line_up(body, layout.row_bytes, rather_than=options.stride):
        warn(file, "it looks more like an image without --stride; to skip a header, pass --offset")
    return layout


def _packing_of_other_size(layout: Layout, body: rb.Array) -> Packing | None:
    # Padding breaks the rhythm of the bytes, but not within the first row, or within each.
    views = [body[np.newaxis], body[np.newaxis, : layout.columns]]
    if layout.frames:
        views.append(layout.lines(body, 0)[:, : layout.columns])
    elif layout.size % layout.rows == 0:
        views.append(body.reshape(layout.rows, -1)[:, : layout.columns])
    seen = next(filter(None, map(packing_seen, views)), None)
    return seen if seen and seen.bits != layout.packing.bits else None


def _plain_packing(file: rb.ImageFile, layout: Layout, body: rb.Array) -> Packing:
    """Choose between bytes and words. One frame of words has the size of two frames of bytes."""
    bits, as_words = file.options.bits, layout.frames
    if bits is None:
        return BYTES if replace(layout, packing=BYTES).frames and not as_words else WORDS
    if bits > BYTES.bits:
        return WORDS
    # Shallow codes in words leave one byte of each idle, or repeat the other.
    pairs = body[: min(len(body), evidence.SAMPLE) // 2 * 2].reshape(-1, 2)
    is_idle = (pairs == 0).all(axis=0).any() or (pairs[:, 0] == pairs[:, 1]).all()
    return WORDS if as_words == 1 and (file.options.align or is_idle) else BYTES


def _check_plain_packing(file: rb.ImageFile, layout: Layout, body: rb.Array) -> None:
    lines = layout.lines(body, 0)
    check_not_packed(file, lines if layout.stride else lines.reshape(1, -1), layout.packing)
    if file.options.bits:
        return
    if layout.frames > 1 or layout.stride:
        needs_page = layout.frames > 1 and not file.options.page
        raise rb.UserError(
            "has a size that fits both bytes and 16-bit words; pass the sensor's depth as --bits N"
            + (", and --page N if one frame is wanted" if needs_page else "")
        )
    if layout.packing == WORDS and evidence.seems_bytes(body):
        raise file.needs(
            "looks more like two frames of bytes than like one of 16-bit words; "
            "pass --bits 8, or insist with --packing words",
            bits=8,
        )
