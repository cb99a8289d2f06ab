"""Wide dynamic range by sampling one exposure several times."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

import readoutbench as rb
from readoutbench_techniques import sources

_PIXELS_A_CONVERTER = 4


class FloatingPoint(rb.Technique):
    """Four pixels share a bit-serial converter, which samples them after T, 2T, 4T and so on. The
    first sample gives m bits. Each later one is twice the last, so only its lowest bit is new (and
    is 1 once the pixel has saturated). After k doublings the m + k bits are linear in light.

    Noise can carry a sample over an edge, which one bit cannot tell. Reading more of each sample's
    low bits corrects that.
    """

    name = "floating-point"
    full_name = "Floating-point pixel ADC"
    division = "pixel-parallel"
    needs_sensor = True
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
        "The longer exposure, up to 2^k T, and reading the bit planes out are not counted.",
        "Pixel offsets are taken as removed.",
    )

    mantissa_bits: int | None = rb.setting(None, "m; half the depth if unset", ge=1, le=15)
    bits_per_sample: int = rb.setting(1, "low bits read from each later sample", ge=1, le=15)
    output: Literal["linear", "float"] = rb.setting(
        "linear", "float puts the exponent above the m bits of the mantissa"
    )

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterable[dict[str, Any]]:
        half = (chip.bits + 1) // 2
        return rb.grid(mantissa_bits=range(half, chip.bits, 2), bits_per_sample=[1, 2, 3])

    def _mantissa(self, chip: rb.Chip) -> int:
        return self.mantissa_bits or (chip.bits + 1) // 2

    def objection(self, chip: rb.Chip) -> str | None:
        mantissa = self._mantissa(chip)
        if mantissa >= chip.bits:
            return f"mantissa_bits must leave a doubling; allowed: 1 to {chip.bits - 1}"
        if self.bits_per_sample > mantissa:
            return f"bits_per_sample cannot exceed the mantissa; allowed: 1 to {mantissa}"
        if chip.sensor and chip.sensor.doublings < chip.bits - mantissa:
            return (
                f"it doubles the exposure {chip.bits - mantissa} times, "
                f"and this sensor allows {chip.sensor.doublings}"
            )
        return None

    def fast(self, frame: rb.Frame) -> tuple[rb.Array, int]:
        chip, mantissa = frame.chip, self._mantissa(frame.chip)
        doublings = chip.bits - mantissa

        def digitise(doubled: int) -> rb.Array:
            signal = frame.sample(doubled) - frame.reset - chip.black_level
            return np.clip(signal / 2**doublings, 0, 2**mantissa - 1).astype(np.int32)

        value = digitise(0)
        span = 2**self.bits_per_sample
        for doubled in range(1, doublings + 1):
            # Of the values around twice the last, only one ends in the bits that are read.
            lowest = 2 * value - span // 2 + 1
            measured = np.maximum(lowest + (digitise(doubled) - lowest) % span, 0)
            value = np.where(2 * value >= 2**mantissa, 2 * value + 1, measured)
        value = np.minimum(value + int(chip.black_level), chip.full_scale - 1)
        if self.output == "float":
            exponent = np.maximum(np.frexp(value)[1] - mantissa, 0)
            value = exponent << mantissa | value >> exponent

        planes = [2**plane - 1 for plane in range(1, mantissa + 1)]
        clocks = sum(planes) + doublings * sum(planes[-self.bits_per_sample :])
        return value, _PIXELS_A_CONVERTER * clocks
