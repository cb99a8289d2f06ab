"""Running a fast path, and checking the form of its result. `replay` checks that it is true."""

from dataclasses import replace
from typing import Any

import numpy as np

from readoutbench._base.errors import TechniqueError
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.drivers.readings import Readings
from readoutbench._referee.tally import Spent
from readoutbench._referee.technique import Technique
from readoutbench._referee.whole_rows.rows import checked_codes
from readoutbench._sensor.frame import Frame


def by_fast_path(technique: Technique, frame: Frame) -> Conversion:
    returned: Any = technique.fast(frame)
    if not (isinstance(returned, tuple) and len(returned) == 2):
        raise TechniqueError(f"fast() returned {type(returned).__name__}; return (codes, clocks)")
    codes = checked_codes(returned[0], frame.shape, frame.chip, "fast()")
    clocks, rows = np.asarray(returned[1]), frame.shape[0]
    per_frame = technique.division == "pixel-parallel"
    if clocks.dtype.kind not in "uif" or clocks.shape not in ((), () if per_frame else (rows,)):
        wanted = "one number for the frame" if per_frame else "one number, or one for each row"
        raise TechniqueError(f"fast() returned {clocks.shape} {clocks.dtype} clocks; give {wanted}")
    if not (np.isfinite(clocks).all() and clocks.min() >= 1):
        raise TechniqueError(f"fast() claims {clocks.min()} clocks; a conversion takes at least 1")
    cycles = np.full(rows, clocks / rows if per_frame else clocks, dtype=np.float64)
    readings = Readings(frame)
    readings.put(slice(None), codes)
    claimed = readings.conversion(cycles, Spent({}, {}))
    return replace(claimed, _sampled=None) if per_frame else claimed  # its samples are unseen
