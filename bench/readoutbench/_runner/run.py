"""Running suites."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from readoutbench._base.errors import ReadoutWarning, UserError
from readoutbench._circuit.timing import LineTime
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources
from readoutbench._referee.technique import Technique
from readoutbench._results.describe import drop_old_previews
from readoutbench._results.folders import EDITION_FILE, SuiteResults, locked
from readoutbench._results.published import with_published
from readoutbench._results.ranking import as_table, check_rules, ranking_rows
from readoutbench._results.records import LOST_IN_CONVERSION, METRIC_FAILED
from readoutbench._results.store import write_edition
from readoutbench._runner import guard, pools
from readoutbench._runner.classes import as_names
from readoutbench._runner.cluster import cluster_pool
from readoutbench._runner.plan import Plan, make_plan, open_results
from readoutbench._runner.progress import Progress, progress_bar
from readoutbench._runner.schedule import tasks_by_scene
from readoutbench._runner.technique_results import TechniqueResults
from readoutbench._sensor.exposure import PUBLISHED_NOISE, noise_fingerprint
from readoutbench._suites.edition import TierHolds
from readoutbench._suites.own_images import with_images
from readoutbench._suites.suite import Suite

if TYPE_CHECKING:
    import pandas as pd

Place = str | PathLike[str]


def run(
    *suites: Place,
    out: Place = "results",
    techniques: Iterable[str | type[Technique]] = (),
    images: Place | Iterable[Place] = (),
    jobs: int | None = None,
    timeout: float = pools.DEFAULT_TIMEOUT,
    scheduler: str | None = None,
    skip_unreadable: bool = False,
    recompute: bool = False,
    line_time: LineTime | None = None,
    published: bool = False,
    tier_holds: TierHolds | None = None,
    **read_options: Any,
) -> pd.DataFrame:
    """Run suites, by name or file (`standard` if none), and return their ranking as `rank` does.

    Only what is missing from `out`, or stale, is computed; with `recompute`, all of it. The
    baselines join any choice of `techniques`. `images` take the place of the suites' scenes, and
    are read with `read_options`, the keywords of `load_image`. `timeout` is the seconds that one
    conversion or metric may take.

    Each of `techniques` is a converter's name or class. A class that no plugin offers, such as one
    of a notebook's cell, is computed anew in every run.
    """
    check_rules(line_time, tier_holds)
    chosen = [techniques] if isinstance(techniques, str | type | Technique) else techniques
    with as_names(chosen) as names, progress_bar() as progress:
        request = Request(
            suites=suites,
            out=Path(out),
            techniques=names,
            images=[images] if isinstance(images, str | PathLike) else list(images),
            read_options=read_options,
            jobs=jobs,
            timeout=timeout,
            scheduler=scheduler,
            skip_unreadable=skip_unreadable,
            recompute=recompute,
        )
        done = carry_out(request, progress).suites
        shown = map(with_published, done) if published else done
        return as_table(ranking_rows(shown, line_time, tier_holds))


@dataclass(frozen=True, kw_only=True)
class Request:
    out: Path
    suites: Sequence[Place | Suite] = ()
    techniques: Sequence[str] = ()
    images: Sequence[Place] = ()
    read_options: dict[str, Any] = field(default_factory=dict)
    jobs: int | None = None
    timeout: float = pools.DEFAULT_TIMEOUT
    scheduler: str | None = None
    skip_unreadable: bool = False
    recompute: bool = False
    baselines: bool = True


@dataclass
class Report:
    suites: list[SuiteResults] = field(default_factory=list)
    techniques: set[str] = field(default_factory=set)
    """The converters of this run. The folder may hold results of others too."""
    computed: int = 0


def carry_out(request: Request, progress: Progress = lambda doing, done, total: None) -> Report:
    wanted_suites = request.suites or ["standard"]
    suites = [
        with_images(each, request.images, request.read_options)
        for index, each in enumerate(wanted_suites)
        if each not in wanted_suites[:index]
    ]
    if len({suite.name.lower() for suite in suites}) < len(suites):
        raise UserError("two of these suites have the same name; rename one of them")
    sources, report = Sources(registry()), Report()
    early = 0 if request.scheduler else min(pools.worker_count(request.jobs), 2)
    with locked(request.out), guard.head_start(early):
        plans = [
            make_plan(
                suite,
                request.out,
                request.techniques,
                sources,
                skip_unreadable=request.skip_unreadable,
                baselines=request.baselines,
            )
            for suite in suites
        ]
        report.techniques = {name for plan in plans for name in plan.sweeps}
        wanted = {name for plan in plans for name in plan.edition.metrics}
        metrics = [name for name in wanted if not registry().metric(name).unavailable()]
        setup = pools.setup_for(
            sorted(report.techniques), sorted(metrics), sources, request.timeout
        )
        noisy = any(plan.edition.sensor for plan in plans)
        if noisy:
            _warn_of_other_noise()
        with (
            cluster_pool(setup, request.scheduler, noisy=noisy)
            if request.scheduler
            else pools.local_pool(setup, request.jobs, [plan.edition for plan in plans])
        ) as pool:
            for plan in plans:
                open_results(plan, pool, sources, recompute=request.recompute)
                report.computed += _run_suite(plan, pool, progress)
                report.suites.append(plan.results())
    return report


def _run_suite(plan: Plan, pool: pools.Pool, progress: Progress) -> int:
    write_edition(plan.results().folder / EDITION_FILE, plan.edition)
    drop_old_previews(plan.results().folder, plan.edition)
    for results in plan.techniques.values():
        results.save()
    computed = 0
    for doing, work_of in (
        ("trying every setting", TechniqueResults.sweep_work),
        ("checking the best settings", TechniqueResults.detail_work),
    ):
        work = {name: work_of(results) for name, results in plan.techniques.items()}
        total = sum(map(len, work.values()))
        outcomes = pool.outcomes_by_scene(tasks_by_scene(plan, work, pool.setup))
        for done, (task, outcome) in enumerate(outcomes, start=1):
            task.scores.update(outcome.scores)
            plan.techniques[task.technique].add_outcome(task.scene, task.pixels, outcome)
            computed += len(task.jobs)
            progress(f"{plan.edition.name}: {doing}", done, total)
    for results in plan.techniques.values():
        results.save()
    _warn_of_gaps(plan)
    return computed


def _warn_of_other_noise() -> None:
    if noise_fingerprint() != PUBLISHED_NOISE:
        warnings.warn(
            "this numpy draws other random numbers than the numpy that made the published "
            "results, so the sensor's noise differs; if the folder holds results from another "
            "numpy, use --recompute",
            ReadoutWarning,
            stacklevel=2,
        )


def _warn_of_gaps(plan: Plan) -> None:
    """Warn once of each metric that failed, or that left a scene out of a ranked quality."""
    gaps, ranking_metrics = {}, plan.edition.ranking_metrics
    without_a_number = (
        (scene, metric, case.reason(metric))
        for results in plan.techniques.values()
        for scene, line in results.file.lines.items()
        for case in line.cases.values()
        for metric, stored in case.metrics.items()
        if isinstance(stored, str)
    )
    for scene, metric, reason in without_a_number:
        ranked = metric in ranking_metrics
        if reason.startswith(METRIC_FAILED) or (
            ranked and reason and not reason.startswith(LOST_IN_CONVERSION)
        ):
            counts = ", so only the speed counts on that scene" if ranked else ""
            gaps[metric] = f"{metric} has no value on {scene}{counts}: {reason}"
    for gap in gaps.values():
        warnings.warn(gap, ReadoutWarning, stacklevel=2)
