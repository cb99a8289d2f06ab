"""The log of what a `.m` controller did on a frame, and its replay through the host's own ramp."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import Endless, TechniqueError
from readoutbench._base.files import writing
from readoutbench._circuit.chip import Chip
from readoutbench._matlab.engine import borrowed_engine
from readoutbench._matlab.script import MoreSamples, Script
from readoutbench._referee.ramp import MOST_SAMPLES, Ramp
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import RowSamples

# An entry is a value and a kind, as in readoutbench_rows.m. A kind from 0 up is an answer.
_LATCH, _LATCH_REST, _RESAMPLE, _IDLE, _CCM, _END_OF_ROW, _REMEMBERED = range(-1, -8, -1)
# A climb uses the last edges and codes that were logged. Its value is the columns left waiting.
_EDGE, _CODE, _CLIMB, _CLIMB_AND_STOP = range(-8, -12, -1)
_NEXT, _FIRST_EDGE, _FIRST_CODE = range(3)  # places in the log
_DISAGREES = (
    "its log has answers that readoutbench's own ramp does not give; use only the operations of "
    "ramp"
)


class _Disagreement(Endless):
    """The log and the host's ramp differ. A replay in Python would find no line to report."""


def log_of(script: Script, frame: Frame, arguments: Mapping[str, Any]) -> Array:
    """Run a frame in one request, since a request for each comparison is ten times slower."""
    (height, width), samples = frame.shape, 1
    with borrowed_engine() as engine:
        while True:
            with writing(path := engine.folder / "levels.bin"), path.open("wb") as file:
                for row in range(height):
                    file.write(_sorted_levels(frame, row, samples).tobytes())
            sizes = {"width": width, "samples": samples, "most_samples": MOST_SAMPLES}
            try:
                script.call_in(engine, "convert", {**arguments, **sizes})
                break
            except MoreSamples:
                samples *= 2
        log = np.fromfile(engine.folder / "log.bin").reshape(-1, 2)
    if np.count_nonzero(log[:, 1] == _END_OF_ROW) != height:
        raise TechniqueError(
            f"its log lacks some rows; check that the disk of {engine.folder.parent} is not full"
        )
    return log


def _sorted_levels(frame: Frame, row: int, samples: int) -> Array:
    """Return a row's sorted levels as the host's comparators will see them, with their noise."""
    source = RowSamples(frame, row)
    taken = [frame.levels[row], *(source.fresh() for _ in range(samples - 1))]
    return np.sort([source.compared(levels) for levels in taken]).astype(np.float64)


class Replay(Technique):
    """It repeats the operations of a log, so that the host counts all clocks, events and codes."""

    name = "replay"
    entries: Any

    def _words_remembered(self, changed: int) -> int:
        return int(self.entries[self.entries[:, 1] == _REMEMBERED, 0].sum())

    def prepare(self, chip: Chip) -> tuple[Array, Array]:
        return self.entries, np.zeros(3, np.int64)

    def drive_ramp(self, ramp: Ramp, prepared: tuple[Array, Array]) -> None:
        log, at = prepared
        kind = 0.0
        while kind != _END_OF_ROW:
            value, kind = log[at[_NEXT], 0], log[at[_NEXT], 1]
            at[_NEXT] += 1
            if kind >= 0:
                if ramp.step_to(value) != kind:
                    raise _Disagreement(_DISAGREES)
            elif kind == _EDGE:
                at[_FIRST_EDGE] = at[_NEXT] - 1
                while log[at[_NEXT], 1] == _EDGE:
                    at[_NEXT] += 1
                at[_FIRST_CODE] = at[_NEXT]
            elif kind <= _CLIMB:
                edges, codes = log[at[_FIRST_EDGE] : at[_FIRST_CODE], 0], log[at[_FIRST_CODE] :, 0]
                ramp.climb(edges, codes, kind == _CLIMB_AND_STOP)
                if ramp.waiting != value:
                    raise _Disagreement(_DISAGREES)
            elif kind == _LATCH:
                ramp.latch(value)
            elif kind == _LATCH_REST:
                ramp.latch_rest(value)
            elif kind == _RESAMPLE:
                ramp.resample()
            elif kind == _IDLE:
                ramp.idle(value)
            elif kind == _CCM and not abs(ramp.ccm() - value) < 1e-9:
                raise _Disagreement(_DISAGREES)
