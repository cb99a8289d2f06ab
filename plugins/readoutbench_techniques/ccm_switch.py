"""Choosing between two ramps by the complexity of the scene."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

import readoutbench as rb
from readoutbench_techniques import freedoms, sources, sweeps
from readoutbench_techniques.fixed_ramps import AcceleratedRamp
from readoutbench_techniques.look_ahead import ASSLAR, AsslarLayout, look_ahead

Prepared = tuple[tuple[rb.Array, rb.Array], AsslarLayout, rb.Array]


class CcmSwitch(freedoms.StopsEarly):
    """It uses the accelerated ramp while the rows fill much of the range, and the accelerated
    look-ahead ramp (ASSLAR) once they leave most of it empty. It decides by the conversion
    complexity metric (CCM) of the rows so far, and switches above 0.5.

    This is the closing proposal of Elmezayen's thesis. The defaults are those of the thesis: a
    margin of 0.5, and mode 6.
    """

    name = "ccm-switch"
    full_name = "CCM-switched ramp"
    papers = (sources.THESIS,)
    citation = sources.thesis(5)
    assumptions = (
        "A sensor cannot know a frame before converting it, so each row is decided by the mean "
        "CCM of the rows converted so far. The first row takes the accelerated ramp.",
        "That CCM is computed from the output codes, because the chip has no others.",
        "Computing it takes no clocks.",
    )
    defining_mechanism, simpler_converter = "look-ahead", "ar"

    snm: float = rb.setting(0.5, "shot-noise margin of the accelerated ramp", gt=0, le=1000)
    reconstruct: Literal["lower", "middle"] = rb.setting("lower", "where that ramp reads a window")
    main_snm: float = rb.setting(2.0, "ASSLAR's main margin", gt=0, le=1000)
    fallback_snm: float = rb.setting(2.0, "ASSLAR's fall-back margin", gt=0, le=1000)
    threshold: int = rb.setting(1, "ASSLAR's threshold", ge=0, le=sweeps.NEVER)
    switch_at: float = rb.setting(0.5, "the CCM above which ASSLAR takes over", ge=0, le=1)
    true_middles: bool = rb.setting(False, "ASSLAR reads each window's middle, as in rankings")

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        return freedoms.with_early_stop(cls._margins_and_thresholds(chip), chip, true_middles=True)

    def is_switched_off(self, chip: rb.Chip) -> bool:
        return self.switch_at == 1 or self._asslar().is_switched_off(chip)

    @classmethod
    def _margins_and_thresholds(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        exact, wider = sweeps.lossless_margin(chip), sweeps.widening_for_looks(chip)
        yield {}
        yield {"snm": exact, "main_snm": 1, "fallback_snm": exact, "threshold": 0}
        for snm in sweeps.margins(chip, [*np.arange(0.3, 0.76, 0.05), 0.9, 1.05, 1.2, 1.4, 1.7]):
            for ratio, share in (1, 0.9), (1.5, 1 / 4), (2, 3 / 32), (2.5, 3 / 16):
                fallback, main = (float(f"{snm * ratio * each:.3g}") for each in (1, wider))
                [threshold] = sweeps.thresholds(chip, [share / wider**2])
                margins = {"snm": snm, "main_snm": main, "fallback_snm": fallback}
                yield {**margins, "reconstruct": "middle", "threshold": threshold}

    def prepare(self, chip: rb.Chip) -> Prepared:
        accelerated = AcceleratedRamp(snm=self.snm, reconstruct=self.reconstruct)
        return accelerated.prepare(chip), self._asslar().prepare(chip), np.zeros(2)

    def _asslar(self) -> ASSLAR:
        return ASSLAR(**{key: getattr(self, key) for key in ASSLAR.model_fields})

    def drive_ramp(self, ramp: rb.Ramp, prepared: Prepared) -> None:
        accelerated, asslar, so_far = prepared
        rows, sum_of_ccm = so_far[0], so_far[1]
        if sum_of_ccm > self.switch_at * rows:
            look_ahead(ramp, asslar)
        else:
            ramp.climb(accelerated[0], accelerated[1], self.early_stop)
        so_far[0], so_far[1] = rows + 1, sum_of_ccm + ramp.ccm()
