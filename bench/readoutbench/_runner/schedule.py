"""The tasks of a run, and their order."""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from readoutbench._images.scene import Image
from readoutbench._plugins.registry import registry
from readoutbench._referee.technique import controller_of
from readoutbench._results.describe import keep_previews
from readoutbench._runner.plan import Plan
from readoutbench._runner.task import Scores, Setup, Task
from readoutbench._runner.technique_results import Work
from readoutbench._suites.edition import SceneInfo

_APART, _TURN = 5, 7


def tasks_by_scene(plan: Plan, work: dict[str, Work], setup: Setup) -> Iterator[Iterator[Task]]:
    rules, order = plan.rules, deque(_relatives_apart(list(work)))

    def tasks(info: SceneInfo, image: Image, names: list[str]) -> Iterator[Task]:
        scores: dict[bytes, Scores] = {}
        for name in names:
            if (jobs := work[name].get(info.name)) and plan.techniques[name].can_run:
                yield Task(setup, rules, name, info.name, info.pixels, image, jobs, scores=scores)

    for info, image in plan.suite.images(lambda info: any(info.name in w for w in work.values())):
        if info.dataset is None:
            keep_previews(plan.results().folder, plan.edition, info, image)
        yield tasks(info, image, list(order))
        order.rotate(-_TURN)  # Otherwise every worker would start by compiling the same controller.


def _relatives_apart(names: Sequence[str]) -> list[str]:
    """Reorder converters so that related ones, which a plugin lists together, run apart.

    At the same time, two would both compile the controller they share, or score the same images.
    """
    spread = [name for first in range(_APART) for name in names[first::_APART]]
    first_with: dict[Any, str] = {}
    for name in spread:
        technique = registry().techniques[name]
        first_with.setdefault(getattr(technique, controller_of(technique) or "fast"), name)
    return sorted(spread, key=lambda name: name not in first_with.values())
