"""The summaries that `readoutbench what-if` has left, as tables, curves and sentences."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from readoutbench.plots import Chart, Series
from readoutbench_leaderboard.manuscript.wording import spelt_out
from readoutbench_leaderboard.site.board import LINE_TIMES, Suite
from readoutbench_leaderboard.site.charts import MOST_SERIES, SIZE, named
from readoutbench_leaderboard.site.leads import Stage, changes_of_lead
from readoutbench_leaderboard.site.names import Names

_KEYS = {
    "slew": "slew: the most codes that a reference can move in a clock",
    "settling": "settling: the reference's time constant, in clocks",
    "row_overhead": "row overhead, in clocks",
}
_FIGURES = {"speedup": "speed-up at the tier", "frame_rate": "frames a second, best single setting"}


@dataclass(frozen=True)
class Panel:
    """One division under one line time."""

    division: str
    line_time: str
    lines: list[dict[str, Any]]
    chart: Chart
    sentences: list[str]


@dataclass(frozen=True)
class Section:
    suite: Suite
    summary: dict[str, Any]
    values: list[str]
    figure: str
    panels: list[Panel] = field(default_factory=list)


def sections(suite: Suite, names: Names) -> Iterator[Section]:
    for stored in suite.facts["what_if"]:
        summary = _in_order(stored)
        values = [each if isinstance(each, str) else f"{each:g}" for each in summary["values"]]
        figure = _FIGURES.get(summary["figure"], f"{spelt_out(summary['figure'])} a pixel")
        section = Section(suite, summary, values, figure)
        for division in dict.fromkeys(line["division"] for line in summary["lines"]):
            section.panels.extend(_panel(section, division, each, names) for each in LINE_TIMES)
        yield section


def _in_order(summary: dict[str, Any]) -> dict[str, Any]:
    """Values may be given in any order, but a curve and a sentence run from low to high."""
    values = summary["values"]
    places = sorted(range(len(values)), key=lambda n: (isinstance(values[n], str), values[n]))
    lines = [
        line | {key: [line[key][n] for n in places] for key in ("ranks", "figures")}
        for line in summary["lines"]
    ]
    return summary | {"values": [values[n] for n in places], "lines": lines}


def _panel(section: Section, division: str, line_time: str, names: Names) -> Panel:
    summary, key = section.summary, spelt_out(section.summary["key"])
    lines = [
        line
        for line in summary["lines"]
        if (line["division"], line["line_time"]) == (division, line_time)
    ]
    lines.sort(key=lambda line: sum(rank or len(summary["lines"]) for rank in line["ranks"]))
    stages = [
        Stage(f"{key} {value}", [{**x, "rank": x["ranks"][n]} for x in lines if x["ranks"][n]])
        for n, value in enumerate(section.values)
    ]
    infos = section.suite.facts["techniques"]
    series = [
        Series(
            line["technique"],
            summary["values"],
            line["figures"],
            "line and points",
            muted=infos.get(line["technique"], {}).get("baseline", False),
        )
        for line in lines[:MOST_SERIES]
    ]
    title = f"{section.suite.name}, {division}, {summary['tier']}, {line_time} line time"
    across = _KEYS.get(summary["key"], key)
    chart = Chart(title, across, section.figure, series, y_from_zero=True, size=SIZE)
    sentences = [*changes_of_lead(stages, names, in_order=True)]
    return Panel(division, line_time, lines, named(chart, section.suite, names), sentences)
