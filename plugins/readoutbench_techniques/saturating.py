"""Pixels that notice when their well is nearly full, and so read light that would overflow it."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import readoutbench as rb
from readoutbench_techniques import long_exposure

_THRESHOLD = 0.9  # of the well
_TEXTBOOK = (
    "A. El Gamal, lecture notes of EE 392B, Stanford University: “SNR and Dynamic Range”, "
    "which we know only at second hand"
)


class Plan(NamedTuple):
    exposures: float
    dark: float
    swing: float
    """From the dark level up to the threshold."""
    steps: int
    counts: int
    """The ticks, or the most resets."""
    count_bits: int


class Saturating(long_exposure.LongExposure):
    citation = _TEXTBOOK
    assumptions = (
        "It follows the textbook procedure, and no particular chip.",
        f"Its threshold is at {_THRESHOLD:.0%} of the well.",
        *long_exposure.LongExposure.assumptions,
    )

    ramp_bits: int = rb.setting(8, "bits of the ramp that follows the exposure", ge=1, le=15)

    def counts(self, chip: rb.Chip) -> int:
        raise NotImplementedError

    def prepare(self, chip: rb.Chip) -> Plan:
        levels = long_exposure.dark_level(chip), _THRESHOLD * long_exposure.well_level(chip)
        counts = self.counts(chip)
        return Plan(self.exposures(chip), *levels, 2**self.ramp_bits, counts, counts.bit_length())


class TimeToSaturation(Saturating):
    """A bright pixel notes the tick at which its well is nearly full. The others are read by a
    ramp when the exposure ends, and the same memory holds either result.

    M ticks extend the range about M times. The brightest pixels trip within a few ticks, so they
    are read coarsely unless the ticks are many more than that.
    """

    name = "time-to-saturation"
    full_name = "Time-to-saturation pixel ADC"

    ticks: int = rb.setting(256, "moments at which the level is checked", ge=1, le=1 << 24)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        fine = long_exposure.bits_above_the_noise(chip)
        for exposure in long_exposure.exposure_ladder(chip):
            for ramp_bits, more_bits in (fine - 1, -2), (fine, -1):
                bits = min(math.ceil(math.log2(exposure)) + fine + more_bits, 24)
                # The ticks fill what the ramp leaves of the memory.
                ticks = 2**bits - 2**ramp_bits
                yield {"exposure": exposure, "ramp_bits": ramp_bits, "ticks": max(ticks, 2)}

    def counts(self, chip: rb.Chip) -> int:
        return self.ticks

    def prepare(self, chip: rb.Chip) -> Plan:
        plan = super().prepare(chip)
        return plan._replace(count_bits=(plan.counts + plan.steps - 1).bit_length())

    def drive_pixel(self, pixel: rb.Pixel, plan: Plan) -> None:
        word = pixel.watch(plan.dark + plan.swing, plan.exposures, plan.counts)
        if word == plan.counts:
            word += pixel.ramp(plan.dark, plan.swing / plan.steps, plan.steps - 1)
        pixel.read_out(word, plan.count_bits)

    def decode_words(self, words: rb.Array, chip: rb.Chip) -> rb.Array:
        plan, middle = self.prepare(chip), words[0] + 0.5
        is_bright = words[0] < plan.counts
        swings = np.where(is_bright, plan.counts / middle, (middle - plan.counts) / plan.steps)
        return swings * plan.swing / plan.exposures + chip.black_level - 0.5


class SelfReset(Saturating):
    """A pixel resets itself whenever its well is nearly full, and counts how often. A ramp reads
    what is left when the exposure ends.

    A counter of c bits extends the range about 2^c times. Each reset adds noise, and loses the
    light of a short dead time.
    """

    name = "self-reset"
    full_name = "Self-resetting pixel ADC"

    counter_bits: int | None = rb.setting(
        None, "bits of the reset counter; enough if unset", ge=1, le=20
    )

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        fine = long_exposure.bits_above_the_noise(chip)
        return rb.grid(exposure=long_exposure.exposure_ladder(chip), ramp_bits=[fine - 1, fine])

    def counts(self, chip: rb.Chip) -> int:
        swing = _THRESHOLD * long_exposure.well_level(chip)
        needed = max(int(self.exposures(chip) * chip.full_scale / swing), 1)
        return 2 ** (self.counter_bits or needed.bit_length()) - 1

    def drive_pixel(self, pixel: rb.Pixel, plan: Plan) -> None:
        resets = pixel.self_reset(plan.dark + plan.swing, plan.exposures, plan.counts)
        residue = pixel.ramp(plan.dark, plan.swing / plan.steps, plan.steps - 1)
        pixel.read_out(resets, plan.count_bits)
        pixel.read_out(residue, self.ramp_bits)

    def decode_words(self, words: rb.Array, chip: rb.Chip) -> rb.Array:
        plan, (resets, residue) = self.prepare(chip), words
        clocks = chip.sensor.exposure_clocks if chip.sensor else 0
        dead = (1 + chip.circuit.latency) / clocks if clocks else 0
        charge = (resets + (residue + 0.5) / plan.steps) * plan.swing
        return charge / np.maximum(plan.exposures - resets * dead, 1e-9) + chip.black_level - 0.5
