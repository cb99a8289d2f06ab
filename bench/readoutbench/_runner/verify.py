"""Checking stored results by computing them again."""

import math
import statistics
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from readoutbench._base.errors import UserError
from readoutbench._plugins.registry import registry
from readoutbench._plugins.settings import parse_label
from readoutbench._plugins.source import Sources
from readoutbench._referee.status import status_of
from readoutbench._referee.technique import has_controller
from readoutbench._results import judging
from readoutbench._results.at_tier import settings_behind_figures
from readoutbench._results.describe import unpacked
from readoutbench._results.records import Case, ResultFile, TechniqueInfo
from readoutbench._runner import pools
from readoutbench._runner.task import Job, Outcome, Setup, SweepQuery, Task
from readoutbench._suites.scenes import load_dataset, load_scene, pixels_hash

# SSIM is summed in single precision, and processors differ in its last digits.
_METRIC_TOLERANCE = 1e-5
_EXHIBIT_TOLERANCE = 2e-3  # it is stored to three decimals


class Unverifiable(UserError):
    """This machine lacks the plugin, the scenes or a metric."""


def verify(files: Sequence[ResultFile]) -> list[UserError | None]:
    """For each file, return what differed or was lacking, or None if every figure came out."""
    names = {file.header.technique.name for file in files} & set(registry().techniques)
    setup = pools.setup_for(names, [], Sources(registry()), pools.DEFAULT_TIMEOUT)
    findings: list[UserError | None] = [None] * len(files)
    owners: dict[int, int] = {}

    def tasks() -> Iterator[Task | SweepQuery]:
        for index, file in enumerate(files):
            try:
                if difference := _other_info(file.header.technique):
                    findings[index] = UserError(difference)
                    continue
                for task in _tasks(file, setup):
                    owners[id(task)] = index
                    yield task
            except UserError as error:
                findings[index] = findings[index] or Unverifiable(str(error))

    with pools.local_pool(setup, jobs=None) as pool:
        for task, outcome in pool.outcomes(tasks()):
            index = owners[id(task)]
            if difference := _difference(files[index], task, outcome):
                findings[index] = UserError(f"a rerun differs: {difference}")
    return findings


def _other_info(info: TechniqueInfo) -> str | None:
    """Compare a file's facts about its converter with the plugin, since they affect its rank."""
    if kind := registry().techniques.get(info.name):
        facts = {key: getattr(kind, key) for key in ("division", "baseline", "comparators")}
        for key, fact in (facts | {"has_controller": has_controller(kind)}).items():
            if getattr(info, key) != fact:
                return f"the file gives {key} as {getattr(info, key)}, but the plugin gives {fact}"
    return None


def _tasks(file: ResultFile, setup: Setup) -> Iterator[Task | SweepQuery]:
    """Yield all that can be computed here, and then raise if anything could not."""
    edition, info = file.header.suite, file.header.technique
    if info.name not in setup.techniques:
        raise UserError(
            f"the plugin {info.package} is not installed; install it, or give it with --plugin"
        )
    status, _ = judging.standing(file, edition)
    if status not in judging.WITH_FIGURES:
        raise UserError(f"it is {status}, so there are no figures to check")
    # Tables show means over the scenes, so a value that is missing on one scene must be found too.
    scored: dict[str, set[str]] = {label: set() for label in file.header.converted}
    for line in file.lines.values():
        for label in scored.keys() & line.cases.keys():
            scored[label].update(line.cases[label].metrics)
    lacking = {name for name in set().union(*scored.values()) if not _can_score(name, file)}
    width = statistics.median_high(scene.shape[1] for scene in edition.scenes)
    sweep = [*map(parse_label, file.header.settings)]
    yield SweepQuery(setup, replace(edition.chip, typical_width=width), info.name, sweep)
    won, _ = settings_behind_figures(file, edition)
    for scene in edition.scenes:
        if scene.dataset is None:
            raise UserError("its scenes are someone's own images, which are not available here")
        [found] = load_dataset(f"{scene.dataset}/{scene.name}", bits=edition.bits)
        image, line = load_scene(found, edition.crop, edition.sensor), file.lines[scene.name]
        if pixels_hash(image) != scene.pixels:
            raise UserError(f"the scene {scene.name} has other pixels here")
        jobs = [
            Job(
                label,
                tuple((scored[label] if label in won else case.metrics.keys()) - lacking),
                replay=case.references is not None,
                exhibit=bool(line.exhibit and line.exhibit.settings == label),
                events=case.events is not None,
            )
            for label, case in line.cases.items()
        ]
        yield Task(setup, edition, info.name, scene.name, scene.pixels, image, jobs)
    if lacking:
        raise UserError(f"its values of {', '.join(sorted(lacking))} cannot be computed here")


def _can_score(name: str, file: ResultFile) -> bool:
    with suppress(UserError):
        metric, stored = registry().metric(name), file.header.metrics.get(name)
        return not metric.unavailable() and (not stored or stored.version == str(metric.version))
    return False


def _difference(file: ResultFile, task: Task | SweepQuery, outcome: Outcome) -> str | None:
    if isinstance(task, SweepQuery):
        for label in file.header.settings:
            if label not in outcome.settings:
                return outcome.failure or f"the setting {label or 'of defaults'} may not be ranked"
            if file.header.hardware.get(label) != outcome.hardware.get(label):
                return f"{label or 'its default setting'} needs {outcome.hardware.get(label)}"
        return None
    line, (status, _) = file.lines[task.scene], judging.standing(file, file.header.suite)
    for label, case in outcome.cases.items():
        dispute = None if status_of(case.dispute) == status else case.dispute
        if problem := dispute or _other_figure(line.cases[label], case):
            return f"{problem} ({task.scene}, {label or 'default settings'})"
    if line.exhibit and outcome.exhibit:
        stored, fresh = (unpacked(each) or {} for each in (line.exhibit, outcome.exhibit))
        for key in fresh:
            if not _are_alike(stored.get(key), fresh[key]):
                return f"the figure {key} on the converter's page is different"
    return outcome.failure


def _are_alike(stored: Any, fresh: Any) -> bool:
    if isinstance(fresh, dict):
        return isinstance(stored, dict) and _are_alike([*stored.values()], [*fresh.values()])
    if isinstance(fresh, list):
        same_length = isinstance(stored, list) and len(stored) == len(fresh)
        return same_length and all(map(_are_alike, stored, fresh))
    if isinstance(fresh, float):
        return math.isclose(stored, fresh, abs_tol=_EXHIBIT_TOLERANCE)
    return np.array_equal(stored, fresh)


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
            return f"{metric} is {fresh.metrics[metric]}, not {stored.metrics.get(metric)}"
    return None
