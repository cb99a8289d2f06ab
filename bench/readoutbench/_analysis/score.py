"""Scoring an image with a metric."""

import inspect
import warnings
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array, as_codes, depth_of
from readoutbench._base.errors import NoValue, ReadoutWarning, UserError, unknown
from readoutbench._base.mosaic import as_pattern, looks_like_a_mosaic, mosaic_warning
from readoutbench._images.scene import Image
from readoutbench._metrics.metric import Metric, Trial, measure
from readoutbench._plugins.registry import registry
from readoutbench._referee.conversion import Conversion
from readoutbench._sensor.frame import Frame


def find_metric(name: str) -> Metric:
    """Return the installed metric that has this name or alias."""
    return registry().metric(name)


def score(
    metric: str,
    image: ArrayLike | Conversion,
    *,
    reference: ArrayLike | Frame | None = None,
    bits: int | None = None,
    cfa: str | None = None,
    **options: Any,
) -> float:
    """Return one metric of one image. Raise `NoValue`, with the reason, if the metric has none.

    `reference` is the ideal image, or the sensor frame that was converted. `cfa` is the Bayer
    pattern of a mosaic, such as `"rggb"`; a frame knows its own. Given a `Conversion` in place of
    its codes, the sensor metrics score it as a run does.
    """
    if not isinstance(metric, str):
        raise UserError('the metric comes first, as in score("ssim", image, reference=ideal)')
    found = find_metric(metric)
    allowed = list(inspect.signature(found.compute).parameters)[1:]
    if stray := sorted(set(options) - set(allowed)):
        raise UserError(unknown(f"{found.name} option", stray[0], allowed))
    frame = reference if isinstance(reference, Frame) else None
    values = sampled = None
    if isinstance(image, Conversion):
        values, sampled, bits = image._values, image._sampled, image.bits
        image = image.codes
    if frame and bits is None:
        bits = frame.chip.bits
    if frame and cfa is None:
        cfa = frame._cfa
    bits = depth_of(image, bits, lowest=1)
    codes = as_codes(image, bits)
    ideal: Array | None = None
    if reference is not None:
        pixels = reference.codes if isinstance(reference, Frame) else reference
        ideal = as_codes(pixels, bits, "the reference")
        if ideal.shape != codes.shape:
            raise UserError(f"the image has shape {codes.shape} and its reference {ideal.shape}")
    trial = Trial(codes=codes, bits=bits, reference=ideal, frame=frame, cfa=as_pattern(cfa))
    return measure(found, replace(trial, values=values, sampled=sampled), **options)


@dataclass
class Scorer:
    """Scores images from files with several metrics."""

    metrics: list[str]
    may_be_mosaics: bool
    """Whether to warn of the first image that looks like a mosaic and has no pattern."""

    def score(
        self, image: Image, name: str, ideal: Image | None, ideal_name: str
    ) -> tuple[dict[str, float | None], list[str]]:
        """Return each metric's value, and a note for each metric that has none."""
        if ideal and ideal.bits != image.bits:
            raise UserError(f"{name} has {image.bits} bits and {ideal_name} has {ideal.bits}")
        cfa, reference = _pattern_of(image, ideal), ideal.pixels if ideal else None
        if self.may_be_mosaics and not cfa and looks_like_a_mosaic(image.pixels):
            warnings.warn(mosaic_warning(name), ReadoutWarning, stacklevel=2)
            self.may_be_mosaics = False
        values: dict[str, float | None] = dict.fromkeys(self.metrics)
        notes = []
        for metric in values:
            try:
                values[metric] = score(
                    metric, image.pixels, reference=reference, bits=image.bits, cfa=cfa
                )
            except NoValue as reason:
                notes.append(f"{metric} has no value: {reason}")
        return values, notes


def _pattern_of(image: Image, ideal: Image | None) -> str | None:
    """Return the image's Bayer pattern, or else its reference's: converted codes state none."""
    theirs = ideal.cfa if ideal else None
    if image.cfa and theirs and image.cfa != theirs:
        raise UserError(f"the image has the pattern {image.cfa} and its reference {theirs}")
    return image.cfa or theirs
