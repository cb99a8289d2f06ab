"""Radiance pictures (RGBE): linear light of high dynamic range."""

import re

import readoutbench as rb
from readoutbench_datasets.readers.common import starts_with, upright

_RESOLUTION = re.compile(rb"\n\n([-+][XY]) (\d+) ([-+][XY]) (\d+)\n")
# The scan orders, in the order of the Exif orientations that they equal.
_SCANS = (b"-Y+X", b"-Y-X", b"+Y-X", b"+Y+X", b"+X-Y", b"-X-Y", b"-X+Y", b"+X+Y")


def _read(file: rb.ImageFile) -> rb.Samples:
    import imagecodecs

    data = file.path.read_bytes()
    resolution = _RESOLUTION.search(data)
    if resolution is None:
        raise rb.UserError("has no line that gives its size; copy it afresh")
    slow, lines, fast, length = resolution.groups()
    file.check_size(int(lines), int(length))
    if b"_xyze" in data[: resolution.start()]:
        raise rb.UserError("holds XYZ colour; save it as RGB")
    # The decoder knows only one header and one scan order.
    header = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %b +X %b\n" % (lines, length)
    light = imagecodecs.rgbe_decode(header + data[resolution.end() :])
    orientation = _SCANS.index(slow + fast) + 1
    return rb.Samples(upright(light, orientation), bits=16, colour="rgb", linear=True)


RADIANCE = rb.Reader(
    name="radiance",
    summary="Radiance .hdr, as linear light",
    recognises=starts_with(rb"#\?(RADIANCE|RGBE)"),
    # No suffixes are listed: ENVI and Analyze name their sidecar files .hdr, which are not images.
    read=_read,
)
