"""An author's part in joining the published leaderboard. Nothing is sent."""

import dataclasses
import warnings
from collections.abc import Iterator

from readoutbench._analysis.conformance import findings_within
from readoutbench._base.errors import ReadoutWarning, UserError
from readoutbench._plugins.loading import PROJECT
from readoutbench._plugins.origin import install_lines
from readoutbench._plugins.published import name_taken
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources
from readoutbench._results.describe import downloads_for
from readoutbench._results.folders import EDITION_FILE, SuiteResults, result_paths
from readoutbench._results.judging import WITH_FIGURES, standing
from readoutbench._results.published import other_edition
from readoutbench._results.records import TechniqueInfo
from readoutbench._results.store import read_edition
from readoutbench._runner import header
from readoutbench._runner.progress import Progress
from readoutbench._runner.run import Request, carry_out
from readoutbench._suites.edition import Edition


def submission(name: str, request: Request, progress: Progress) -> list[SuiteResults]:
    """Check a converter, and run it alone in the request's suites, or else in all published."""
    info = header.full_info(header.bare_info(name, Sources(registry())))
    suites = list(request.suites or registry().published_suites)
    editions = _published_editions([*map(str, suites)])
    _refuse(name, [*_faults_of_package(info), *_faults_of_page(info), *_not_fetched(editions)])
    if others := [path for path in result_paths(request.out) if path.stem != name]:
        raise UserError(f"{others[0]} is not part of this submission; choose another --out")
    checks = findings_within(registry().techniques[name], request.timeout)
    _refuse(name, [f"{each.check}: {each.problem}" for each in checks if each.problem])
    alone = dataclasses.replace(request, suites=suites, techniques=[name], baselines=False)
    results = carry_out(alone, progress).suites
    _refuse(name, [*_faults_of_results(name, results, editions)])
    return results


def _refuse(name: str, faults: list[str]) -> None:
    if faults:
        raise UserError("\n- ".join([f"{name} cannot be submitted yet:", *faults]))


def _published_editions(names: list[str]) -> dict[str, Edition]:
    folders = registry().published_suites
    found = (read_edition(folders[name] / EDITION_FILE) for name in names if name in folders)
    return {edition.name: edition for edition in found if edition}


def _faults_of_package(info: TechniqueInfo) -> Iterator[str]:
    if info.package == PROJECT:
        yield "it is built in; to start a converter of your own, run readoutbench new-plugin NAME"
        return
    if registry().techniques.plugins[info.name].distribution is None:
        yield f"{info.package} is a loose file; put it into a package from readoutbench new-plugin"
        return
    if taken := name_taken(info.name, info, registry().published_entrants):
        yield taken
    if not info.licence:
        yield 'it names no licence; write one such as license = "MIT" in pyproject.toml'
    if not info.address:
        yield (
            'it has no address; write Source = "https://..." under [project.urls] in pyproject.toml'
        )
    if not info.commit:
        yield (
            "its commit is not known; commit and push it, in a folder with a plain name, and then "
            f"run: {install_lines(info.address or 'ADDRESS')[0]}"
        )


def _faults_of_page(info: TechniqueInfo) -> Iterator[str]:
    if not info.description:
        yield "it has no description; say how it works in its docstring, or a .m file's help text"
    if not info.full_name.strip():
        yield 'it has no full_name, such as "Logarithmic ramp"'
    if info.baseline:
        yield "it is a baseline, and would join the runs of all who install it; remove baseline"


def _not_fetched(editions: dict[str, Edition]) -> Iterator[str]:
    """Name the data to fetch. Without a model the run would go on, but lack some metrics."""
    downloads = registry().downloads
    wanted = {name for each in editions.values() for name in (*downloads_for(each), *each.metrics)}
    if missing := [name for name in downloads if name in wanted and not downloads[name].paths()]:
        yield f"the suites need more data; run: readoutbench fetch {' '.join(missing)}"


def _faults_of_results(
    name: str, results: list[SuiteResults], editions: dict[str, Edition]
) -> Iterator[str]:
    statuses = []
    for suite in results:
        ours = suite.edition
        status, reason = standing(suite.files[name], ours)
        statuses.append(status)
        if status not in (*WITH_FIGURES, "not applicable"):
            yield f"in {ours.name} it is {status}: {reason}"
        if ours.name not in editions:
            warnings.warn(f"{ours.name} is not a published suite", ReadoutWarning, stacklevel=2)
        elif difference := other_edition(ours, editions[ours.name]):
            yield f"the published results of {ours.name} were made with {difference}"
    if set(statuses) == {"not applicable"}:
        yield f"no suite applies to it: {reason}"
