"""Converters that sample a pixel many times, and so average its read noise."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import readoutbench as rb
from readoutbench_techniques import sources


class CMS(rb.Technique):
    """Correlated multiple sampling: the pixel is sampled several times, a ramp converts each
    sample, and the codes are averaged. Read noise falls by the root of their number.

    In its conditional form only a short ramp over the dark end is repeated, since shot noise hides
    the gain above it. One full ramp serves the rest.
    """

    name = "cms"
    full_name = "Correlated multiple sampling"
    papers = (sources.SUH,)
    citation = f"{sources.cited(*papers)}; US patent 8,816,893"
    assumptions = (
        sources.TEXTBOOK,
        "Read noise is white, so every sample draws its own. 1/f noise would limit the gain.",
        "A sample takes no clock, and the ramp's return to 0 costs a fall-back.",
        "The mean is rounded to a whole code.",
    )

    samples: int = rb.setting(4, "samples of each pixel", ge=1, le=256)
    dark_end: int | None = rb.setting(None, "codes of the repeated ramp; all if unset", ge=1)
    step: int = rb.setting(1, "codes a clock", ge=1, le=65536)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        has_noise = chip.sensor or chip.circuit.comparator_noise
        yield from rb.grid(samples=[1, 2, 4, 16] if has_noise else [1])
        if chip.sensor and chip.sensor.read_noise:
            # Four sigmas above the signal whose shot noise equals the read noise.
            noise = chip.sensor.read_noise
            dark_end = math.ceil(
                chip.black_level + chip.gain * (noise**2 + 4 * math.sqrt(2) * noise)
            )
            steps = sorted(
                {max(1, round(share * chip.gain * noise)) for share in (0.3, 0.6, 1, 1.5)}
            )
            if dark_end < chip.full_scale:
                counts = [2, 3, 4, 5, 6, 8, 10, 12, 16]
                yield from rb.grid(samples=counts, dark_end=[dark_end], step=steps)

    def prepare(self, chip: rb.Chip) -> int:
        return min(self.dark_end or chip.full_scale, chip.full_scale)

    def drive_ramp(self, ramp: rb.Ramp, dark_end: int) -> None:
        for sample in range(1, self.samples + 1):
            if sample > 1:
                ramp.resample()
            for low in range(0, ramp.full_scale if sample == self.samples else dark_end, self.step):
                ramp.step_to(low + self.step)
                ramp.latch(low + self.step // 2)


class SigmaDelta(rb.Technique):
    """A second-order incremental sigma-delta converter with a one-bit quantiser. Two integrators
    take a fresh sample each cycle, and the code is the double sum of the bits.
    """

    name = "sigma-delta"
    full_name = "Incremental sigma-delta"
    division = "column-dac"
    papers = (sources.CHAE,)
    citation = sources.cited(*papers)
    silicon = {"Cycles": "110"}
    assumptions = (
        sources.TEXTBOOK,
        "The range of the codes is three quarters of the feedback DAC's, to keep the loop stable.",
        "A cycle counts as one clock, and the integrators are ideal.",
        "Read noise is white, so every sample draws its own.",
    )

    cycles: int | None = rb.setting(None, "the root of twice the codes if unset", ge=2, le=65536)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterable[dict[str, Any]]:
        usual = math.sqrt(2 * chip.full_scale)
        return rb.grid(cycles=[math.ceil(usual * 2 ** (k / 3)) for k in range(-3, 7)])

    def prepare(self, chip: rb.Chip) -> int:
        return self.cycles or math.ceil(math.sqrt(2 * chip.full_scale))

    def drive_column(self, column: rb.Column, cycles: int) -> int:
        middle = column.full_scale / 2
        dac = middle / 0.75
        column.cycle(0, 0, gain=0, dac=0.0, sample=1, feed=1)  # clears the first integrator
        once = twice = 0
        for _ in range(cycles - 1):
            once += column.cycle(0, 0, gain=1, dac=dac, sample=1, feed=1)
            twice += once
        return math.floor(middle + dac * twice / (cycles * (cycles + 1) / 2))
