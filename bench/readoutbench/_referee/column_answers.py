"""What a setting of a column converter reads at every level. A run finds that only once."""

from typing import Any, NamedTuple

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._referee.column_pass import Converted, Pass
from readoutbench._referee.column_steps import Steps, delays_in_use
from readoutbench._referee.technique import Technique
from readoutbench._sensor.frame import Frame
from readoutbench._sensor.samples import KINDS_OF_DELAY

NO_PAIRS = np.empty(0, np.uint32)

_MOST_STEPS_KEPT = 1 << 24  # by a worker; 150 MB as a rule


class Answers(NamedTuple):
    steps: Steps
    halves: Array
    """For each of the steps' edges, as `clocks` is, unless that holds one for all."""
    clocks: Array
    rows: int | None
    """A pipeline's clocks hold only for frames of this height."""
    is_within_the_rules: bool
    by_step_above: Array = NO_PAIRS
    """If it predicts: what each step, when it is in the row above, adds to a place in `clocks`."""

    @classmethod
    def of(cls, runs: list[tuple[Array, Converted]], found_by: Pass, frame: Frame) -> "Answers":
        """From the levels of each run of steps, and their conversions."""

        def closed(arrays: list[Array]) -> Array:
            return np.concatenate([part for each in arrays for part in (each, each[-1:])])

        clocks = closed([converted.clocks for _, converted in runs])
        return cls(
            Steps.of([levels for levels, _ in runs], frame),
            closed([converted.halves for _, converted in runs]),
            clocks if np.ptp(clocks) else clocks[:1].copy(),
            frame.shape[0] if found_by.is_pipelined else None,
            not found_by.has_broken_a_rule,
        )


def keep(answers: Answers, technique: Technique, frame: Frame) -> None:
    kept = frame._of_the_run
    if kept is None or (frame.chip.circuit.delay_spread and frame.shape[1] < KINDS_OF_DELAY):
        return  # the next frame that is so narrow has other delays
    if (steps := kept.get("steps", 0)) < _MOST_STEPS_KEPT:
        key = _key(technique, frame)
        kept["steps"] = steps + max(len(answers.halves), len(answers.clocks)) * (key not in kept)
        kept[key] = answers


def recall(technique: Technique, frame: Frame) -> Answers | None:
    answers: Answers | None = (frame._of_the_run or {}).get(_key(technique, frame))
    return answers if answers and answers.rows in (None, frame.shape[0]) else None


def _key(technique: Technique, frame: Frame) -> tuple[Any, ...]:
    return type(technique), repr(vars(technique)), len(delays_in_use(frame)[0])
