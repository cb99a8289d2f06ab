"""Portable float maps, as Netpbm describes them: linear light, from the bottom row up."""

import re

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import starts_with

_HEADER = re.compile(rb"P([Ff])\s+(\d+)\s+(\d+)\s+([-+.\deE]+)\s")


def _read(file: rb.ImageFile) -> rb.Samples:
    header = _HEADER.match(file.head)
    if header is None:
        raise rb.UserError("has no whole header of width, height and scale; copy it afresh")
    rows, columns, channels = int(header[3]), int(header[2]), 3 if header[1] == b"F" else 1
    file.check_size(rows, columns)
    size, promised = file.path.stat().st_size - header.end(), 4 * rows * columns * channels
    # A header written on Windows ends in two bytes, where the format has one.
    start = int(size > promised and file.head[header.end() - 1 :].startswith(b"\r\n"))
    if not 0 <= size - start - promised <= 2:
        raise rb.UserError(f"holds {size} bytes of pixels where its header promises {promised}")
    # The scale is only a unit, and its sign the byte order.
    word = "<f4" if float(header[4]) < 0 else ">f4"
    values = np.fromfile(file.path, word, promised // 4, offset=header.end() + start)
    light = values.reshape(rows, columns, channels)[::-1]
    return rb.Samples(light, colour="rgb" if channels == 3 else "grey", linear=True)


PFM = rb.Reader(
    name="pfm",
    summary="portable float map, as linear light",
    recognises=starts_with(rb"P[Ff]\s+\d+\s+\d"),
    suffixes=(".pfm",),
    read=_read,
)
