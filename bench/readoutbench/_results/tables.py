"""Every measurement, as a table."""

from __future__ import annotations

from collections.abc import Iterator
from os import PathLike
from typing import TYPE_CHECKING, Any

from readoutbench._results import judging
from readoutbench._results.folders import SuiteResults
from readoutbench._results.published import read_results

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    *("suite", "suite_version", "division", "technique", "settings", "scene", "pixels"),
    *("scene_ccm", "status", "speedup", "slowest_row_speedup", "lossless", "replayed"),
    "release",
)


def load_results(
    results: str | PathLike[str], *more: str | PathLike[str], published: bool = False
) -> pd.DataFrame:
    """Return a row for each suite, converter, setting and scene, with its metrics and events.

    Sweeps compute only what ranking needs, so the other metrics are there for ranked settings.
    `published` is as in `rank`.
    """
    import pandas as pd

    suites, first = (
        read_results([results, *more], published),
        [*_COLUMNS, *["published"] * published],
    )
    rows = [row for suite in suites.values() for row in _rows(suite)]
    columns = list(dict.fromkeys([*first, *(key for row in rows for key in row)]))
    metrics = dict.fromkeys(columns[len(first) :], float)
    return pd.DataFrame(rows, columns=columns).astype(metrics)


def _rows(suite: SuiteResults) -> Iterator[dict[str, Any]]:
    for name, file in sorted(suite.files.items()):
        edition, (status, _) = file.header.suite, judging.standing(file, suite.edition)
        plain = edition.chip.plain_clocks
        infos = {info.name: info for info in edition.scenes}
        chip = edition.model_copy(update={"timing": suite.edition.timing})
        for scene, line in sorted(file.lines.items()):
            info = infos.get(scene)
            cases = judging.cases_of(file, info, chip) if info else line.cases
            for label, case in cases.items():
                if label == file.header.as_published and label not in file.header.settings:
                    continue  # it may not be ranked
                figures = (
                    *(edition.name, edition.version, file.header.technique.division, name, label),
                    *(scene, line.pixels, info and info.ccm, status),
                    *(plain / case.clocks, plain / case.slowest),
                    *(case.exact, case.references is not None, file.header.release),
                )
                metrics = {metric: case.value(metric) for metric in case.metrics}
                row = dict(zip(_COLUMNS, figures, strict=True)) | suite.mark_of(name)
                yield metrics | (case.events or {}) | row
