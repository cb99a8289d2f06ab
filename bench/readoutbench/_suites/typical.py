"""What a designer would know of a suite's scenes before choosing settings."""

import dataclasses
import statistics
from collections.abc import Sequence

import numpy as np

from readoutbench._circuit.chip import Chip
from readoutbench._images.scene import Image
from readoutbench._sensor.reset import frames_of
from readoutbench._suites.edition import Edition
from readoutbench._suites.scenes import frame_for

_SAMPLED = 4096
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def sample_of(image: Image) -> Image:
    """Return a sample of pixels as one row. An even stride would meet one colour of a mosaic."""
    places = (np.arange(_SAMPLED) * _GOLDEN_RATIO % 1 * image.pixels.size).astype(int)[None]
    light = None if image.light is None else image.light.flat[places]
    return Image(image.pixels.flat[places], image.bits, light)


def chip_for_sweeps(edition: Edition, samples: Sequence[Image]) -> Chip:
    counts = np.zeros(edition.chip.full_scale)
    for sample in samples:
        frame = frame_for(edition, "", sample)
        levels = frames_of(frame)[-1].levels if edition.circuit.reset_range else frame.noise_free
        codes = levels.astype(int)
        counts += np.bincount(codes.ravel(), minlength=len(counts))
    return dataclasses.replace(
        edition.chip,
        typical_width=statistics.median_high(scene.shape[1] for scene in edition.scenes),
        typical_histogram=tuple((counts / counts.sum()).tolist()),
    )
