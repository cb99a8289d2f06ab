"""Every page of a leaderboard, as plain Markdown with its assets."""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import readoutbench as rb
from readoutbench.plots import comparison_charts
from readoutbench_leaderboard import project, spice, wording
from readoutbench_leaderboard.board import LINE_TIMES, Board, Suite, read_board
from readoutbench_leaderboard.papers import Reproduction, counts
from readoutbench_leaderboard.papers.background import reproducing
from readoutbench_leaderboard.site import holding, what_if
from readoutbench_leaderboard.site.directory import packages_of
from readoutbench_leaderboard.site.leaders import leaders
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.site.other_metrics import reordering
from readoutbench_leaderboard.site.study import study
from readoutbench_leaderboard.site.technique import technique_values
from readoutbench_leaderboard.site.views import catalogue, views_of
from readoutbench_leaderboard.site.wipe import wipe_of
from readoutbench_leaderboard.site.writer import Writer, as_text

Navigation = list[dict[str, Any]]

DIVISIONS = {
    "shared-ramp": "All columns are compared with the same ramp.",
    "multi-ramp": "Each column chooses one of several ramps, holds a level, or times its trip.",
    "column-dac": "Each column has its own DAC or amplifier.",
    "pixel-parallel": "Each pixel has its own converter.",
}


def write_pages(
    results: Sequence[Path], folder: Path, *, published: bool, classic: Path | None = None
) -> Navigation:
    """Write into `folder`, and return the `nav` of a `mkdocs.yml`. The pages link to rules.md."""
    with reproducing(classic) as reproduction:
        board = read_board(results, published=published)
        names = Names(board)
        known = {"names": names, "wording": wording, "address": project.address()}
        return _write(board, names, Writer(folder, **known), reproduction)


def _write(
    board: Board, names: Names, writer: Writer, reproduction: Callable[[], Reproduction]
) -> Navigation:
    techniques = {name: technique_values(info, board) for name, info in _in_order(board)}
    rb.export(board.ranking, writer.folder / "assets" / "ranking.csv")
    rb.export(board.cases, writer.folder / "assets" / "cases.csv")
    suites, metrics = board.by_realism, _metrics(board)
    writer.script("catalogue", catalogue(board, names) | {"divisions": DIVISIONS})
    for place, suite in enumerate(suites):
        writer.script(f"views{place}", views_of(suite))
    holds = {
        "orders": holding.orders(suites, names),
        "what_ifs": [each for suite in suites for each in what_if.sections(suite, names)],
        "line_times": LINE_TIMES,
    }
    wipes = [wipe for suite in suites if (wipe := wipe_of(suite))]
    writer.page("method.html")
    return [
        {"Overview": writer.page("index.md", suites=suites, leaders=leaders)},
        {"Ranking": writer.page("ranking.md", metrics=metrics)},
        {"Does it hold?": writer.page("does-it-hold.md", **holds)},
        {"Metrics": _metrics_page(writer, suites, metrics)},
        {"Side by side": writer.page("side-by-side.md", wipes=wipes)},
        {"Converters": _technique_pages(writer, techniques, names)},
        {"Plugins": writer.page("directory.md", packages=packages_of(board))},
        {
            "Method": [
                {"Scenes": writer.page("scenes.md", suites=suites)},
                *_paper_pages(writer, reproduction()),
            ]
        },
    ]


def _metrics(board: Board) -> list[dict[str, Any]]:
    names = dict.fromkeys(name for suite in board.suites for name in suite.facts["metrics"])
    infos = [info for suite in board.suites for info in suite.facts["techniques"].values()]
    missing = {name: reason for info in infos for name, reason in info["unavailable"].items()}
    metrics = []
    for name in names:
        try:
            installed = rb.find_metric(name)
        except rb.UserError:
            installed = None
        metrics.append({"name": name, "installed": installed, "missing": missing.get(name, "")})
    return metrics


def _metrics_page(writer: Writer, suites: list[Suite], metrics: list[dict[str, Any]]) -> str:
    better = {each["name"]: each["installed"].better for each in metrics if each["installed"]}
    reorderings = [found for suite in suites if (found := reordering(suite, better))]
    return writer.page("measures.md", metrics=metrics, study=study(), reorderings=reorderings)


def _in_order(board: Board) -> list[tuple[str, dict[str, Any]]]:
    by_name = sorted(board.techniques.items())
    return [each for division in DIVISIONS for each in by_name if each[1]["division"] == division]


def _technique_pages(
    writer: Writer, techniques: dict[str, dict[str, Any]], names: Names
) -> Navigation:
    def entry(name: str) -> dict[str, str]:
        page = writer.page("technique.md", f"technique-{name}.md", **techniques[name])
        return {str(as_text(names.plain(name))): page}  # the theme does not escape its menus

    infos = {name: values["info"] for name, values in techniques.items()}
    groups = itertools.groupby(infos, lambda name: infos[name]["division"])
    return [
        {"All": writer.page("techniques.md", infos=infos, divisions=DIVISIONS)},
        *({division: [*map(entry, members)]} for division, members in groups),
    ]


def _paper_pages(writer: Writer, found: Reproduction) -> Navigation:
    charts = {
        cost: comparison_charts(
            comparison, "Accelerated ramp (ar)", "Accelerated look-ahead ramp (asslar)"
        )
        for cost, comparison in found.case_study.by_cost.items()
    }
    by_paper = [
        (paper, sorted(rows, key=lambda row: list(counts.KINDS).index(row.kind)))
        for paper, rows in itertools.groupby(found.rows, lambda row: row.paper)
    ]
    reproduction = {
        "by_paper": by_paper,
        "headline": counts.headline(found.rows),
        "counts": counts.count(found.rows),
        "kinds": counts.KINDS,
        "stored": sum(row.stored for row in found.rows),
        "spice": spice.stored(),
    }
    return [
        {"AR against ASSLAR": writer.page("case-study.md", study=found.case_study, charts=charts)},
        {"Reproduction": writer.page("reproduction.md", **reproduction)},
    ]
