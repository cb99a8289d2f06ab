"""Digital CDS: the difference of a signal's conversion and its reset level's."""

from functools import partial

import numpy as np

from readoutbench._base.arrays import Array, row_bands
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.drivers.readings import Readings
from readoutbench._referee.tally import Spent
from readoutbench._sensor.frame import Frame


def difference(
    frame: Frame, reset_levels: Array, reset: Conversion, signal: Conversion
) -> Conversion:
    readings, top = Readings(frame), frame.chip.full_scale - 1
    for rows in row_bands(frame.shape):
        # A code stands for the middle of its levels, but the two halves cancel in a difference.
        values = np.clip(signal._exact[rows] - reset._exact[rows] - np.float32(0.5), -0.5, top)
        sampled = None if signal._sampled is None else signal._sampled[rows] - reset_levels[rows]
        readings.put(rows, values, sampled)
    spent = partial(_sum, reset, signal)
    return readings.conversion(reset.cycles + signal.cycles, spent, signal._breach or reset._breach)


def _sum(reset: Conversion, signal: Conversion) -> Spent:
    events = {name: count + reset.events[name] for name, count in signal.events.items()}
    return Spent(events, reset._spent.uses | signal._spent.uses)
