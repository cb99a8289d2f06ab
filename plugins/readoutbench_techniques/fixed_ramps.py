"""Ramps that are the same for every row: plain, dual-slope and accelerated."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

import numpy as np

import readoutbench as rb
from readoutbench_techniques import freedoms, sources, sweeps, windows


class UnevenRamp(freedoms.StopsEarly):
    """A clock for each window."""

    def edges(self, chip: rb.Chip) -> rb.Array:
        raise NotImplementedError

    def reads(self, edges: rb.Array) -> rb.Array:
        return windows.middles(edges)

    def prepare(self, chip: rb.Chip) -> tuple[rb.Array, rb.Array]:
        edges = windows.shortened(self.edges(chip), chip)
        return edges, self.reads(edges)

    def drive_ramp(self, ramp: rb.Ramp, layout: tuple[rb.Array, rb.Array]) -> None:
        edges, reads = layout
        ramp.climb(edges, reads, self.early_stop)


class SingleSlope(rb.Technique):
    """This is the plain single-slope ramp. It rises by one step in each clock, and each column
    latches the count when the ramp passes its level.

    With a step of one code it defines a speed-up of 1. With a coarser step it is the baseline that
    any lossy converter has to beat.
    """

    name = "ssr"
    full_name = "Single-slope ramp"
    baseline = True
    papers = (sources.THESIS,)
    citation = sources.thesis(2)
    assumptions = ("A window is read at its middle.",)

    step: int = rb.setting(1, "codes a clock", ge=1, le=65536)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterable[dict[str, Any]]:
        return rb.grid(step=sweeps.whole_ladder(1, chip.full_scale / 16, 48))

    def drive_ramp(self, ramp: rb.Ramp) -> None:
        ramp.climb(range(0, ramp.level_range + self.step, self.step))


class DualSlope(UnevenRamp):
    """The ramp rises by one code a clock up to a knee, and by a larger step above it. Shot noise
    hides the coarser steps in the bright part.
    """

    name = "dual-slope"
    full_name = "Dual-slope ramp"
    papers = (sources.KWON,)
    citation = sources.surveyed(*papers)
    assumptions = ("The slope changes at no cost.",)
    defining_mechanism, simpler_converter = "second slope", "early-stop"

    knee: int | None = rb.setting(
        None, "the code at the bend; a quarter of the range if unset", ge=0
    )
    step: int = rb.setting(4, "codes a clock above the knee", ge=1, le=65536)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        top, reset = chip.full_scale, chip.circuit.reset_range
        narrowest = max(sweeps.visible_step(chip) / 2, 2)
        bent = rb.grid(
            knee=[reset + knee for knee in sweeps.whole_ladder(top / 256, top / 8, 4)],
            step=sweeps.whole_ladder(narrowest, narrowest * 12, 15),
        )
        return freedoms.with_early_stop(bent, chip)

    def is_switched_off(self, chip: rb.Chip) -> bool:
        return self.step == 1 or self.knee in (0, chip.full_scale)

    def objection(self, chip: rb.Chip) -> str | None:
        if (self.knee or 0) > chip.full_scale:
            return (
                f"knee cannot be {self.knee} at {chip.bits} bits; allowed: 0 to {chip.full_scale}"
            )
        return None

    def edges(self, chip: rb.Chip) -> rb.Array:
        knee = chip.full_scale // 4 if self.knee is None else self.knee
        steep = windows.even_edges(self.step, chip.full_scale - knee)
        return np.concatenate([np.arange(knee), knee + steep])


class AcceleratedRamp(UnevenRamp):
    """Each step of the ramp is a fixed share of the photon shot noise at its level. So the steps
    grow with the square root of the signal, and the noise hides them.
    """

    name = "ar"
    full_name = "Accelerated ramp"
    papers = (sources.OTAKA, sources.SNOEIJ_AR)
    citation = sources.surveyed(*papers)
    assumptions = (
        "Without a sensor, one code counts as one electron, as in the thesis.",
        "The thesis reads a window as its lower edge, which nearly triples the squared error; "
        "the sweep also reads its middle.",
        "With digital CDS, its steps are even across the range of the reset level.",
    )
    defining_mechanism, simpler_converter = "acceleration", "early-stop"

    snm: float = rb.setting(0.5, "shot-noise margin: the step over the shot noise", gt=0, le=1000)
    reconstruct: Literal["lower", "middle"] = rb.setting("lower", "where a window is read")

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        lower = rb.grid(snm=sweeps.margins(chip, [0.25, 0.5, 1, 2]), reconstruct=["lower"])
        ladder = [*np.arange(0.2, 0.99, 0.02), *np.arange(1, 1.79, 0.05), 2]
        middle = rb.grid(snm=sweeps.margins(chip, ladder), reconstruct=["middle"])
        return freedoms.with_early_stop([*lower, *middle], chip)

    def is_switched_off(self, chip: rb.Chip) -> bool:
        return not np.ptp(np.diff(self.edges(chip)))

    def edges(self, chip: rb.Chip) -> rb.Array:
        return windows.accelerated_on(chip, self.snm)

    def reads(self, edges: rb.Array) -> rb.Array:
        lower = edges[:-1].astype(float)  # as the middles are, to be compiled once
        return lower if self.reconstruct == "lower" else windows.middles(edges)
