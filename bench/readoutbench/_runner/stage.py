"""A scene's frame, which the tasks of that scene share inside a worker."""

from dataclasses import replace
from typing import Any

from readoutbench._base.arrays import read_only
from readoutbench._metrics.metric import Trial
from readoutbench._referee.convert import driver_of
from readoutbench._referee.technique import Technique, has_fast_path
from readoutbench._runner.task import Task
from readoutbench._suites.scenes import frame_for

_last: list[tuple[object, Trial]] = []
_of_the_run: list[tuple[object, dict[Any, Any]]] = []


def ideal_trial(task: Task, kind: type[Technique]) -> Trial:
    """Return the scene's trial. A converter that could change the frame gets a copy of its own."""
    assert task.image
    sees_frame = has_fast_path(kind) or not driver_of(kind).is_compiled
    scene = task.setup.run, task.edition, task.scene, task.pixels
    if _last and _last[0][0] == scene and not sees_frame:
        return _last[0][1]
    _last.clear()  # first, since two large frames may not fit
    image = task.image
    if sees_frame and not task.edition.sensor:  # the frame is then the image, which is kept
        image = replace(image, pixels=image.pixels.copy())
    frame = frame_for(task.edition, task.scene, image)
    if not _of_the_run or _of_the_run[0][0] != scene[:2]:
        _of_the_run[:] = [(scene[:2], {})]
    frame._of_the_run = _of_the_run[0][1]
    # This is a copy, so that a converter which writes to its input cannot change the reference.
    ideal, bits = read_only(frame.codes.copy()), task.edition.bits
    trial = Trial(codes=ideal, bits=bits, reference=ideal, frame=frame, cfa=task.image.cfa)
    if not sees_frame:
        _last.append((scene, trial))
    return trial
