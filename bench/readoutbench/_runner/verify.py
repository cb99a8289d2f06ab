"""Checking stored results by computing a sample of them again."""

import math
import random
from collections.abc import Iterator, Sequence

from readoutbench._base.errors import UserError
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources
from readoutbench._referee.status import status_of
from readoutbench._referee.technique import has_controller
from readoutbench._results import judging
from readoutbench._results.at_tier import settings_behind_figures
from readoutbench._results.records import Case, ResultFile, TechniqueInfo
from readoutbench._runner import pools
from readoutbench._runner.task import Job, Outcome, Setup, Task
from readoutbench._suites.scenes import load_dataset, load_scene, pixels_hash

_SCENES = 2
# SSIM is summed in single precision, and processors differ in its last digits.
_METRIC_TOLERANCE = 1e-5


class Unverifiable(UserError):
    """This machine lacks the plugin or the scenes."""


def verify(files: Sequence[ResultFile]) -> list[UserError | None]:
    """For each file: None if a sample came out the same, else what differed or was lacking.

    The sample is every setting behind a figure and one other, on two scenes drawn anew each time.
    """
    installed = registry().techniques
    names = {file.header.technique.name for file in files} & set(installed)
    setup = pools.setup_for(names, [], Sources(registry()), pools.DEFAULT_TIMEOUT)
    findings: list[UserError | None] = [None] * len(files)
    owners: dict[int, int] = {}

    def tasks() -> Iterator[Task]:
        for index, file in enumerate(files):
            try:
                if difference := _other_info(file.header.technique):
                    findings[index] = UserError(difference)
                    continue
                for task in _sample(file, setup):
                    owners[id(task)] = index
                    yield task
            except UserError as error:
                findings[index] = Unverifiable(str(error))

    with pools.local_pool(setup, jobs=None) as pool:
        for task, outcome in pool.outcomes(tasks()):
            index = owners[id(task)]
            if difference := _difference(files[index], task, outcome):
                findings[index] = UserError(f"a rerun differs: {difference}")
    return findings


def _other_info(info: TechniqueInfo) -> str | None:
    """What a file says of its technique decides how it is ranked, so that is checked too."""
    if kind := registry().techniques.get(info.name):
        facts = {key: getattr(kind, key) for key in ("division", "baseline", "comparators")}
        for key, fact in (facts | {"has_controller": has_controller(kind)}).items():
            if getattr(info, key) != fact:
                return f"it gives {key} as {getattr(info, key)}, and the plugin as {fact}"
    return None


def _sample(file: ResultFile, setup: Setup) -> Iterator[Task]:
    edition, info = file.header.suite, file.header.technique
    if info.name not in setup.techniques:
        raise UserError(f"the plugin {info.package} is not installed, or given with --plugin")
    status, _ = judging.standing(file, edition)
    if status not in judging.WITH_FIGURES:
        raise UserError(f"it is {status}, so there are no figures to check")
    won, leant_on = settings_behind_figures(file, edition)
    metrics = tuple(edition.ranking_metrics)
    sampled = {*won, *leant_on, random.choice(file.header.settings)}
    jobs = [Job(label, metrics, replay=True, events=True) for label in sampled]
    for scene in random.sample(edition.scenes, min(_SCENES, len(edition.scenes))):
        if scene.dataset is None:
            raise UserError("its scenes are someone's own images")
        [found] = load_dataset(f"{scene.dataset}/{scene.name}", bits=edition.bits)
        image = load_scene(found, edition.crop, edition.sensor)
        if pixels_hash(image) != scene.pixels:
            raise UserError(f"the scene {scene.name} has other pixels here")
        yield Task(setup, edition, info.name, scene.name, scene.pixels, image, jobs)


def _difference(file: ResultFile, task: Task, outcome: Outcome) -> str | None:
    for label, case in outcome.cases.items():
        admitted = status_of(case.dispute) == judging.standing(file, file.header.suite)[0]
        dispute = None if admitted else case.dispute
        if problem := dispute or _other_figure(file.lines[task.scene].cases[label], case):
            return f"{problem} ({task.scene}, {label or 'default settings'})"
    return outcome.failure


def _other_figure(stored: Case, fresh: Case) -> str | None:
    for figure in "clocks", "slowest", "exact":
        was, now = getattr(stored, figure), getattr(fresh, figure)
        if not math.isclose(was, now, rel_tol=1e-9):
            return f"{figure} is {now:g}, not {was:g}"
    for event, was in (stored.events or {}).items():
        if not math.isclose(was, now := (fresh.events or {}).get(event, math.nan), rel_tol=1e-6):
            return f"{event} is {now:g}, not {was:g}"
    if stored.uses is not None and stored.uses != fresh.uses:
        return f"it uses {fresh.uses}, not {stored.uses}"
    for metric in fresh.metrics:
        old, new = stored.value(metric), fresh.value(metric)
        if old is None or new is None:
            same = old is new
        else:
            same = math.isclose(old, new, rel_tol=_METRIC_TOLERANCE, abs_tol=_METRIC_TOLERANCE)
        if not same:
            return f"{metric} is {fresh.metrics[metric]}, not {stored.metrics[metric]}"
    return None
