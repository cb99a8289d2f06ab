"""What the tasks of one scene share inside a worker: its frame, and the scores of equal images."""

import numpy as np
import xxhash

from readoutbench._base.arrays import Array, read_only
from readoutbench._metrics.metric import Trial
from readoutbench._referee.technique import Technique, controller_of, has_fast_path
from readoutbench._runner.task import Task
from readoutbench._suites.scenes import frame_for

Scores = dict[str, float | str]


class Stage:
    def __init__(self, task: Task, scores: dict[bytes, Scores], *, was_lent: bool) -> None:
        assert task.image
        self.of, self.scores, self.was_lent = _scene_of(task), scores, was_lent
        self.frame = frame_for(task.edition, task.scene, task.image)
        # A copy, so that a technique which writes to its input cannot move the goal.
        ideal, bits = read_only(self.frame.codes.copy()), task.edition.bits
        self.trial = Trial(
            codes=ideal, bits=bits, reference=ideal, frame=self.frame, cfa=task.image.cfa
        )

    def scores_of(self, codes: Array, exact: bool) -> Scores:
        """Many settings, and many converters, give the very same image."""
        key = b"" if exact else xxhash.xxh3_128_digest(np.ascontiguousarray(codes).data)
        return self.scores.setdefault(key, {})


_last: list[Stage] = []


def stage_for(task: Task, kind: type[Technique]) -> Stage:
    """A technique that gets hold of the frame might change it, and so has one of its own."""
    sees_frame = has_fast_path(kind) or controller_of(kind) == "control"
    same_scene = bool(_last) and _last[0].of == _scene_of(task)
    if sees_frame or not same_scene or _last[0].was_lent:
        scores = _last[0].scores if same_scene else {}
        _last.clear()  # first, since two large frames may not fit
        _last.append(Stage(task, scores, was_lent=sees_frame))
    return _last[0]


def _scene_of(task: Task) -> tuple[object, ...]:
    return task.setup.run, task.edition, task.scene, task.pixels
