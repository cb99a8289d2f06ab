"""Six distortions, each of which grows in equal steps. The thesis names them but gives no ranges.

Levels and amounts are shares of 2**bits, so that every depth sees the same distortion.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter

import readoutbench as rb

STEPS = 64
SEED = 0


@dataclass(frozen=True)
class Distortion:
    name: str
    parameter: str
    largest: float
    apply: Callable[[rb.Array, float, Generator], rb.Array]

    @property
    def amounts(self) -> rb.Array:
        return self.largest * np.arange(1, STEPS + 1) / STEPS

    def series(self, codes: rb.Array, bits: int) -> Iterator[rb.Array]:
        levels = codes / (1 << bits)
        for amount in self.amounts:
            # The same draws at every step: what varies is the amount, and not the luck.
            distorted = self.apply(levels, amount, np.random.default_rng(SEED))
            yield np.rint(distorted * (1 << bits)).clip(0, (1 << bits) - 1).astype(codes.dtype)


def _brighten(levels: rb.Array, offset: float, _: Generator) -> rb.Array:
    return levels + offset


def _blur(levels: rb.Array, variance: float, _: Generator) -> rb.Array:
    return np.asarray(gaussian_filter(levels, variance**0.5, mode="nearest"))


def _add_biased_noise(levels: rb.Array, mean: float, random: Generator) -> rb.Array:
    return levels + random.normal(mean, 0.1, levels.shape)


def _add_noise(levels: rb.Array, variance: float, random: Generator) -> rb.Array:
    return levels + random.normal(0, variance**0.5, levels.shape)


def _add_salt_and_pepper(levels: rb.Array, density: float, random: Generator) -> rb.Array:
    hit = random.random(levels.shape) < density
    return np.where(hit, random.integers(2, size=levels.shape), levels)


def _speckle(levels: rb.Array, variance: float, random: Generator) -> rb.Array:
    reach = (3 * variance) ** 0.5  # uniform noise, as MATLAB's `imnoise` has it
    return levels * random.uniform(1 - reach, 1 + reach, levels.shape)


DISTORTIONS = (
    Distortion("brightness", "offset", 1, _brighten),
    Distortion("blur", "variance in pixels²", 16, _blur),
    Distortion("gaussian-mean", "mean", 1, _add_biased_noise),
    Distortion("gaussian-variance", "variance", 0.05, _add_noise),
    Distortion("salt-and-pepper", "density", 1, _add_salt_and_pepper),
    Distortion("multiplicative", "variance", 0.05, _speckle),
)
