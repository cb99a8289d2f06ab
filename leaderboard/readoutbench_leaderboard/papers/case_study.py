"""The thesis's case study: AR against ASSLAR mode 6, at matched CCM."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

import readoutbench as rb

AR, MODE_6 = "ar:snm=0.5", "asslar:main_snm=2,fallback_snm=2"
THESIS_COST, STANDARD_COST = 0.5, 2


@dataclass(frozen=True)
class CaseStudy:
    by_cost: Mapping[float, rb.Comparison]

    def lead(self, cost: float, side: str) -> float:
        """Return ASSLAR's lead over AR in per cent, on the scenes `below` or `above` CCM 0.5."""
        means = self.by_cost[cost].means.reindex(["below", "above"])
        return 100 * float((means["speedup_b"] / means["speedup_a"])[side] - 1)


def case_study(images: Mapping[str, rb.Image]) -> CaseStudy:
    scenes = {name: rb.Scene(name, partial(replace, image)) for name, image in images.items()}
    scan = {"threshold": range(1, 101)}
    cheap = rb.compare(AR, MODE_6, scenes=scenes.values(), scan=scan, fallback_cost=THESIS_COST)
    # The cost changes clocks and no code, so the same thresholds match; they need no second scan.
    matched = zip(cheap.scenes["scene"], cheap.scenes["settings"], strict=True)
    tables = [
        rb.compare(
            AR, f"asslar:{settings}", scenes=[scenes[name]], fallback_cost=STANDARD_COST
        ).scenes
        for name, settings in matched
    ]
    dear = rb.Comparison(pd.concat(tables, ignore_index=True))
    return CaseStudy({THESIS_COST: cheap, STANDARD_COST: dear})
