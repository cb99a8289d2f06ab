"""OpenEXR, through its own library: linear light. Each part of a file is a page."""

import contextlib
import io
from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import starts_with, warn

# Colour conversions leave values a little below 0. Up to this share of all light, they are black.
_STRAY_NEGATIVES = 0.01
# The x and y of red, green, blue and white in Rec. 709, which is the default of OpenEXR.
_REC_709 = (0.64, 0.33, 0.30, 0.60, 0.15, 0.06, 0.3127, 0.3290)
_DAMAGED = "is damaged or cut short; copy it afresh"


def _parts(file: rb.ImageFile, *, header_only: bool) -> list[Any]:
    """Return the file's parts. The library leaves out a damaged part, and prints why."""
    import OpenEXR

    try:
        with contextlib.redirect_stdout(io.StringIO()):
            stored = OpenEXR.File(str(file.path), separate_channels=True, header_only=header_only)
    except RuntimeError:
        raise rb.UserError(_DAMAGED) from None
    return stored.parts


def _read(file: rb.ImageFile) -> rb.Samples:
    headers = _parts(file, header_only=True)
    sizes = [np.subtract(*part.header["dataWindow"][::-1], dtype=int) + 1 for part in headers]
    for columns, rows in sizes:  # all parts are decoded together
        file.check_size(int(rows), int(columns))
    wanted = headers[file.page_index]
    if wanted.type().name.startswith("deep"):
        raise rb.UserError("holds deep data, with many samples a pixel; save it flattened")
    names = _picture(file, [channel.name for channel in wanted.header["channels"]])
    parts = _parts(file, header_only=False)
    if len(parts) < len(headers):
        raise rb.UserError(_DAMAGED)
    channels = parts[file.page_index].channels
    values = np.dstack([channels[name].pixels for name in names])
    is_light, is_rgb = values.dtype.kind == "f", len(names) == 3
    if is_light:
        values = _as_light(values)
    if file.options.variable not in channels:
        values = _with_alpha(values, channels, names[0])
    if is_rgb and not np.allclose(wanted.header.get("chromaticities", _REC_709), _REC_709, 0, 1e-3):
        warn(
            file,
            "its chromaticities are ignored, and its colours are read as those of Rec. 709 (sRGB); "
            "if the mix of colours matters, convert it to Rec. 709",
        )
    return rb.Samples(values, colour="rgb" if is_rgb else "grey", linear=is_light)


def _with_alpha(values: rb.Array, channels: dict[str, Any], first: str) -> rb.Array:
    """Append the alpha of the layer to which the channel `first` belongs, if it has one."""
    layer = first[: first.rfind(".") + 1]
    for name in {f"{layer}A", f"{layer}a"} & channels.keys() - {first}:
        alpha = channels[name].pixels
        # Only its changes are kept, since its own type could turn whole codes into floats.
        values = np.dstack([values, alpha != alpha[0, 0]])
    return values


def _picture(file: rb.ImageFile, channels: list[str]) -> list[str]:
    """Return the channels of the layer that `--variable` names, or else of the main picture."""
    pictures = {name: [name] for name in channels}
    for layer in dict.fromkeys(name.rpartition(".")[0] for name in channels):
        for letters in "Y", "y", "RGB", "rgb":
            names = [f"{layer}.{letter}" if layer else letter for letter in letters]
            if set(names) <= set(channels):
                pictures[layer] = names
    if name := file.options.variable:
        if name not in pictures:
            choices = ", ".join(filter(None, pictures))
            raise rb.UserError(f"has no layer or channel {name!r}, only {choices}")
        return pictures[name]
    if "" in pictures:
        return pictures[""]
    layers = [name for name in pictures if name not in channels]
    first, *others = layers or [name for name in channels if name != "A"] or channels
    if others:
        raise file.needs(
            f"holds {', '.join([first, *others])}; choose one, such as --variable {first}",
            variable=first,
        )
    return pictures[first]


def _as_light(values: rb.Array) -> rb.Array:
    light = values.astype(np.float32, copy=False)
    below = -light.sum(where=light < 0, dtype=np.float64)
    if below <= _STRAY_NEGATIVES * light.sum(where=light > 0, dtype=np.float64):
        light.clip(0, out=light)
    return light


EXR = rb.Reader(
    name="exr",
    summary="OpenEXR, as linear light",
    recognises=starts_with(rb"v/1\x01"),
    suffixes=(".exr",),
    count_pages=lambda file: len(_parts(file, header_only=True)),
    read=_read,
)
