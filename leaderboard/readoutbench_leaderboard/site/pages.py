"""Every page of a leaderboard, as plain Markdown with its assets."""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import readoutbench as rb
from readoutbench.plots import comparison_charts
from readoutbench_leaderboard.papers import Reproduction, counts
from readoutbench_leaderboard.papers.background import reproducing
from readoutbench_leaderboard.pareto import pareto_charts
from readoutbench_leaderboard.site import summary
from readoutbench_leaderboard.site.board import Board, read_board
from readoutbench_leaderboard.site.drawing import drawing
from readoutbench_leaderboard.site.technique import technique_values
from readoutbench_leaderboard.site.writer import Writer

Navigation = list[dict[str, Any]]

DIVISIONS = {
    "shared-ramp": "All columns see one ramp. It takes the least area.",
    "multi-ramp": "A few ramps, a stored level or a time interpolator in each column.",
    "column-dac": "A DAC or an amplifier in each column. It takes the most area.",
    "pixel-parallel": "A converter in every pixel.",
}


def write_pages(
    results: Sequence[Path], folder: Path, *, classic: Path | None = None
) -> Navigation:
    """Write into `folder`, and return the `nav` of a `mkdocs.yml`. The pages link to rules.md."""
    with reproducing(classic) as reproduction, drawing() as drawings:
        return _write(read_board(results), Writer(folder, drawings), reproduction)


def _write(board: Board, writer: Writer, reproduction: Callable[[], Reproduction]) -> Navigation:
    techniques = {name: technique_values(info, board) for name, info in _in_order(board)}
    writer.drawings.expect([chart for values in techniques.values() for chart in values["charts"]])
    rb.export(board.ranking, writer.folder / "assets" / "ranking.csv")
    rb.export(board.cases, writer.folder / "assets" / "cases.csv")
    metrics = _metrics(board)
    common = {"board": board, "divisions": DIVISIONS}
    pareto = {suite.name: pareto_charts(suite) for suite in board.suites}
    front = {"leaders": _leaders(board), "sentences": summary.sentences, "pareto": pareto}
    rows = board.ranking.to_dict("records")
    return [
        {"Overview": writer.page("index.md", **common, **front)},
        {"Ranking": writer.page("ranking.md", **common, rows=rows, metrics=metrics, pareto=pareto)},
        {"Techniques": _technique_pages(writer, techniques)},
        {
            "Method": [
                {"Scenes": writer.page("scenes.md", **common)},
                {"Metrics": writer.page("measures.md", metrics=metrics)},
                *_paper_pages(writer, reproduction()),
            ]
        },
    ]


def _leaders(board: Board) -> list[dict[str, Any]]:
    """Each division's, from the first suite that ranks it."""
    leaders = []
    for division in DIVISIONS:
        for suite in board.suites:
            if tied := suite.leaders[suite.leaders["division"] == division].to_dict("records"):
                leaders.append({"division": division, "suite": suite.name, "tied": tied})
                break
    return leaders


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


def _in_order(board: Board) -> list[tuple[str, dict[str, Any]]]:
    by_name = sorted(board.techniques.items())
    return [each for division in DIVISIONS for each in by_name if each[1]["division"] == division]


def _technique_pages(writer: Writer, techniques: dict[str, dict[str, Any]]) -> Navigation:
    infos = {name: values["info"] for name, values in techniques.items()}
    navigation: Navigation = [
        {"All": writer.page("techniques.md", infos=infos, divisions=DIVISIONS)}
    ]
    for division, names in itertools.groupby(infos, lambda name: infos[name]["division"]):
        pages = [
            {n: writer.page("technique.md", f"technique-{n}.md", **techniques[n])} for n in names
        ]
        navigation.append({division: pages})
    return navigation


def _paper_pages(writer: Writer, found: Reproduction) -> Navigation:
    charts = {
        cost: comparison_charts(comparison, "ar", "asslar")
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
    }
    return [
        {"Case study": writer.page("case-study.md", study=found.case_study, charts=charts)},
        {"Reproduction": writer.page("reproduction.md", **reproduction)},
    ]
