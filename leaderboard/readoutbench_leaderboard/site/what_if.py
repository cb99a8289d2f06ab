"""The summaries that `readoutbench what-if` has left, as tables, curves and sentences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any

from readoutbench.plots import Chart, Series
from readoutbench_leaderboard.board import COLUMN_DIVISIONS, Row, Suite
from readoutbench_leaderboard.site.leads import Stage, changes_of_lead
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.site.one_axis import Race, firsts, published_ramp, worth_drawing
from readoutbench_leaderboard.wording import number, spelt_out

ALL = "all column converters"
_MOST_SERIES = 10  # there are no more colours
_KEYS = {
    "slew": "slew: the most codes that a reference can move in a clock",
    "settling": "settling: the reference's time constant, in clocks",
    "latency": "latency: clocks from a step until its answer can steer anything",
    "delay_spread": "delay spread between the columns, in clocks rms",
    "row_overhead": "row overhead, in clocks",
}
_FIGURES = {"speedup": "speed-up", "frame_rate": "frames a second, best single setting"}


@dataclass(frozen=True)
class Panel:
    """One division, or all that share a time axis, under one line time."""

    division: str
    line_time: str
    lines: list[dict[str, Any]]
    chart: Chart
    sentences: list[str]
    best: list[float | None] = field(default_factory=list)
    """Over several divisions, where ranks mean nothing: the best figure at each value."""


@dataclass(frozen=True)
class Section:
    suite: Suite
    summary: dict[str, Any]
    values: list[str]
    figure: str
    panels: list[Panel] = field(default_factory=list)

    def shown(self, figure: float) -> str:
        if self.summary["figure"] == "joules":
            return f"{figure:.3g}"
        return number(figure) + "×" * (self.summary["figure"] == "speedup")


def sections(suite: Suite, names: Names) -> Iterator[Section]:
    for stored in suite.facts["what_if"]:
        summary = _in_order(stored)
        values = [each if isinstance(each, str) else f"{each:g}" for each in summary["values"]]
        figure = _FIGURES.get(summary["figure"], f"{spelt_out(summary['figure'])} a pixel")
        section = Section(suite, summary, values, figure)
        divisions = [*dict.fromkeys(line["division"] for line in summary["lines"])]
        columns = [division for division in divisions if division in COLUMN_DIVISIONS]
        # A curve over the rule of settling leaves the one time axis.
        if suite.has_one_axis and summary["key"] != "settle_to" and len(columns) > 1:
            section.panels.append(_panel_of_all(section, suite.line_time, names))
            divisions = [division for division in divisions if division not in columns]
        section.panels.extend(_panel(section, each, suite.line_time, names) for each in divisions)
        yield section


def _in_order(summary: dict[str, Any]) -> dict[str, Any]:
    """Sort a summary's values, since a curve and a sentence run from low to high."""
    values = summary["values"]
    places = sorted(range(len(values)), key=lambda n: (isinstance(values[n], str), values[n]))
    lines = [
        line | {key: [line[key][n] for n in places] for key in ("ranks", "figures")}
        for line in summary["lines"]
    ]
    return summary | {"values": [values[n] for n in places], "lines": lines}


def _panel(section: Section, division: str, line_time: str, names: Names) -> Panel:
    lines = _lines(section, [division], line_time)
    most = len(section.summary["lines"])
    lines.sort(key=lambda line: sum(rank or most for rank in line["ranks"]))
    chart = _chart(section, division, line_time, lines[:_MOST_SERIES], names)
    sentences = [*changes_of_lead(_stages(section, lines), names, in_order=True)]
    return Panel(division, line_time, lines, chart, sentences)


def _panel_of_all(section: Section, line_time: str, names: Names) -> Panel:
    lines = _lines(section, COLUMN_DIVISIONS, line_time)
    stages = _stages(section, lines)
    for stage in stages:  # all figures but those of speed are costs
        stage.rows.sort(key=itemgetter("figure"), reverse=section.summary["figure"] in _FIGURES)
    order = [row["technique"] for stage in stages for row in stage.rows]
    lines.sort(key=lambda line: order.index(line["technique"]))
    told_of = [
        row["technique"]
        for stage in stages
        for row in (*firsts(stage.rows).values(), published_ramp(stage.rows, names))
        if row
    ]
    drawn = [*dict.fromkeys(told_of + worth_drawing(lines, names))][:_MOST_SERIES]
    chart = _chart(section, ALL, line_time, [x for x in lines if x["technique"] in drawn], names)
    # Divisions lie far apart, and the slower ones would crowd at the foot of a linear axis.
    spread = all(row["figure"] > 0 for stage in stages for row in stage.rows)
    chart = replace(chart, log_y=spread, y_from_zero=not spread)
    best = [stage.rows[0]["figure"] if stage.rows else None for stage in stages]
    return Panel(
        ALL, line_time, lines, chart, [*Race(stages, names, section.shown).sentences()], best
    )


def _lines(section: Section, divisions: Sequence[str], line_time: str) -> list[Row]:
    lines = section.summary["lines"]
    return [x for x in lines if x["division"] in divisions and x["line_time"] == line_time]


def _stages(section: Section, lines: list[Row]) -> list[Stage]:
    key = spelt_out(section.summary["key"])
    return [
        Stage(
            f"{key} {value}",
            [
                x | {"rank": x["ranks"][n], "figure": x["figures"][n]}
                for x in lines
                if x["ranks"][n]
            ],
        )
        for n, value in enumerate(section.values)
    ]


def _chart(section: Section, of: str, line_time: str, lines: list[Row], names: Names) -> Chart:
    summary = section.summary
    series = [
        Series(
            names.plain(line["technique"])[:70],
            summary["values"],
            line["figures"],
            "line and points",
            muted=names.is_baseline(line["technique"]),
        )
        for line in lines
    ]
    title = f"{section.suite.name}, {of}, {summary['tier']}, {line_time} line time"
    across = _KEYS.get(summary["key"], spelt_out(summary["key"]))
    return Chart(title, across, section.figure, series, y_from_zero=True, size=(6.4, 3.6))
