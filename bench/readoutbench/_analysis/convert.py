"""Converting one image or frame, as a user asks for it."""

import copy
import dataclasses
import warnings
from typing import Any

from numpy.typing import ArrayLike

from readoutbench._base.arrays import as_levels, depth_of
from readoutbench._base.errors import ReadoutWarning, UserError
from readoutbench._circuit.chip import Chip
from readoutbench._plugins.settings import resolve
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.convert import convert_frame
from readoutbench._referee.status import ALL_AT_THE_TOP
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame


def convert(
    pixels: ArrayLike | Frame,
    technique: str | Technique | type[Technique],
    *,
    bits: int | None = None,
    **settings: Any,
) -> Conversion:
    """Convert an image, analog levels (in codes) or a sensor's frame.

    `technique` is a name, `"name:setting=value,..."`, or a class. The other keywords are its
    settings, the overheads (`fallback_cost`, `jump_cost`, `switch_cost`), and `circuit`, a
    dictionary with the keys of a suite's `[circuit]` table.

    >>> convert(np.arange(256, dtype=np.uint8)[None], "ssr", step=4).speedup
    4.0
    """
    if not isinstance(technique, str | Technique | type):
        raise UserError('the converter comes after the image, as in convert(image, "sslar")')
    configured, conditions = resolve(technique, settings)
    return convert_with_advice(configured, frame_of(pixels, bits, conditions))


def convert_with_advice(technique: Technique, frame: Frame) -> Conversion:
    result = convert_frame(technique, frame)
    if reads_only_the_top(frame, result) and result.cycles[0] > 1:  # one step may be meant so
        warnings.warn(f"{technique.name}: {ALL_AT_THE_TOP}", ReadoutWarning, stacklevel=3)
    return result


def reads_only_the_top(frame: Frame, result: Conversion) -> bool:
    codes, half = result.codes, frame.chip.full_scale // 2
    if codes.flat[0] < 0.9 * frame.chip.full_scale:
        return False
    return bool((codes == codes.flat[0]).all() and frame.codes.min() < half)


def frame_of(pixels: ArrayLike | Frame, bits: int | None, conditions: dict[str, Any]) -> Frame:
    if not isinstance(pixels, Frame):
        bits = depth_of(pixels, bits)
        return Frame(as_levels(pixels, bits), Chip(bits=bits, **conditions))
    if bits not in (None, pixels.chip.bits):
        raise UserError(f"the frame was exposed for {pixels.chip.bits} bits; leave bits out")
    frame = copy.copy(pixels)
    frame._kept = {}
    frame.chip = dataclasses.replace(pixels.chip, **conditions)
    return frame
