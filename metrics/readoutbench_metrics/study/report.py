"""Running the study, and laying its figures beside the thesis's."""

import math
import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from rich.console import Console
from rich.progress import track

import readoutbench as rb
from readoutbench_metrics.study import thesis
from readoutbench_metrics.study.distortions import DISTORTIONS, STEPS
from readoutbench_metrics.study.response import respond

Finding = dict[str, Any]

_TITLES = {
    "monotonic": (
        "Is it monotonic? If not, its largest reversal as a share of its range (thesis, table 4.4)"
    ),
    "sensitivity": (
        "Sensitivity: the change from first to last value, over the first (thesis, table 4.5)"
    ),
    "linearity": "Linearity: R² of a straight line (thesis, table 4.6)",
}
_CAVEAT = (
    "The thesis's figures are in brackets. They need not equal ours: it used Lena, MATLAB's own\n"
    "BRISQUE and NIQE models, and ranges of distortion that it does not state."
)


def choose_metrics(names: Sequence[str]) -> list[str]:
    """Return the metrics that were asked for, or else those of the thesis that are available."""
    chosen = []
    for metric in map(rb.find_metric, names or thesis.METRICS):
        if metric.needs == "sensor":
            raise rb.UserError(
                f"{metric.name} needs a simulated sensor; choose a metric that needs only images"
            )
        if reason := metric.unavailable():
            if names:
                raise rb.UserError(reason)
            print(f"A metric is left out: {reason}", file=sys.stderr)
        else:
            chosen.append(metric.name)
    return chosen


def investigate(image: rb.Image, metrics: Sequence[str]) -> list[Finding]:
    findings = []
    console = Console(stderr=True)
    for distortion in DISTORTIONS:
        series = track(
            distortion.series(image.pixels, image.bits),
            distortion.name,
            total=STEPS,
            console=console,
            transient=True,
            disable=not console.is_terminal,
        )
        findings += [
            {
                "distortion": distortion.name,
                "metric": metric,
                **asdict(response.figures()),
                "thesis": asdict(thesis.published(metric, distortion.name)),
                "parameter": distortion.parameter,
                "amounts": distortion.amounts,
                **asdict(response),
            }
            for metric, response in respond(metrics, series, image).items()
        ]
    return findings


def print_findings(findings: Sequence[Finding]) -> None:
    for figure, title in _TITLES.items():
        rows: dict[str, list[str]] = {}
        for finding in findings:
            rows.setdefault(finding["metric"], []).append(_cell(finding, figure))
        headings = ["metric", *(each.name.replace("-", " ") for each in DISTORTIONS)]
        rb.print_table(headings, [[metric, *cells] for metric, cells in rows.items()], title=title)
    for finding in findings:
        if gaps := finding["values"].count(None):
            note = (
                f"{finding['distortion']}: {gaps} of {STEPS} steps are left out: "
                f"{finding['reason']}"
            )
            print(note, file=sys.stderr)
    print(_CAVEAT)


def _cell(finding: Finding, figure: str) -> str:
    ours, theirs = finding[figure], finding["thesis"][figure]
    text = f"no, {math.ceil(finding['reversal'])}%" if ours is False else _word(ours)
    return text if theirs is None else f"{text} ({_word(theirs)})"


def _word(figure: float | None) -> str:
    if isinstance(figure, bool):
        return "yes" if figure else "no"
    return "–" if figure is None else f"{figure:.0f}%"
