"""Two converters compared at equal conversion complexity (CCM; Elmezayen 2020, chapter 5)."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from readoutbench._analysis.score import score
from readoutbench._base.errors import NoValue, UserError
from readoutbench._charts.chart import Chart, picture
from readoutbench._charts.data import Series
from readoutbench._circuit.chip import Chip
from readoutbench._images.scene import Image, Scene
from readoutbench._plugins.settings import configure, label_of, resolve, split_spec, take_conditions
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.convert import convert_frame
from readoutbench._referee.technique import Technique, grid
from readoutbench._sensor.frame import Frame
from readoutbench._suites.resolve import ccm_of
from readoutbench._suites.scenes import load_dataset, load_scene

MAX_SCAN = 1000
_SIMPLE_ABOVE = 0.5


@dataclass(frozen=True, eq=False)
class Comparison:
    scenes: pd.DataFrame
    """A row for each scene, by rising CCM: `scene`, `ccm`, B's matched `settings`, the
    `ccm_difference` that remains, `speedup_a`, `speedup_b`, `ssim_a` and `ssim_b`."""
    _names: tuple[str, str] = field(default=("A", "B"), repr=False)

    @property
    def means(self) -> pd.DataFrame:
        """Return arithmetic means, as in the thesis, of the scenes `below` and `above` CCM 0.5."""
        side = np.where(self.scenes["ccm"] > _SIMPLE_ABOVE, "above", "below")
        groups = self.scenes[["speedup_a", "speedup_b", "ssim_a", "ssim_b"]].groupby(
            side, sort=False
        )
        return groups.mean().assign(scenes=groups.size())

    @property
    def crossing(self) -> float | None:
        """Return the CCM at which a line fitted to B's lead is zero, if the scenes span it."""
        ccm, lead = self.scenes["ccm"], self.scenes["speedup_b"] - self.scenes["speedup_a"]
        if ccm.nunique() < 2 or lead.min() >= 0 or lead.max() <= 0:
            return None
        slope, intercept = np.polyfit(ccm, lead, 1)
        zero = float(-intercept / slope) if slope else math.nan
        return zero if ccm.min() <= zero <= ccm.max() else None

    def _charts(self, a: str, b: str) -> list[Chart]:
        def chart(figure: str, label: str) -> Chart:
            shown = self.scenes.dropna(subset=[f"{figure}_a", f"{figure}_b"])
            series = []
            for name, values in (a, shown[f"{figure}_a"]), (b, shown[f"{figure}_b"]):
                pairs = zip(shown["scene"], values, strict=True)
                hover = [f"{name} on {scene}: {value:.4g}" for scene, value in pairs]
                series.append(Series(name, shown["ccm"], values, labels=hover))
            title = f"{label} at matched CCM"
            return Chart(
                title,
                "conversion complexity (CCM) of the scene",
                label,
                series,
                x_marks=[_SIMPLE_ABOVE],
            )

        return [chart("speedup", "Speed-up"), chart("ssim", "SSIM")]

    def _repr_png_(self) -> bytes:
        return picture(self._charts(*self._names))


def compare(
    a: str | Technique | type[Technique],
    b: str | type[Technique],
    *,
    scenes: str | Iterable[Scene] = "photos",
    scan: Mapping[str, Iterable[Any]] | None = None,
    **overheads: float,
) -> Comparison:
    """Hold A fixed, and give B in each scene the setting whose output has the nearest CCM to A's.

    B's free settings are those that its text leaves out and A does not have. They take the values
    of `scan`, or else of B's sweep. Overheads, wherever they are given, hold for both.
    """
    kind, fixed = split_spec(b) if isinstance(b, str) else (b, {})
    first, conditions = resolve(a, take_conditions(kind, fixed) | overheads)
    if kind is not type(first):
        shared = kind.model_fields.keys() - (set(first.beyond_paper) - first.model_fields_set)
        fixed = {key: value for key, value in first if key in shared} | fixed
    values = {key: list(each) for key, each in (scan or {}).items()}
    if values and not 1 <= (count := math.prod(map(len, values.values()))) <= MAX_SCAN:
        raise UserError(f"the scan has {count} settings; allowed: 1 to {MAX_SCAN}")
    rows = []
    for scene in load_dataset(scenes) if isinstance(scenes, str) else scenes:
        image = load_scene(scene)
        chip = Chip(bits=image.bits, typical_width=image.pixels.shape[1], **conditions)
        scanned = [fixed | each for each in grid(**values)]
        tried = scanned if values else [each | fixed for each in _papers_sweep(kind, chip)]
        candidates = list(
            {label_of(t): t for t in (configure(kind, each) for each in tried)}.values()
        )
        if not values:  # a sweep may hold settings that do not go with the fixed ones
            candidates = [t for t in candidates if not t.objection(chip)] or [
                configure(kind, fixed)
            ]
        rows.append({"scene": scene.name, **_match(first, candidates, image, chip)})
    if not rows:
        raise UserError("there are no scenes to compare on")
    names = (a if isinstance(a, str) else a.name, b if isinstance(b, str) else b.name)
    return Comparison(pd.DataFrame(rows).sort_values("ccm", ignore_index=True), names)


def _papers_sweep(kind: type[Technique], chip: Chip) -> list[dict[str, Any]]:
    return [
        {key: value for key, value in each.items() if key not in kind.beyond_paper}
        for each in kind.sweep(chip)
    ]


def _match(a: Technique, candidates: list[Technique], image: Image, chip: Chip) -> dict[str, Any]:
    def ccm(conversion: Conversion) -> float:
        return score("ccm", conversion.codes, bits=image.bits)

    def ssim(conversion: Conversion) -> float:
        try:
            return score(
                "ssim", conversion.codes, reference=image.pixels, bits=image.bits, cfa=image.cfa
            )
        except NoValue:
            return math.nan

    frame = Frame(image.pixels, chip)
    by_a = convert_frame(a, frame)
    target = ccm(by_a)
    differences = [ccm(convert_frame(candidate, frame)) - target for candidate in candidates]
    nearest = int(np.argmin(np.abs(differences)))  # the first, on a tie
    by_b = convert_frame(candidates[nearest], frame)
    return {
        "ccm": ccm_of(image),
        "settings": label_of(candidates[nearest]),
        "ccm_difference": differences[nearest],
        "speedup_a": by_a.speedup,
        "speedup_b": by_b.speedup,
        "ssim_a": ssim(by_a),
        "ssim_b": ssim(by_b),
    }
