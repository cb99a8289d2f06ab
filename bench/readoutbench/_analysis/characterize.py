"""The static and dynamic tests of an ADC data sheet."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array, depth_of
from readoutbench._charts.chart import Chart, picture
from readoutbench._charts.data import Series
from readoutbench._circuit.chip import Chip
from readoutbench._plugins.settings import resolve
from readoutbench._referee.convert import convert_frame
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame

_ROWS = 32
_SINE_SAMPLES = 1 << 14
_SINE_AMPLITUDE = 0.99
_SINE_CYCLES = 1021  # a prime, so that no two samples share a phase


@dataclass(frozen=True, eq=False)
class Linearity:
    """Holds a converter's transfer curve and the figures from it. DNL and INL are in LSB."""

    levels: Array
    transfer: Array
    """The code that each of `levels` gave."""
    codes: Array
    """The codes between the lowest and the highest that occur. Those two have no known width."""
    dnl: Array
    inl: Array
    """The distance from the end-point line, at the upper edge of each of `codes`."""
    missing_codes: Array
    enob: float

    def figures(self) -> dict[str, float]:
        extremes = {
            f"{name}_{end}": float(pick(values)) if len(values) else math.nan
            for name, values in (("dnl", self.dnl), ("inl", self.inl))
            for end, pick in (("min", np.min), ("max", np.max))
        }
        return {**extremes, "missing_codes": len(self.missing_codes), "enob": self.enob}

    def _charts(self) -> list[Chart]:
        summary = f"ENOB {self.enob:.2f}, missing codes: {len(self.missing_codes)}"
        curves = [
            (f"Transfer curve; {summary}", "level, in codes", "code", self.levels, self.transfer),
            ("DNL", "code", "LSB", self.codes, self.dnl),
            ("INL", "code", "LSB", self.codes, self.inl),
        ]
        return [
            Chart(title, across, up, [Series("", x, y, "line")], size=(7, 2.2))
            for title, across, up, x, y in curves
        ]

    def _repr_png_(self) -> bytes:
        return picture(self._charts())


def characterize(
    technique: str | Technique | type[Technique], *, bits: int = 12, **settings: Any
) -> Linearity:
    """Measure a converter's DNL, INL and ENOB.

    DNL and INL come from the code density of an even sweep, and ENOB from a near-full-scale sine.
    """
    configured, conditions = resolve(technique, settings)
    return linearity(configured, Chip(bits=depth_of([], bits), **conditions))


def linearity(technique: Technique, chip: Chip) -> Linearity:
    samples_a_code = 64 if chip.bits <= 12 else 8
    levels = (np.arange(chip.full_scale * samples_a_code) + 0.5) / samples_a_code
    transfer = _convert_shuffled(technique, chip, levels)
    hits = np.bincount(transfer, minlength=chip.full_scale)
    codes = np.arange(int(transfer.min()) + 1, int(transfer.max()))
    inner = hits[codes].sum()
    dnl = hits[codes] * len(codes) / inner - 1 if inner else np.full(len(codes), -1.0)
    missing = np.flatnonzero(hits == 0)
    return Linearity(levels, transfer, codes, dnl, np.cumsum(dnl), missing, _enob(technique, chip))


def _enob(technique: Technique, chip: Chip) -> float:
    """Compare the residue of a three-parameter sine fit with ideal quantisation (IEEE 1241)."""
    phase = 2 * np.pi * _SINE_CYCLES * np.arange(_SINE_SAMPLES) / _SINE_SAMPLES + 0.1
    codes = _convert_shuffled(
        technique, chip, chip.full_scale / 2 * (1 + _SINE_AMPLITUDE * np.sin(phase))
    )
    basis = np.column_stack([np.sin(phase), np.cos(phase), np.ones_like(phase)])
    fit = np.linalg.lstsq(basis, codes.astype(float))[0]
    gain = math.hypot(fit[0], fit[1]) / (_SINE_AMPLITUDE * chip.full_scale / 2)
    if gain < 1e-9:  # a stuck converter has no residue either
        return 0.0
    residue_at_the_input = float(np.std(codes - basis @ fit)) / gain
    return chip.bits - math.log2(residue_at_the_input * math.sqrt(12))


def _convert_shuffled(technique: Technique, chip: Chip, levels: Array) -> Array:
    """Convert the levels in a random order, and return their codes in the original order.

    Unshuffled, each row would hold a narrow part of the range, which adaptive ramps treat
    specially.
    """
    order = np.random.default_rng(0).permutation(len(levels))
    converted = convert_frame(technique, Frame(levels[order].reshape(_ROWS, -1), chip))
    codes = np.empty(len(levels), converted.codes.dtype)
    codes[order] = converted.codes.ravel()
    return codes
