"""The table of a column that predicts: of each level, paired with each window of the code above.

The code above may change a column's clocks, but not what it reads.
"""

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._compile.kernel import kernel
from readoutbench._referee.column_answers import Answers
from readoutbench._referee.column_pass import Converted, Pass
from readoutbench._referee.column_steps import NoTable
from readoutbench._sensor.frame import Frame

_MOST_PAIRS = 1 << 22
_PIXELS_A_PAIR = 4


def places_among_pairs(
    frame: Frame, first: Pass, alone: Converted, steps: Array
) -> tuple[Array, Array]:
    """From each pixel's step, its pair; and the pixels in each pair."""
    by_step_above, count = _pairs(frame, first, alone, _MOST_PAIRS)
    places, counts = np.empty(frame.shape, np.uint32), np.zeros(count)
    _place_in_pairs(steps, by_step_above, places, counts)
    return places, counts


def with_every_pair(
    answers: Answers, levels: Array, alone: Converted, first: Pass, frame: Frame
) -> Answers:
    """For a run's other scenes, which have other pairs."""
    by_step_above, count = _pairs(frame, first, alone, frame.codes.size // _PIXELS_A_PAIR)
    clocks = convert_pairs(frame, first, levels, alone, np.arange(count))[-1].clocks
    is_within_the_rules = not first.has_broken_a_rule
    return answers._replace(
        clocks=clocks, by_step_above=by_step_above, is_within_the_rules=is_within_the_rules
    )


def _pairs(frame: Frame, first: Pass, alone: Converted, most: int) -> tuple[Array, int]:
    """For each step, where the pairs begin that have it in the row above; and their number."""
    steps, window = len(alone.halves), first.window_above
    if (count := steps * -(-frame.chip.full_scale // window)) > most:
        raise NoTable
    return (((alone.halves + 1) >> 1) // window * steps).astype(np.uint32), count


def convert_pairs(
    frame: Frame, first: Pass, levels: Array, alone: Converted, pairs: Array
) -> tuple[Array, Array, Converted]:
    """Their levels, the codes above them, and their conversions."""
    window, (windows_above, step) = first.window_above, np.divmod(pairs, len(levels))
    above = (windows_above * window).astype(np.int32)
    converted = first.convert(levels[step], above)
    ends = np.append(levels[1:], frame.chip.full_scale)[step]
    if not (
        first.window_above == window
        and np.array_equal(converted.halves, alone.halves[step])
        and (frame._is_image or np.all(converted.step_ends >= ends))
    ):
        raise NoTable
    return levels[step], above, converted


@kernel
def _place_in_pairs(steps: Array, by_step_above: Array, places: Array, counts: Array) -> None:
    for row in range(steps.shape[0]):
        for column in range(steps.shape[1]):
            above = by_step_above[steps[row - 1, column]] if row else np.uint32(0)
            places[row, column] = above + steps[row, column]
            counts[places[row, column]] += 1
