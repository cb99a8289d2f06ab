"""Why a buffer does not fit its flags, and which flags would make it fit."""

from dataclasses import replace

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.dumps import evidence
from readoutbench_datasets.readers.dumps.layout import Layout
from readoutbench_datasets.readers.dumps.likeliest import advice_for, bits_seen, likeliest
from readoutbench_datasets.readers.dumps.packings import PACKINGS, WORDS, Packing, named_packing

_MOST_PADDING = 4096


def check_not_padded(file: rb.ImageFile, layout: Layout, data: rb.Array) -> None:
    """Refuse rows that seem padded, although a header or more frames would give the same size."""
    options = file.options
    deep_enough = [each for each in PACKINGS if each.bits >= (options.bits or 0)]
    for packing in [layout.packing] if options.packing or layout.packing.is_packed else deep_enough:
        width = packing.size(layout.columns)
        for stride in _strides(layout, width, len(data)):
            if evidence.has_filling(data, width, stride):
                raise _padded(file, layout, packing, stride, data)
    # Padding may hold anything. Rows that are a multiple apart line up in any picture.
    for stride in _strides(layout, layout.row_bytes, len(data)):
        is_multiple = evidence.TILE * stride % layout.row_bytes == 0
        if not is_multiple and evidence.rows_line_up(data, stride, rather_than=layout.row_bytes):
            raise _padded(file, layout, layout.packing, stride, data)


def _strides(layout: Layout, width: int, size: int) -> list[int]:
    strides = range(width + 1, width + _MOST_PADDING + 1)
    unpadded = layout.row_bytes if layout.frames else None
    return [each for each in strides if size % (each * layout.rows) == 0 and each != unpadded]


def _padded(
    file: rb.ImageFile, layout: Layout, packing: Packing, stride: int, data: rb.Array
) -> rb.UserError:
    flags = f"--stride {stride}"
    likely: dict[str, object] = {"stride": stride}
    is_named = packing == named_packing(file)
    if packing.is_packed and not is_named:
        lines = _rows_of(data, stride)[:, : packing.size(layout.columns)]
        if (found := likeliest(lines, packing.bits)) and found.flags(file):
            flags += f" with {found.flags(file)}"
            likely |= {"packing": found.name, "bits": found.bits}
    if len(data) > layout.size:
        flags += " in place of --offset"
        likely |= {"offset": 0}
    if layout.frames and (is_named or not layout.packing.is_packed):
        flags += f", or insist with --stride {layout.row_bytes}"
    return file.needs(f"its rows seem padded to {stride} bytes; pass {flags}", **likely)


def misfit(file: rb.ImageFile, layout: Layout, body: rb.Array) -> rb.UserError:
    options = file.options
    if layout.stride and layout.stride < layout.row_bytes:
        cause = f"has rows of {layout.row_bytes} bytes, more than --stride {layout.stride}"
    else:
        cause = (
            f"has {layout.size} bytes, but a frame of {layout.rows}x{layout.columns} pixels "
            f"takes {layout.frame_bytes} with {layout.packing.flags()}"
        )
    fitting = {each.bits for each in PACKINGS if replace(layout, packing=each).frames}
    if options.bits and (deep_enough := fitting & {options.bits}):
        fitting = deep_enough
    lines = _rows_of(body, layout.stride)
    seen = bits_seen(lines)
    if seen in fitting:
        advice = advice_for(file, lines, seen)
        return rb.UserError(f"{cause}; its bytes look like {seen} bits a pixel; {advice}")
    remedies = ["check --shape"]
    if layout.size > layout.frame_bytes:
        if not options.offset:
            remedies.append("pass --offset BYTES if it starts with a header")
        if not layout.stride and layout.size % layout.rows == 0:
            remedies.append("pass --stride BYTES if its rows are padded")
    if options.offset or options.stride:
        remedies.append("check " + ("--offset" if options.offset else "--stride"))
    if fitting - {WORDS.bits} and seen != WORDS.bits:
        names = dict.fromkeys(each.name for each in PACKINGS if each.bits in fitting)
        remedies.append(
            "check the packing"
            if options.packing
            else f"name the camera's --packing ({', '.join(names)})"
        )
    depth = "" if options.bits or options.packing else "; pass its depth as --bits N too"
    return rb.UserError(f"{cause}; {', or '.join(remedies)}{depth}")


def _rows_of(body: rb.Array, stride: int | None) -> rb.Array:
    return body[: len(body) // stride * stride].reshape(-1, stride) if stride else body[np.newaxis]
