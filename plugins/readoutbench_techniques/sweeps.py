"""Ladders of settings that keep their meaning at any depth and width, and on any sensor."""

import math
from collections.abc import Iterable

import numpy as np

import readoutbench as rb
from readoutbench_techniques import fitting

NEVER = 100_000_000
"""The largest threshold, at which a look-ahead ramp never falls back."""
LATEST = 2
"""No column is later than so many times the spread of their delays."""


def whole_ladder(low: float, high: float, count: int) -> list[int]:
    """Return at most `count` whole numbers from `low` to `high`, evenly spaced in ratio."""
    return sorted({max(1, round(value)) for value in np.geomspace(low, high, count)})


def _for_delays(chip: rb.Chip) -> float:
    """Return how much finer a free-running ramp must step, to err as little as without delays."""
    return math.sqrt(1 + 12 * chip.circuit.delay_spread**2)


def stretch_for_delays(chip: rb.Chip) -> float:
    """Return how much wider a fine range must be, to mend the delays of the coarse ramp."""
    return 1 + 2 * LATEST * chip.circuit.delay_spread


def widening_for_looks(chip: rb.Chip) -> float:
    """Return how much wider a look-ahead's best window is, if each look must be waited for."""
    circuit = chip.circuit
    return math.sqrt(1 + circuit.latency + 4 * circuit.settling * (circuit.settle_to == "decision"))


def margins(chip: rb.Chip, at_8_bits: Iterable[float]) -> list[float]:
    """Scale shot-noise margins to this chip. Without a sensor, they keep their steps at 8 bits."""
    scale = 1.0 if chip.sensor else math.sqrt(chip.full_scale / 256)
    scale /= _for_delays(chip)
    return [float(f"{margin * scale:.3g}") for margin in at_8_bits]


def lossless_margin(chip: rb.Chip) -> float:
    """Return a margin so small that every step of the accelerated ramp is one code."""
    return float(f"{1 / math.sqrt(chip.gain * chip.full_scale):.1g}")


def level_counts(chip: rb.Chip) -> list[int]:
    """Return numbers of levels for a freely placed ramp, by the noise or by what SSIM can see."""
    sigmas = fitting.in_sigmas(chip)[-1]
    fewest, most = (sigmas / 4, sigmas * 3) if chip.sensor else (8, 96)
    low, high = np.clip(np.array([fewest, most]) * _for_delays(chip), 2, chip.full_scale - 1)
    return whole_ladder(low, high, 40 if chip.sensor else 28)


def thresholds(chip: rb.Chip, shares: Iterable[float]) -> list[int]:
    """Turn shares of a row into counts of columns. A share of 1 covers even the widest row."""
    counts = (round(share * chip.typical_width) if share < 1 else NEVER for share in shares)
    return sorted({max(1, count) for count in counts})


def most_ramps(chip: rb.Chip) -> int:
    """Return the ramps to try. Two are tried even if fewer fit, so that the suite can say why."""
    return 256 if chip.hardware.ramps is None else min(max(chip.hardware.ramps, 2), 256)


def most_dac_bits(chip: rb.Chip) -> int:
    return chip.bits if chip.hardware.dac_bits is None else max(chip.hardware.dac_bits, 1)


def against_mismatch(chip: rb.Chip, lsb: int) -> dict[str, list[int]]:
    """Return the overlap that mends a coarse decision which is three deviations off, for a grid."""
    steps = min(math.ceil(3 * chip.circuit.reference_mismatch / lsb), 65536)
    return {"overlap": [steps]} if steps else {}


def visible_step(chip: rb.Chip) -> float:
    """Estimate the narrowest step, in codes, that a tier notices, by the noise or by SSIM."""
    if chip.sensor is None:
        return chip.full_scale / 64 / _for_delays(chip)
    return 1 / (13 * float(np.diff(fitting.in_sigmas(chip))[-1])) / _for_delays(chip)


def is_dim(chip: rb.Chip) -> bool:
    """Tell whether read noise is over a fifth of the shot noise at white, so that averaging pays.

    Many samples are slow to simulate, so in brighter light fewer such settings are tried.
    """
    sensor = chip.sensor
    return bool(sensor and sensor.exposure * sensor.full_well < 25 * sensor.read_noise**2)
