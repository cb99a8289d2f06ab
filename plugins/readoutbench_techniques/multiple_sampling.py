"""Converters that sample a pixel many times, and so average its read noise."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench_techniques import freedoms, sources, sweeps, windows


class CMS(freedoms.StopsEarly):
    """The pixel is sampled several times, a ramp converts each sample, and the codes are averaged.
    Read noise falls by the square root of the number of samples.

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
    )

    defining_mechanism, simpler_converter = "multiple sampling", "early-stop"
    beyond_paper = (*freedoms.StopsEarly.beyond_paper, "step")

    samples: int = rb.setting(4, "samples of each pixel", ge=1, le=256)
    dark_end: int | None = rb.setting(None, "codes of the repeated ramp; all if unset", ge=1)
    step: int = rb.setting(1, "codes a clock", ge=1, le=65536)
    true_middles: bool = rb.setting(False, "average exact middles, as in rankings")

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        return freedoms.with_early_stop(cls._samples_and_steps(chip), chip, true_middles=True)

    def is_switched_off(self, chip: rb.Chip) -> bool:
        black = chip.black_level + chip.circuit.reset_range
        return self.samples == 1 or (self.dark_end or chip.full_scale) <= black

    @classmethod
    def _samples_and_steps(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        has_noise = chip.sensor or chip.circuit.comparator_noise
        yield from rb.grid(samples=[2, 4, 16] if has_noise else [2])
        noise = chip.sensor.read_noise if chip.sensor else 0
        # Four sigmas above the signal whose shot noise equals the read noise.
        dark = chip.gain * (noise**2 + 4 * math.sqrt(2) * noise) or chip.full_scale / 16
        black, coarsest = chip.black_level + chip.circuit.reset_range, sweeps.visible_step(chip) * 6
        steps = sweeps.whole_ladder(1, max(coarsest, 2), 20)
        yield from rb.grid(samples=[2], dark_end=[math.ceil(black + dark)], step=steps)
        if not noise:
            return
        # The noise dithers the samples, so their mean is finer than a step.
        grids: list[tuple[list[int], list[float], list[float]]]
        grids = [([2, 3, 5], [3, 10], [2.5, 3.4, 4.5, 6.5, 8.5]), ([12], [1], [1.5])]
        if sweeps.is_dim(chip):
            grids = [
                ([2, 3, 4, 6, 8, 12, 16], [1], [1, 1.5, 2, 2.5, 3.2]),
                ([2, 3], [0.4], [2.5, 3.2]),
            ]
        for counts, reaches, in_noises in grids:
            ends = [math.ceil(black + reach * dark) for reach in reaches]
            yield from rb.grid(
                samples=counts,
                dark_end=[end for end in ends if end < chip.full_scale],
                step=sorted({max(1, round(each * chip.gain * noise)) for each in in_noises}),
            )

    def prepare(self, chip: rb.Chip) -> tuple[rb.Array, rb.Array, rb.Array]:
        top = chip.level_range
        edges = windows.even_edges(self.step, top)
        reads = windows.middles(edges)
        dark = windows.even_edges(self.step, min(self.dark_end or top, top))
        return edges, dark, reads if self.true_middles else np.ceil(reads)

    def drive_ramp(self, ramp: rb.Ramp, layout: tuple[rb.Array, rb.Array, rb.Array]) -> None:
        edges, dark, reads = layout
        for sample in range(1, self.samples + 1):
            if sample > 1:
                ramp.resample()
            ramp.climb(edges if sample == self.samples else dark, reads, self.early_stop)


class SigmaDelta(rb.Technique):
    """This is a second-order incremental sigma-delta converter with a one-bit quantiser. Two
    integrators take a fresh sample in each cycle, and the code is the double sum of the bits.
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

    cycles: int | None = rb.setting(None, "cycles; √(2 × full scale) if unset", ge=2, le=65536)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterable[dict[str, Any]]:
        usual = math.sqrt(2 * chip.full_scale)
        is_costly = chip.sensor and not sweeps.is_dim(chip)
        most, rungs = (usual * 0.8, 6) if is_costly else (usual * 4, 24)
        return rb.grid(cycles=sweeps.whole_ladder(max(usual / 3.5, 2), most, rungs))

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


class FoldingCyclic(rb.Technique):
    """The column's amplifier sums several fresh samples, and takes off a counted reference each
    time, so that the sum stays in its range. The same amplifier then converts what is left, as a
    cyclic converter of 1.5 bits a cycle.

    Read noise falls by the root of the number of samples, for one more cycle each.
    """

    name = "folding-cyclic"
    full_name = "Folding integration, then cyclic"
    division = "column-dac"
    papers = (sources.SUH,)
    citation = sources.cited(*papers)
    assumptions = (
        sources.TEXTBOOK,
        "Each sample is summed with a gain of a half, and one comparator decides the folding.",
        "A cycle counts as one clock, and the amplifier is ideal.",
        "Read noise is white, so every sample draws its own.",
    )
    defining_mechanism = "folding"

    samples: int = rb.setting(16, "samples of each pixel", ge=1, le=256)
    cycles: int | None = rb.setting(
        None, "cycles on what is left; enough for half a code if unset", ge=1, le=20
    )

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield from rb.grid(samples=[2], cycles=range(3, chip.bits + 1))
        if noise := chip.gain * (chip.sensor.read_noise if chip.sensor else 0):
            more_cycles: dict[int, tuple[int, ...]] = {2: (-3, -2, -1), 4: (-1,), 12: (0,)}
            if sweeps.is_dim(chip):
                more_cycles = dict.fromkeys((2, 3, 4, 5, 6, 8, 10, 12, 16, 24), (-2, -1, 0, 1))
            for samples, offsets in more_cycles.items():
                # So many make a step about as wide as the noise of the mean.
                usual = round(math.log2(chip.full_scale / noise / math.sqrt(samples)))
                around = {min(max(usual + more, 1), 20) for more in offsets}
                yield from rb.grid(samples=[samples], cycles=sorted(around))

    def is_switched_off(self, chip: rb.Chip) -> bool:
        return self.samples == 1

    def prepare(self, chip: rb.Chip) -> int:
        return self.cycles or max(chip.bits + 2 - self.samples.bit_length(), 1)

    def drive_column(self, column: rb.Column, cycles: int) -> float:
        middle = column.full_scale / 2
        column.cycle(0, 0, gain=0, dac=0.0, sample=0.5)  # the sum begins with the first sample
        folds = digits = 0
        for _ in range(self.samples - 1):
            folds += column.cycle(0, 0, gain=1, dac=middle / 2, sample=0.5)
        for _ in range(cycles):
            digits = 2 * digits + column.cycle(-middle / 4, middle / 4, gain=2, dac=middle)
        level = middle + middle * (folds + 2 * digits / (1 << cycles)) / self.samples
        return math.floor(2 * level - 0.5) / 2
