"""What the pixels of wide dynamic range share: an exposure in which bright ones would saturate."""

import math
from typing import ClassVar

import numpy as np

import readoutbench as rb


class LongExposure(rb.Technique):
    division = "pixel-parallel"
    needs_sensor = True
    assumptions: ClassVar[tuple[str, ...]] = (
        "The mean reset level is known. Each pixel's own offset and reset noise are not removed.",
    )

    exposure: float | None = rb.setting(
        None, "its whole time, in exposures; 2^(bits/2) if unset", ge=1, le=32768
    )

    def exposures(self, chip: rb.Chip) -> float:
        return float(self.exposure or 1 << chip.bits // 2)

    def objection(self, chip: rb.Chip) -> str | None:
        if chip.sensor and self.exposures(chip) > 2**chip.sensor.doublings:
            return (
                "it needs a longer exposure than this sensor allows, "
                f"with doublings = {chip.sensor.doublings}"
            )
        return None


def exposure_ladder(chip: rb.Chip) -> list[float]:
    """Return up to 32 times. One is tried even if it is too long, so that the sensor can say so."""
    doublings = max(chip.sensor.doublings, 1) if chip.sensor else chip.bits // 2
    octaves = np.linspace(0, doublings, 1 + min(4 * doublings, 32))[1:]
    return [math.floor(100 * 2**each) / 100 for each in octaves]


def dark_level(chip: rb.Chip) -> float:
    """Return the mean raw level of a pixel that has collected nothing."""
    return chip.black_level + (chip.sensor.reset_level * chip.gain if chip.sensor else 0.0)


def well_level(chip: rb.Chip) -> float:
    """Return the codes above that at which it saturates."""
    return chip.sensor.full_well * chip.gain if chip.sensor else chip.full_scale


def bits_above_the_noise(chip: rb.Chip) -> int:
    """Return the bits of a ramp over the well whose step is about the read noise."""
    noise = chip.sensor.read_noise * chip.gain if chip.sensor else 0.0
    return int(np.clip(round(math.log2(well_level(chip) / max(noise, 1))), 4, 15))
