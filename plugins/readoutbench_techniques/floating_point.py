"""Wide dynamic range by sampling one exposure several times."""

import math
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

import readoutbench as rb
from readoutbench_techniques import long_exposure, sources

_PIXELS_A_CONVERTER = 4


class FloatingPoint(long_exposure.LongExposure):
    """Four pixels share a bit-serial converter, which samples them after T, 2T, 4T and so on. The
    first sample gives m bits, and each later one adds only its lowest bit, because it is twice the
    sample before.

    After k doublings, the m + k bits are linear in light. A new bit is 1 once the pixel has
    saturated.

    Noise can carry a sample over an edge, which one bit cannot tell. Reading more of each sample's
    low bits corrects that.
    """

    name = "floating-point"
    full_name = "Floating-point pixel ADC"
    comparators = 1 / _PIXELS_A_CONVERTER
    papers = (sources.YANG,)
    citation = sources.cited(*papers)
    silicon = {
        "Dynamic range": "65536:1, with m = k = 8",
        "Frame rate": "250 fps at 8 bits and 640×512 pixels",
        "Pixel": "10.5 µm × 10.5 µm in 0.35 µm CMOS",
    }
    assumptions = (
        "The paper gives no comparison counts. Here a binary bit plane takes one clock for each "
        "level at which it changes, 2^i − 1 for the i-th from the top, for each of the four "
        "pixels.",
        *long_exposure.LongExposure.assumptions,
    )
    beyond_paper = ("exposure",)

    mantissa_bits: int | None = rb.setting(
        None, "bits of the first sample; half the depth if unset", ge=1, le=15
    )
    exposure: float | None = rb.setting(
        None, "the time of the last sample, in exposures; 2^(bits − m) if unset", gt=1, le=32768
    )
    bits_per_sample: int = rb.setting(1, "low bits read from each later sample", ge=1, le=15)
    output: Literal["linear", "float"] = rb.setting(
        "linear", "float puts the exponent above the m bits of the mantissa"
    )

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        fine = long_exposure.bits_above_the_noise(chip)
        for exposure in long_exposure.exposure_ladder(chip):
            # A finer mantissa shows more of the noise, and so needs more bits to follow it.
            for coarser, bits in (1, 4), (0, 5):
                sizes = {"mantissa_bits": fine - coarser, "bits_per_sample": bits}
                yield {"exposure": exposure, **sizes}

    def _mantissa(self, chip: rb.Chip) -> int:
        return self.mantissa_bits or (chip.bits + 1) // 2

    def exposures(self, chip: rb.Chip) -> float:
        return float(self.exposure or 2 ** (chip.bits - self._mantissa(chip)))

    def objection(self, chip: rb.Chip) -> str | None:
        mantissa = self._mantissa(chip)
        if self.exposures(chip) <= 1:
            return f"mantissa_bits must leave a doubling; allowed: 1 to {chip.bits - 1}"
        if self.bits_per_sample > mantissa:
            return f"bits_per_sample cannot exceed the mantissa; allowed: 1 to {mantissa}"
        return super().objection(chip)

    def prepare(self, chip: rb.Chip) -> tuple[int, int, float, float, float]:
        doublings = math.ceil(math.log2(self.exposures(chip)))
        first = self.exposures(chip) / 2**doublings
        span = float(min(chip.full_scale, long_exposure.well_level(chip)))
        return self._mantissa(chip), doublings, first, long_exposure.dark_level(chip), span

    def drive_pixel(self, pixel: rb.Pixel, plan: tuple[int, int, float, float, float]) -> None:
        mantissa, doublings, first, dark, span = plan
        for sample in range(doublings + 1):
            pixel.integrate(first * (1 << max(sample - 1, 0)))
            planes = self.bits_per_sample if sample else mantissa
            for plane in range(mantissa - planes + 1, mantissa + 1):
                levels = 1 << plane
                pixel.read_out(pixel.ramp(dark, span / levels, levels - 1) & 1, 1)

    def decode_words(self, words: rb.Array, chip: rb.Chip) -> rb.Array:
        mantissa, doublings, _, _, span = self.prepare(chip)
        value, reach = _from_planes(words[:mantissa]), 2**self.bits_per_sample
        for low_bits in map(_from_planes, np.split(words[mantissa:], doublings)):
            # Of the values around twice the last, only one ends in the bits that are read.
            lowest = 2 * value - reach // 2 + 1
            measured = np.maximum(lowest + (low_bits - lowest) % reach, 0)
            value = np.where(2 * value >= 2**mantissa, 2 * value + 1, measured)
        dropped = np.maximum(np.frexp(value)[1] - mantissa, 0)
        if self.output == "float":
            return dropped << mantissa | value >> dropped
        step = span / 2**mantissa / self.exposures(chip)
        return (value + 0.5) * step - 0.5 + chip.black_level


def _from_planes(planes: rb.Array) -> rb.Array:
    """Return the numbers whose bits these are, with the highest bit first."""
    return sum((plane << place for place, plane in enumerate(planes[::-1])), 0 * planes[0])
