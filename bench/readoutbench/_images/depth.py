"""How deep the codes are, and where in their words they sit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from readoutbench._base.arrays import MAX_BITS, MIN_BITS, Array
from readoutbench._base.errors import UserError
from readoutbench._images.bands import bands
from readoutbench._images.options import ReadOptions
from readoutbench._images.reader import MissingFlag

# Sixteen-bit words whose data would fit in this depth are not taken at their face value.
_SUSPECT_BITS = 14
# A pattern in the spare bits is believed once this many of them follow it. More are needed when
# every depth is tried than when the user has named one.
_EVIDENCE_OF_DEPTH, _EVIDENCE_OF_ALIGNMENT = 32, 12


@dataclass(frozen=True)
class Words:
    values: Array
    low: int
    high: int
    stated_bits: int | None

    @property
    def width(self) -> int:
        """Return the bits of a word. Text and wide types state none, and cameras use 16."""
        return self.stated_bits or MAX_BITS

    @property
    def are_16_bit(self) -> bool:
        return self.stated_bits is None and self.values.dtype.itemsize == 2

    @property
    def span(self) -> str:
        return f"holds values from {self.low} to {self.high}"

    @cached_property
    def levels(self) -> Array:
        """Return the distinct values above zero."""
        seen = np.zeros(self.high + 1, bool)
        for band in bands(self.values):
            seen[band.astype(np.intp).clip(0)] = True
        return np.flatnonzero(seen[1:]) + 1

    def evidence(self, bits: int) -> int:
        """Count the spare bits of all levels, supposing that the codes have `bits` bits."""
        return len(self.levels) * (self.width - bits)

    def are_padded(self, bits: int) -> bool:
        """Tell whether the words are codes of `bits` bits above a filling of zeros or of ones."""
        spare = (1 << self.width - bits) - 1
        filling = self.levels & spare
        return not filling.any() or (self.low > 0 and bool((filling == spare).all()))

    def are_stretched(self, bits: int) -> bool:
        """Tell whether codes of `bits` bits were scaled to the full word, as image editors do."""
        shift = self.width - bits
        codes = self.levels >> shift
        exact = codes * ((1 << self.width) - 1) / ((1 << bits) - 1)
        repeated = codes << shift | codes >> max(bits - shift, 0)
        forms = (np.rint(exact), np.floor(exact), repeated)
        return any(np.array_equal(self.levels, form) for form in forms)


def depth_and_shift(words: Words, options: ReadOptions) -> tuple[int, int]:
    """Return the depth of the codes, and the number of bits below them in each word."""
    bits = options.bits or words.stated_bits or _depth_of_full_words(words)
    if bits > MAX_BITS:
        raise UserError(
            f"has {bits} bits a sample, and converters take at most {MAX_BITS}; "
            f"pass --bits {MAX_BITS} --align high to keep the top {MAX_BITS}"
        )
    if bits > max(words.width, MIN_BITS):
        raise UserError(
            f"states a depth of {words.width} bits, so --bits {bits} is too deep; leave --bits out"
        )
    shift = max(words.width - bits, 0)
    if shift and (options.align or _alignment(words, bits)) == "low":
        shift = 0
    if words.high >> shift >> bits and not options.clip:
        raise UserError(f"{words.span}, beyond {bits} bits; {_advice_for_overflow(words, bits)}")
    return bits, shift


def likely_depth(highest: float) -> int:
    needed = int(highest).bit_length()
    return max(8, needed + needed % 2)


def _alignment(words: Words, bits: int) -> str:
    if words.width > MAX_BITS or words.high >> words.width:
        return "low"
    if words.high >> bits:
        is_telling = words.evidence(bits) >= _EVIDENCE_OF_ALIGNMENT
        fits = words.are_padded(bits) or words.are_stretched(bits)
        return "high" if is_telling and fits else "low"
    # A dark frame at the high end fits the low end too. A flat field proves nothing.
    if words.are_16_bit and len(words.levels) > 1:
        step = 1 << words.width - bits
        if not (words.levels % step).any():
            raise UserError(
                f"{words.span}, all multiples of {step}, so its {bits} bits may sit at either end "
                f"of the word; pass --align high to divide by {step}, or --align low to keep them"
            )
    return "low"


def _depth_of_full_words(words: Words) -> int:
    """Return 16 if the data uses all 16 bits, and else ask the user for the depth."""
    if words.high >> MAX_BITS:
        raise UserError(f"{words.span}, beyond {MAX_BITS} bits; scale them down")
    bits, seen = likely_depth(words.high), ""
    if bits > _SUSPECT_BITS and (top_bits := _depth_at_high_end(words)):
        bits, seen = top_bits, f" that use only the top {top_bits} bits"
    if not words.are_16_bit:
        raise MissingFlag(
            f"{words.span}{seen} and states no depth; pass it, such as --bits {bits}", bits=bits
        )
    if bits <= _SUSPECT_BITS:
        raise MissingFlag(
            f"{words.span} in 16-bit words{seen}, which looks like {bits}-bit data; pass the "
            f"sensor's depth, such as --bits {bits}, or --bits 16 if it really has 16 bits",
            bits=bits,
        )
    return MAX_BITS


def _depth_at_high_end(words: Words) -> int | None:
    # Test patterns of a few bits, stretched to full scale, come from no sensor.
    is_pattern = any(words.are_stretched(bits) for bits in range(1, 8))
    for bits in range(8, _SUSPECT_BITS + 1):
        is_telling = words.evidence(bits) >= _EVIDENCE_OF_DEPTH and not is_pattern
        if (words.are_padded(bits) and bits % 2 == 0) or (is_telling and words.are_stretched(bits)):
            return bits
    return None


def _advice_for_overflow(words: Words, bits: int) -> str:
    if words.high == 1 << bits:
        return "if they count from 1, subtract 1; if only the top ones overflow, pass --clip"
    if words.high >> words.width:
        return "scale them down, or pass --clip"
    keep_top = f"--align high to keep the top {bits} of {words.width} bits"
    deeper = min(likely_depth(words.high), words.width)
    return f"pass --bits {deeper}, or {keep_top}" if deeper <= MAX_BITS else f"pass {keep_top}"
