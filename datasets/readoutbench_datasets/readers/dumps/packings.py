"""The ways in which cameras put codes into bytes.

MIPI CSI-2 is as in Linux's V4L2 pixel formats, Mono10p and Mono12p as in GenICam's Pixel Format
Naming Convention, and Mono12Packed as in GigE Vision. A stream with the highest bit first is
what TIFF packs, and what Photron's cameras save.
"""

import math
from dataclasses import dataclass

import numpy as np

import readoutbench as rb


@dataclass(frozen=True)
class Packing:
    name: str
    bits: int
    """The bits that one pixel takes up."""

    def flags(self, given: rb.ImageFile | None = None) -> str:
        """Return the flags that name this packing, without those already given for the file."""
        name, bits = (given.options.packing, given.options.bits) if given else (None, None)
        has_depths = sum(each.name == self.name for each in PACKINGS) > 1
        needs_bits = bits != self.bits if has_depths else self.is_packed and (bits or 0) > self.bits
        flags = {f"--packing {self.name}": name != self.name, f"--bits {self.bits}": needs_bits}
        return " ".join(flag for flag, is_needed in flags.items() if is_needed)

    @property
    def is_packed(self) -> bool:
        return self.bits % 8 > 0

    @property
    def group(self) -> int:
        """Return the fewest pixels that fill whole bytes."""
        return 8 // math.gcd(self.bits, 8)

    def size(self, pixels: int) -> int:
        """Return the bytes of a run of pixels. MIPI needs whole groups, as low bits come last."""
        if self.name == "mipi":
            pixels += -pixels % self.group
        return -(-pixels * self.bits // 8)

    def unpack(self, lines: rb.Array, pixels: int, byte_order: str | None = None) -> rb.Array:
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
        elif self.name == "high-first":  # read backwards, it has the lowest bit first
            codes = _fields(groups[..., ::-1], self.bits)[..., ::-1]
        else:
            codes = _fields(groups, self.bits)
        return codes.reshape(len(lines), -1)[:, :pixels]


def _fields(groups: rb.Array, width: int) -> rb.Array:
    """Split each group of bytes into numbers of `width` bits, the lowest bit first."""
    fields = np.empty((*groups.shape[:-1], groups.shape[-1] * 8 // width), np.uint16)
    for index in range(fields.shape[-1]):
        byte, bit = divmod(index * width, 8)
        code = groups[..., byte].astype(np.uint16) >> bit
        for further, shift in enumerate(range(8 - bit, width, 8), 1):
            code |= groups[..., byte + further].astype(np.uint16) << shift
        fields[..., index] = code & (1 << width) - 1
    return fields


BYTES, WORDS = Packing("bytes", 8), Packing("words", 16)
PACKINGS = (
    BYTES,
    Packing("mipi", 10),
    Packing("high-first", 10),
    Packing("mono10p", 10),
    Packing("mipi", 12),
    Packing("high-first", 12),
    Packing("mono12p", 12),
    Packing("mono12packed", 12),
    Packing("mipi", 14),
    Packing("high-first", 14),
    WORDS,
)


def named_packing(file: rb.ImageFile) -> Packing | None:
    name, bits = file.options.packing, file.options.bits
    named = [packing for packing in PACKINGS if packing.name == name]
    if len(named) > 1:
        named = [packing for packing in named if packing.bits == bits]
        if not named:
            fault = f"has 10, 12 or 14 bits, not {bits}" if bits else "needs --bits 10, 12 or 14"
            raise rb.UserError(f"the packing {name} {fault}")
    return named[0] if named else None
