"""The plots and figures for a converter's page, which are stored with its results."""

import numpy as np

from readoutbench._analysis.characterize import linearity
from readoutbench._base.arrays import Array
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.convert import record_ramp
from readoutbench._referee.technique import Technique, has_controller
from readoutbench._results.describe import EXHIBIT_SIZE, pack_error
from readoutbench._results.records import Curve, Exhibit
from readoutbench._sensor.frame import Frame
from readoutbench._suites.scenes import centre

_MOST_POINTS = 400
_LOWEST_ROW = 256  # a controller that remembers has to be driven through all the rows above


def make_exhibit(technique: Technique, label: str, frame: Frame, conversion: Conversion) -> Exhibit:
    row = min(frame.shape[0] // 2, _LOWEST_ROW)
    ramps = []
    if has_controller(type(technique)):
        ramps = [_curve(*line) for line in record_ramp(technique, frame, row)]
    box = centre(frame.shape, EXHIBIT_SIZE)
    error = conversion.codes[box].astype(np.int32) - frame.codes[box]
    tested = linearity(technique, frame.chip)
    return Exhibit(
        settings=label,
        row=row,
        ramps=ramps,
        row_quantiles=_rounded(
            np.quantile(frame.codes[row], np.linspace(0, 1, 65), method="nearest")
        ),
        error_shape=(error.shape[0], error.shape[1]),
        error=pack_error(error),
        dnl=_curve(tested.codes, tested.dnl),
        inl=_curve(tested.codes, tested.inl),
        missing_codes=len(tested.missing_codes),
        enob=round(tested.enob, 3),
    )


def _curve(x: Array, y: Array) -> Curve:
    """Keep only the lowest and highest point of each stretch of a long curve: its envelope."""
    keep = np.arange(len(x))
    if len(x) > _MOST_POINTS:
        stretches = np.array_split(keep, _MOST_POINTS // 2)
        keep = np.unique([(each[y[each].argmin()], each[y[each].argmax()]) for each in stretches])
    return Curve(x=_rounded(x[keep]), y=_rounded(y[keep]))


def _rounded(values: Array) -> list[float]:
    return [round(float(value), 3) for value in values]
