"""Which packing makes an image of the bytes.

Under a wrong one, some pixels of each group get rough low bits in the place of smooth high ones.
"""

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.dumps.evidence import FEWEST, TILE, packed_bits, roughness
from readoutbench_datasets.readers.dumps.packings import PACKINGS, WORDS, Packing

# As a share of full scale. Noise has a third, and the busiest photographs under a tenth.
_ROUGHEST_IMAGE = 1 / 8
_CLEAR_RATIO = 3
_SAMPLE = 1 << 18


def advice_for(file: rb.ImageFile, lines: rb.Array, bits: int) -> str:
    """Advise on lines in which a pixel takes up `bits`. A guess would give wrong pixels."""
    if bits == WORDS.bits:
        return f"pass {WORDS.flags()}" + ("" if file.options.bits else " with the sensor's --bits")
    if packing := likeliest(lines, bits):
        return f"pass {packing.flags(file)}"
    if possible := [each for each in PACKINGS if each.bits == bits and not is_garbled(each, lines)]:
        names = ", ".join(each.name for each in possible)
        return f"the bytes do not show their packing, so see if the camera's manual names {names}"
    return "no known packing makes an image of them, so save the frames as 16-bit words"


def bits_seen(lines: rb.Array) -> int | None:
    """Return the bits that a pixel seems to take up, or None if it seems to be a byte."""
    packing = packing_seen(lines)
    return packing.bits if packing else packed_bits(lines)


def packing_seen(lines: rb.Array) -> Packing | None:
    """Return the packing, of any size, that makes an image where plain bytes and words do not."""
    sample = _sample(lines)
    words = WORDS.unpack(sample, sample.shape[1] // 2).ravel()
    plain = [(sample.ravel(), 8), (words, 16), (words.byteswap(), 16)]
    unpacked = min(roughness(values, TILE) / (1 << bits) for values, bits in plain)
    by_rhythm = packed_bits(sample)
    for bits in sorted({each.bits for each in PACKINGS if each.is_packed}):
        if packing := likeliest(sample, bits):
            is_far_better = 0 < _CLEAR_RATIO * _steps_by_place(packing, sample).mean() < unpacked
            if is_far_better or bits == by_rhythm:
                return packing
    return None


def likeliest(lines: rb.Array, bits: int) -> Packing | None:
    """Return the packing of this size that is clearly best and makes an image, if there is one."""
    steps = {each: _steps_by_place(each, lines) for each in PACKINGS if each.bits == bits}
    best, *others = sorted(steps, key=lambda each: steps[each].max())
    roughest = steps[best].max()
    is_ahead = all(steps[other].max() > _CLEAR_RATIO * roughest for other in others)
    is_even = roughest <= _CLEAR_RATIO * steps[best].min()
    return best if is_ahead and is_even and roughest < _ROUGHEST_IMAGE else None


def is_garbled(packing: Packing, lines: rb.Array) -> bool:
    """Tell whether the packing turns some columns into noise, or turns smooth bytes into noise."""
    steps = _steps_by_place(packing, lines)
    is_uneven = steps.max() > _CLEAR_RATIO * steps.min()
    return bool(steps.max() > _ROUGHEST_IMAGE and (is_uneven or packed_bits(_sample(lines))))


def _sample(lines: rb.Array) -> rb.Array:
    return lines[: max(1, _SAMPLE // max(lines.shape[1], 1)), :_SAMPLE]


def _steps_by_place(packing: Packing, lines: rb.Array) -> rb.Array:
    """Return the mean step to the next pixel of the same colour, for each place in a group."""
    lines = _sample(lines)
    groups = lines.shape[1] // packing.size(packing.group)
    if len(lines) * (groups - 1) < FEWEST:
        return np.zeros(packing.group)
    codes = packing.unpack(lines, groups * packing.group).astype(np.int32)
    steps = np.abs(codes[:, TILE:] - codes[:, :-TILE])[:, : (groups - 1) * packing.group]
    return steps.reshape(-1, packing.group).mean(axis=0) / (1 << packing.bits)
