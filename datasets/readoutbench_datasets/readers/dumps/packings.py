"""The ways in which cameras put codes into bytes.

MIPI CSI-2 is as in Linux's V4L2 pixel formats, Mono10p and Mono12p as in GenICam's Pixel Format
Naming Convention, and Mono12Packed as in GigE Vision.
"""

import math
from dataclasses import dataclass

import numpy as np

import readoutbench as rb


@dataclass(frozen=True)
class Packing:
    name: str
    bits: int
    """That a pixel takes up."""

    @property
    def flags(self) -> str:
        return f"--packing {self.name}" + (f" --bits {self.bits}" if self.name == "mipi" else "")

    @property
    def is_packed(self) -> bool:
        return self.bits % 8 > 0

    @property
    def group(self) -> int:
        """The fewest pixels that fill whole bytes."""
        return 8 // math.gcd(self.bits, 8)

    def size(self, pixels: int) -> int:
        """The bytes of a run of pixels. MIPI ends only with a group, whose low bits come last."""
        if self.name == "mipi":
            pixels += -pixels % self.group
        return -(-pixels * self.bits // 8)

    def unpack(self, lines: rb.Array, pixels: int, byte_order: str | None = None) -> rb.Array:
        """The first `pixels` codes of each line of bytes."""
        lines = lines[:, : self.size(pixels)]
        if self.name == "bytes":
            return lines
        if self.name == "words":
            return np.ascontiguousarray(lines).view(">u2" if byte_order == "big" else "<u2")
        group_bytes = self.group * self.bits // 8
        if missing := -lines.shape[1] % group_bytes:
            lines = np.pad(lines, [(0, 0), (0, missing)])
        groups = lines.reshape(len(lines), -1, group_bytes)
        if self.name == "mono12packed":  # MIPI's, with the low bits in the middle
            groups = groups[..., [0, 2, 1]]
        if self.name in ("mipi", "mono12packed"):
            codes = _fields(groups[..., self.group :], self.bits - 8)
            codes |= groups[..., : self.group].astype(np.uint16) << self.bits - 8
        else:
            codes = _fields(groups, self.bits)
        return codes.reshape(len(lines), -1)[:, :pixels]


def _fields(groups: rb.Array, width: int) -> rb.Array:
    """Each group of bytes as numbers of `width` bits, the lowest bit first."""
    fields = np.empty((*groups.shape[:-1], groups.shape[-1] * 8 // width), np.uint16)
    for index in range(fields.shape[-1]):
        byte, bit = divmod(index * width, 8)
        word = groups[..., byte].astype(np.uint16)
        if bit + width > 8:
            word |= groups[..., byte + 1].astype(np.uint16) << 8
        fields[..., index] = word >> bit & (1 << width) - 1
    return fields


BYTES, WORDS = Packing("bytes", 8), Packing("words", 16)
PACKINGS = (
    BYTES,
    Packing("mipi", 10),
    Packing("mono10p", 10),
    Packing("mipi", 12),
    Packing("mono12p", 12),
    Packing("mono12packed", 12),
    Packing("mipi", 14),
    WORDS,
)


def named_packing(file: rb.ImageFile) -> Packing | None:
    name, bits = file.options.packing, file.options.bits
    named = [packing for packing in PACKINGS if packing.name == name]
    if len(named) > 1:
        named = [packing for packing in named if packing.bits == bits]
        if not named:
            raise rb.UserError(
                "--packing mipi needs --bits 10, 12 or 14, for RAW10, RAW12 or RAW14"
            )
    return named[0] if named else None


def flags_for(bits: int, given_bits: int | None) -> str:
    """How to name the packings in which a pixel takes up `bits`."""
    flags = " or ".join(packing.flags for packing in PACKINGS if packing.bits == bits)
    return flags + (" with the sensor's --bits" if bits == WORDS.bits and not given_bits else "")
