"""One converter's results in one suite: what still holds, and what is yet to be computed."""

import dataclasses
import secrets
from pathlib import Path

from readoutbench._results import judging
from readoutbench._results.at_tier import settings_behind_figures
from readoutbench._results.records import METRIC_FAILED, Case, Header, ResultFile, SceneLine
from readoutbench._results.store import append_line, write_file
from readoutbench._runner.task import Job, Outcome
from readoutbench._suites.edition import SceneInfo

Work = dict[str, list[Job]]
"""Jobs by scene."""


class TechniqueResults:
    def __init__(self, path: Path, header: Header, earlier: ResultFile | None) -> None:
        self.path = path
        self.file = ResultFile(header, _still_valid(earlier, header) if earlier else {})
        if earlier and self.file.lines:
            self.file.unverified = earlier.unverified
        self._edition = header.suite
        self._thorough_scene = secrets.choice(header.suite.scenes).name

    @property
    def can_run(self) -> bool:
        return not (self.file.header.failure or self.file.header.not_applicable)

    def sweep_work(self) -> Work:
        """Return the jobs that convert every setting, with only the metrics that ranking needs."""
        metrics = self._edition.ranking_metrics
        header = self.file.header
        events = self._edition.rank_by != "speedup" and header.technique.has_controller
        return self._work([Job(label, tuple(metrics), events=events) for label in header.converted])

    def detail_work(self) -> Work:
        """Return the jobs that replay the ranked settings, and score them with every metric."""
        if not self.can_run:
            return {}
        edition, header = self._edition, self.file.header
        featured = judging.featured(judging.entries(self.file, edition), edition).settings
        won, used = settings_behind_figures(self.file, edition)
        metrics = tuple(name for name, info in header.metrics.items() if not info.unavailable)
        replay = header.technique.has_controller
        jobs = {
            label: Job(label, metrics, replay, label == featured, events=replay)
            for label in [featured, *won]
        }
        others = [Job(each, (), True, events=True) for each in used if replay and each not in jobs]
        return self._work([*jobs.values(), *others])

    def _work(self, wanted: list[Job]) -> Work:
        scenes = self._edition.scenes if self.can_run else []
        work = {info.name: [self._left_of(job, info) for job in wanted] for info in scenes}
        return {
            scene: todo for scene, jobs in work.items() if (todo := [job for job in jobs if job])
        }

    def _left_of(self, job: Job, scene: SceneInfo) -> Job | None:
        line = self.file.lines.get(scene.name)
        if line is None or job.settings not in line.cases:
            return job
        case = line.cases[job.settings]
        shown = line.exhibit is not None and line.exhibit.settings == job.settings
        left = Job(
            job.settings,
            tuple(name for name in job.metrics if name not in case.metrics),
            replay=job.replay and case.references is None,
            exhibit=job.exhibit and scene.name == self._edition.showcase and not shown,
            events=job.events and case.events is None,
            thorough=scene.name == self._thorough_scene,
        )
        return left if left.metrics or left.replay or left.exhibit or left.events else None

    def add_outcome(self, scene: str, pixels: str, outcome: Outcome) -> None:
        if not self.can_run:
            return
        if outcome.failure:
            self.file.header = self.file.header.model_copy(update={"failure": outcome.failure})
            self.save()
            return
        line = self.file.lines.get(scene) or SceneLine(scene=scene, pixels=pixels, cases={})
        cases = dict(line.cases)
        for label, case in outcome.cases.items():
            if earlier := cases.get(label):
                if (earlier.clocks, earlier.exact) != (case.clocks, case.exact):
                    case.dispute = "two conversions of one scene took different clocks or codes"
                case.metrics = earlier.metrics | case.metrics
                case.events = case.events or earlier.events
                case.references = case.references or earlier.references
                case.uses = earlier.uses if case.uses is None else case.uses
                case.dispute = case.dispute or earlier.dispute
            cases[label] = case
        line = line.model_copy(update={"cases": cases, "exhibit": outcome.exhibit or line.exhibit})
        self.file.lines[scene] = _ordered(line, self.file.header, set(self._edition.metrics))
        append_line(self.path, self.file.lines[scene])

    def save(self) -> None:
        write_file(self.path, self.file)


def _still_valid(earlier: ResultFile, header: Header) -> dict[str, SceneLine]:
    before = earlier.header
    if before.technique.source != header.technique.source or header.suite.other_conditions(
        before.suite
    ):
        return {}
    metrics = {
        name
        for name, info in header.metrics.items()
        if (old := before.metrics.get(name))
        and (old.version, old.source) == (info.version, info.source)
    }
    # For a ranking by speed, a few rows' events may have stood for all.
    needs_events_anew = before.suite.rank_by == "speedup" != header.suite.rank_by
    for old_line in earlier.lines.values():
        # A failed metric is tried again, since it may have lacked only memory or disk space.
        for case in old_line.cases.values():
            case.metrics = {
                m: v for m, v in case.metrics.items() if not str(v).startswith(METRIC_FAILED)
            }
            case.events = None if needs_events_anew else case.events
    return {
        scene.name: _ordered(line, header, metrics)
        for scene in header.suite.scenes
        if (line := earlier.lines.get(scene.name)) and line.pixels == scene.pixels
    }


def _ordered(line: SceneLine, header: Header, metrics: set[str]) -> SceneLine:
    """Keep only the header's settings and these metrics, in the header's order."""
    order = [name for name in header.metrics if name in metrics]

    def in_order(case: Case) -> Case:
        names = [name for name in order if name in case.metrics]
        if names == list(case.metrics):
            return case
        return dataclasses.replace(case, metrics={name: case.metrics[name] for name in names})

    cases = {label: in_order(case) for label in header.converted if (case := line.cases.get(label))}
    exhibit = line.exhibit if line.scene == header.suite.showcase else None
    return line.model_copy(update={"cases": cases, "exhibit": exhibit})
