"""DNL and INL from how often each code occurs, after IEEE 1241."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError

# The widest gap between the input's levels, in LSB, at which a figure still means something.
_COARSEST = {"dnl": 0.5, "inl": 2.0}
_FEW_SAMPLES = 400  # per code; with fewer, noise moves DNL by over 0.05 LSB rms
_NOISE_REACH = 5  # sigmas


@dataclass
class Measured:
    """Holds a real converter's figures. DNL and INL are in LSB.

    INL is taken at the upper edge of each code, from the line through the end points.
    """

    kind: str
    samples: int
    codes: Array
    counts: Array
    curves: dict[str, Array] = field(default_factory=dict)
    dynamic: dict[str, float] = field(default_factory=dict)
    not_measured: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def figures(self) -> dict[str, Any]:
        extremes = {
            f"{name}_{end}": float(pick(self.curves[name])) if name in self.curves else None
            for name in ("dnl", "inl")
            for end, pick in (("min", np.min), ("max", np.max))
        }
        return {
            "samples": self.samples,
            "first_code": int(self.codes[0]),
            "last_code": int(self.codes[-1]),
            **extremes,
            "missing_codes": int((self.counts == 0).sum()) if "dnl" in self.curves else None,
            "enob": None,
            **self.dynamic,
        }


def code_density(
    kind: str,
    lowest: int,
    counts: Array,
    levels: Array | None = None,
    noise: float = 0,
    step: float = 1,
) -> Measured:
    """Compute DNL and INL from the count of each code.

    `counts` run from the lowest code that occurs to the highest; those two have no known width.
    `levels` are a sine's values at the samples, where they are known. `noise` is in codes, rms. A
    ramp's counts may be times, and then `step` is the uncertainty in the time of a code change.
    """
    if len(counts) < 4 or not counts[1:-1].any():
        raise UserError("holds too few different codes; the input must sweep the range")
    below, total = np.cumsum(counts)[:-1], int(counts.sum())
    if levels is not None:
        # Use the known levels, because the arcsine law holds only for a whole number of cycles.
        levels = np.sort(levels)
        edges = (levels[below - 1] + levels[below]) / 2
    else:
        edges = -np.cos(np.pi * below / total) if kind.startswith("sine") else below.astype(float)
    # Where the input stops short of clipping, noise thins out the last codes.
    reach = min(round(_NOISE_REACH * noise), len(counts) // 8)
    clipped = _piled_up(counts)
    first, last = (0 if clipped[0] else reach), len(edges) - 1 - (0 if clipped[1] else reach)
    edges, inner = edges[first : last + 1], counts[first + 1 : last + 1]
    if edges[-1] <= edges[0]:
        raise UserError("holds too few different codes; the input must sweep the range")
    lsb = (edges[-1] - edges[0]) / len(inner)
    dnl = np.diff(edges) / lsb - 1
    measured = Measured(kind, total, lowest + first + 1 + np.arange(len(inner)), inner)

    if levels is not None:
        gap = float(np.diff(levels[below[first] - 1 : below[last] + 1]).max() / lsb)
    else:
        gap = float((np.pi / total if kind.startswith("sine") else step) / lsb)
    for name, curve in ("dnl", dnl), ("inl", np.cumsum(dnl)):
        if gap <= _COARSEST[name]:
            measured.curves[name] = curve
        else:
            measured.not_measured[name] = (
                f"the input's samples lie up to {gap:.2g} LSB apart, and the limit is "
                f"{_COARSEST[name]:g} LSB; take more samples"
                + (", at a frequency that does not divide the clock rate" if kind == "sine" else "")
            )
    typical = float(np.median(inner[inner > 0]))
    if "dnl" in measured.curves and step and typical < _FEW_SAMPLES:
        measured.notes.append(
            f"a typical code has {typical:.0f} samples, so noise alone may move its DNL by "
            f"{typical**-0.5:.2g} LSB rms, and the extremes by more; take more samples"
        )
    if kind.endswith("histogram") and not all(clipped):
        measured.notes.append(
            "the input may not overdrive both ends of the range; if it does not, noise shows as "
            "DNL in the outermost codes"
        )
    return measured


def _piled_up(counts: Array) -> tuple[bool, bool]:
    """Tell whether each end code holds clearly more samples than any code near it."""
    near = max(len(counts) // 16, 1)
    return (
        bool(counts[0] > 2 * counts[1 : 1 + near].max()),
        bool(counts[-1] > 2 * counts[-1 - near : -1].max()),
    )
