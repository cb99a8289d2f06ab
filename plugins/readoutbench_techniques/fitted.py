"""A fixed ramp that is laid out once, for the scenes of a suite."""

import string
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic import Field

import readoutbench as rb
from readoutbench_techniques import fitting, freedoms, sweeps

_CELLS = 32
_LETTERS_AN_OCTAVE = 5


class FittedRamp(rb.Technique):
    """Every row gets the same ramp, whose levels are laid out once for the histogram of all the
    suite's scenes. It uses the predictive ramp's rule for that, and also stops once every column
    has tripped.

    It is listed only as a reference point. What the predictive ramp gains over it comes from
    adapting from row to row. The rest comes from knowing what scenes are like.
    """

    name = "fitted-ramp"
    full_name = "Fixed ramp fitted to the scenes"
    listed_as = "control"
    citation = "A control added by the readoutbench project"
    assumptions = (
        "It is laid out for the very scenes that it is ranked on, which flatters it.",
        freedoms.DETECTOR,
    )
    defining_mechanism, simpler_converter = "fitting", "early-stop"

    levels: int = rb.setting(64, "levels of the ramp", ge=2, le=65536)
    layout: str = Field(
        "aa",
        pattern="^[a-z]{2,256}$",
        description="a letter for each cell from dark to bright, the cells equally wide in noise; "
        "a has the most levels, and every fifth letter half as many",
    )

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        layout = {"layout": [_layout_for(chip)]} if chip.typical_histogram else {}
        yield from rb.grid(levels=sweeps.level_counts(chip), **layout)

    def is_switched_off(self, chip: rb.Chip) -> bool:
        return self.levels >= chip.full_scale

    def prepare(self, chip: rb.Chip) -> rb.Array:
        return _edges(chip, self.levels, self.layout).copy()

    def drive_ramp(self, ramp: rb.Ramp, edges: rb.Array) -> None:
        ramp.climb(edges, early_stop=True)


@lru_cache(maxsize=128)  # for the next scene
def _edges(chip: rb.Chip, levels: int, layout: str) -> rb.Array:
    cells = fitting.noise_cells(chip, len(layout))
    letters = np.array([string.ascii_lowercase.index(each) for each in layout])
    # At a low depth some cells are too narrow to hold a code.
    places = np.linspace(0, len(letters) - 1, len(cells) - 1).round().astype(int)
    edges = np.zeros(min(levels, chip.full_scale) + 1, np.int64)
    fitting.lay_out(cells, 2.0 ** (-letters[places] / _LETTERS_AN_OCTAVE), edges)
    return edges


def _layout_for(chip: rb.Chip) -> str:
    """Return the layout as a setting, so that a ranked entry can be rebuilt from its label."""
    shares = np.add.reduceat(chip.typical_histogram, fitting.noise_cells(chip, _CELLS)[:-1])
    weights = np.cbrt(shares + fitting.FLOOR / len(shares))
    letters = np.round(_LETTERS_AN_OCTAVE * np.log2(weights.max() / weights)).astype(int)
    return "".join(string.ascii_lowercase[each] for each in letters)
