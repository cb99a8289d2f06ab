"""A single-slope converter in every pixel, with a reversible LFSR counter."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, ClassVar

import numpy as np

import readoutbench as rb
from readoutbench_techniques import sources

COUNTER_BITS = 9
STATES = 2**COUNTER_BITS - 1  # an LFSR never holds all zeros
_CALIBRATION_FRAMES = 16


def count_up(state: int) -> int:
    """Shift the register for x^9 + x^5 + 1 once."""
    return (state << 1 & STATES) | ((state >> 8 ^ state >> 4) & 1)


def count_down(state: int) -> int:
    return state >> 1 | ((state ^ state >> 5) & 1) << 8


@cache
def _counter_tables() -> tuple[rb.Array, rb.Array, rb.Array]:
    """Return the states after t pulses down and up from reset, and the count of each state."""
    down, up = [STATES], [STATES]
    for _ in range(STATES - 1):
        down.append(count_down(down[-1]))
        up.append(count_up(up[-1]))
    decode = np.zeros(STATES + 1, dtype=np.int16)
    decode[up] = np.arange(STATES)
    return np.array(down, dtype=np.int16), np.array(up, dtype=np.int16), decode


@cache
def _passed_pulses(pulses: int) -> rb.Array:
    """Tabulate, at [coefficient, t], how many of the first t pulses reach the counter."""
    numbers = np.arange(pulses) % STATES + 1
    trailing_zeros = np.bitwise_count((numbers & -numbers) - 1)
    passes = np.arange(STATES + 1)[:, None] >> (COUNTER_BITS - 1 - trailing_zeros) & 1
    return np.pad(passes.cumsum(axis=1, dtype=np.int16), ((0, 0), (1, 0)))


class PixelCDS(rb.Technique):
    """Every pixel has a comparator and a 9-bit counter that can run both ways. The counter runs
    down during a ramp over the reset sample and up during a ramp over the signal, so it ends at
    their difference.

    The counter is a linear-feedback shift register (LFSR), whose state is decoded after the
    read-out.

    The counter has 511 states and does not saturate: an overdriven pixel wraps and turns dark.
    """

    name = "pixel-cds"
    full_name = "Pixel ADC with digital CDS"
    division = "pixel-parallel"
    needs_sensor = True
    defining_mechanism = "digital CDS"
    papers = (sources.KLOSOWSKI,)
    citation = sources.cited(*papers)
    silicon = {
        "Dark FPN": "12 LSB, and 0.8 LSB with CDS",
        "Light FPN": "14 LSB, and 7 LSB with CDS",
        "Frame rate": "up to 3500 fps",
        "Pixel": "21 µm × 21 µm in 0.18 µm CMOS",
    }
    assumptions: ClassVar[tuple[str, ...]] = (
        "Each ramp runs a quarter beyond full scale, to leave room for the reset level. The paper "
        "gives two ramps of equal length, but not that length.",
        "The exposure lies between the two ramps, and the read-out follows them.",
    )

    cds: bool = rb.setting(True, "count the reset sample too; false is single sampling")

    def is_switched_off(self, chip: rb.Chip) -> bool:
        return not self.cds

    def objection(self, chip: rb.Chip) -> str | None:
        if chip.bits > COUNTER_BITS:
            return f"its counter has {COUNTER_BITS} bits, too few for {chip.bits}"
        return None

    def coefficient_of(self, pixel: rb.Pixel) -> int:
        return STATES

    def prepare(self, chip: rb.Chip) -> tuple[rb.Array, ...]:
        return *_counter_tables(), _passed_pulses(chip.full_scale * 5 // 4)

    def drive_pixel(self, pixel: rb.Pixel, tables: tuple[rb.Array, ...]) -> None:
        down, up, count_of, passed = tables
        steps, coefficient, state = passed.shape[1] - 1, self.coefficient_of(pixel), STATES
        if self.cds:
            state = down[passed[coefficient, pixel.ramp(0, 1, steps)] % STATES]
        pixel.integrate(1)
        state = up[(count_of[state] + passed[coefficient, pixel.ramp(0, 1, steps)]) % STATES]
        pixel.read_out(state, COUNTER_BITS)

    def decode_words(self, words: rb.Array, chip: rb.Chip) -> rb.Array:
        return _counter_tables()[2][words[0]]


class PixelGainCorrected(PixelCDS):
    """This is the pixel with digital CDS, with a correction of its gain added. Each pixel stores a
    9-bit coefficient and blocks some clock pulses, so that its count is multiplied by
    coefficient/511.

    Pulse t passes if the coefficient has the bit that is 8 less the trailing zeros of t. Blocking
    is never quite even, which costs up to 1.44 LSB of INL.
    """

    name = "pixel-cds-gc"
    full_name = "Gain-corrected pixel ADC"
    papers = PixelCDS.papers
    silicon = {
        "Light FPN": "7 LSB with CDS, and about 1 LSB with gain correction",
        "INL of the multiplier": "within 1.4 LSB",
        "Pixel": "21 µm × 36 µm in 0.18 µm CMOS",
    }
    assumptions = (
        *PixelCDS.assumptions,
        f"Coefficients come from the mean of {_CALIBRATION_FRAMES} separate flat-field exposures "
        "at half scale, converted by this same counter. That one-off time is not counted.",
    )

    correction_bits: int = rb.setting(9, "low bits stored; 6 reach 0.875 to 1", ge=1, le=9)
    coefficient: int | None = rb.setting(None, "a fixed coefficient for all pixels", ge=0, le=511)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterable[dict[str, Any]]:
        return rb.grid(correction_bits=[4, 6, 9])

    def coefficient_of(self, pixel: rb.Pixel) -> int:
        fixed = self.fixed_coefficient
        high_bits = STATES + 1 - (1 << self.correction_bits)
        return fixed if fixed >= 0 else high_bits + pixel.stored(self.correction_bits)

    @property
    def fixed_coefficient(self) -> int:
        return -1 if self.coefficient is None else self.coefficient

    def calibration_words(
        self, flat_field: Callable[[float], rb.Array], chip: rb.Chip
    ) -> rb.Array | None:
        if self.coefficient is not None:
            return None
        flats = [flat_field(chip.full_scale / 2) for _ in range(_CALIBRATION_FRAMES)]
        response = np.maximum(np.sum(flats, axis=0), 1)
        # Pulses can only be taken away, so all pixels are brought down to the weakest sound ones.
        wanted = np.floor(STATES * np.quantile(response, 0.001) / response + 0.5)
        most = 2**self.correction_bits - 1
        return np.clip(wanted - (STATES - most), 0, most)
