"""From a suite and what a folder already holds, to what is left to compute."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from readoutbench._base.errors import ReadoutWarning, UserError, describe_with_line
from readoutbench._base.release import RELEASE
from readoutbench._circuit.hardware import Bill
from readoutbench._plugins.registry import registry
from readoutbench._plugins.settings import configure
from readoutbench._plugins.source import Sources
from readoutbench._results.folders import SuiteResults, path_of, read_each
from readoutbench._results.records import RESULT_FORMAT, Header, ResultFile
from readoutbench._runner import header
from readoutbench._runner.pools import Pool
from readoutbench._runner.task import SweepQuery
from readoutbench._runner.technique_results import TechniqueResults
from readoutbench._suites.edition import Edition
from readoutbench._suites.resolve import ResolvedSuite, resolve_suite
from readoutbench._suites.suite import Suite


@dataclass(frozen=True)
class Plan:
    suite: ResolvedSuite
    folder: Path
    stored: dict[str, ResultFile]
    """What the folder held of this suite before the run."""
    sweeps: dict[str, list[dict[str, Any]] | None]
    """For each converter of the run, the suite's sweep if it gives one."""
    techniques: dict[str, TechniqueResults] = field(default_factory=dict)
    """Filled by `open_results`."""

    @property
    def edition(self) -> Edition:
        return self.suite.edition

    @property
    def rules(self) -> Edition:
        """Return the edition without scenes.

        Listing them in each task would be quadratic traffic.
        """
        return self.edition.model_copy(update={"scenes": []})

    def results(self) -> SuiteResults:
        files = self.stored | {name: each.file for name, each in self.techniques.items()}
        return SuiteResults(self.edition, self.folder / self.edition.name, files)


def make_plan(
    suite: Suite,
    folder: Path,
    chosen: Sequence[str],
    sources: Sources,
    *,
    skip_unreadable: bool,
    baselines: bool = True,
) -> Plan:
    """Plan a run without writing anything, so that a faulty suite leaves the folder alone."""
    found = read_each(sorted((folder / suite.name).glob("*.jsonl")))
    stored = {file.header.technique.name: file for _, file in found}
    known = {scene.name: scene for file in stored.values() for scene in file.header.suite.scenes}
    try:
        names = _technique_names(suite, chosen, baselines)
        sweeps = {name: _checked_sweep(suite, name) for name in suite.sweeps}
        known_ccm = {scene.pixels: scene.ccm for scene in known.values()}
        resolved = resolve_suite(suite, known_ccm, skip_unreadable=skip_unreadable)
    except UserError as error:
        raise UserError(f"suite {suite.name}: {error}") from error
    if known and not known.keys() & resolved.scenes.keys():
        _warn(
            f"{folder / suite.name} holds results of other scenes, which this run replaces; "
            "to keep several sets, give each its own --out"
        )
    left_out = (stored.keys() & registry().techniques.keys()) - set(names)
    if stale := sorted(
        n for n in left_out if stored[n].header.technique.source != sources.of_technique(n)
    ):
        _warn(
            f"the stored results of {', '.join(stale)} are of another version of the plugin; "
            "run without -t to renew them"
        )
    return Plan(resolved, folder, stored, {name: sweeps.get(name) for name in names})


def open_results(plan: Plan, pool: Pool, sources: Sources, *, recompute: bool = False) -> None:
    """Learn each converter's settings, and keep what still holds of its stored results."""
    metrics = header.metric_infos(plan.edition, sources)
    for reason in dict.fromkeys(info.unavailable for info in metrics.values() if info.unavailable):
        _warn(reason)
    entries = {name: _entry(name, plan.edition, sources) for name in plan.sweeps}
    # A plugin's sweep and objection may hang or crash, so a worker calls them.
    stored = {} if recompute else plan.stored
    queries = [
        SweepQuery(
            pool.setup,
            plan.suite.chip_for_sweeps,
            name,
            plan.sweeps[name],
            _known_bills(stored.get(name), entry["technique"].source, plan.edition),
        )
        for name, entry in entries.items()
        if not (entry.get("failure") or entry.get("not_applicable"))
    ]
    for query, answer in pool.outcomes(queries):
        told = ("settings", "as_published", "hardware", "failure")
        entries[query.technique] |= {key: getattr(answer, key) for key in told}
        entries[query.technique]["not_applicable"] = answer.objection
    for name, entry in entries.items():
        plan.techniques[name] = TechniqueResults(
            path_of(plan.folder, plan.edition.name, name),
            Header(
                format=RESULT_FORMAT, release=RELEASE, suite=plan.edition, metrics=metrics, **entry
            ),
            stored.get(name),
        )


def _known_bills(earlier: ResultFile | None, source: str, edition: Edition) -> dict[str, Bill]:
    """Return the stored hardware bills that still hold. Only the scenes' width affects them."""
    if not earlier or earlier.header.technique.source != source:
        return {}
    return {} if edition.difference(earlier.header.suite) else earlier.header.hardware


def _warn(text: str) -> None:
    warnings.warn(text, ReadoutWarning, stacklevel=3)


def _technique_names(suite: Suite, chosen: Sequence[str], baselines: bool) -> list[str]:
    installed = registry().techniques
    for name in chosen:
        if ":" in name:
            raise UserError(
                "a run tries many settings of each converter, so give only its name; to fix the "
                f"settings, put {name!r} under [sweeps] in a suite"
            )
    wanted = {installed[name].name for name in chosen or suite.techniques or installed}
    return [
        name for name, kind in installed.items() if name in wanted or (kind.baseline and baselines)
    ]


def _checked_sweep(suite: Suite, name: str) -> list[dict[str, Any]]:
    kind, sweep = registry().techniques[name], list(suite.sweep(name))
    for settings in sweep:
        configure(kind, settings)
    return sweep


def _entry(name: str, edition: Edition, sources: Sources) -> dict[str, Any]:
    """Return a converter's part of the header, as far as its class attributes give it."""
    bare = header.bare_info(name, sources)
    try:
        info = header.full_info(bare)
    except Exception as error:
        return {"technique": bare, "settings": [], "failure": describe_with_line(error)}
    objection = header.out_of_place(registry().techniques[name], edition)
    return {"technique": info, "settings": [], "not_applicable": objection}
