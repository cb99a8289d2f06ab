"""The Pareto plot and the ramp, and the LaTeX that places them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from readoutbench import plots, tex
from readoutbench_leaderboard import wording
from readoutbench_leaderboard.manuscript.selection import Selection
from readoutbench_leaderboard.pareto import frontiers, pareto_chart

PARETO, RAMP = "pareto.pdf", "ramp.pdf"

_MOST_RIVALS = 4  # more cannot be told apart in one column


@dataclass(frozen=True)
class Figure:
    file: str
    chart: plots.Chart
    caption: str

    def latex(self) -> str:
        lines = [
            r"\begin{figure}[!t]",
            r"\centering",
            rf"\includegraphics[width=\columnwidth]{{{self.file}}}",
            rf"\caption{{{tex.text(self.caption, breakable=True)}}}",
            rf"\label{{fig:readoutbench-{self.file.removesuffix('.pdf')}}}",
            r"\end{figure}",
        ]
        return "\n".join(lines) + "\n"


def figures(selection: Selection) -> list[Figure]:
    """Return the figures that the results hold enough for."""
    return [*_pareto(selection), *_ramp(selection)]


def _pareto(selection: Selection) -> Iterator[Figure]:
    table = selection.suite.ranking
    mine, baseline = table["technique"].isin(selection.mine), table["baseline"]
    rival = ~mine & ~baseline
    shown = mine | (baseline & table["rank"].notna()) | (rival & (rival.cumsum() <= _MOST_RIVALS))
    if not (lines := frontiers(replace(selection.suite, ranking=table[shown]))):
        return
    names = {row["technique"]: wording.name_of(row) for row in selection.rows}
    series = [
        replace(each, name=f"{names[each.name]} (this work)", bold=True)
        if each.name in selection.mine
        else replace(each, name=names[each.name])
        for each in lines.values()
    ]
    metric = selection.suite.graded_tiers[0]["metric"]
    label, unit = wording.spelt_out(metric), wording.unit_of(metric)
    marks = [selection.tier["limit"]] if selection.tier["metric"] else []
    caption = (
        f"Speed-up against {label} on the suite “{selection.suite.name}”, with a "
        f"{selection.line_time} line time. Each line joins those measured settings of a converter "
        "that none of its others beats on both counts."
        + " The dotted vertical line is the tier." * len(marks)
        + f" Only the first {_MOST_RIVALS} rivals are drawn." * bool(rival.sum() > _MOST_RIVALS)
    )
    across = f"{selection.suite.judged_by.capitalize()} {label}" + f" ({unit})" * bool(unit)
    chart = pareto_chart(selection.suite, series, "Speed-up over the plain ramp (×)")
    yield Figure(PARETO, replace(chart, x_label=across, x_marks=marks), caption)


def _ramp(selection: Selection) -> Iterator[Figure]:
    candidates = selection.featured if selection.mine else selection.rows
    for row in candidates:
        if (exhibit := selection.info(row)["exhibit"]) and exhibit["ramps"]:
            lines = [(curve["x"], curve["y"]) for curve in exhibit["ramps"]]
            chart = plots.ramp_chart("", lines, exhibit["row_quantiles"])
            series = [replace(each, name=each.name.capitalize()) for each in chart.series]
            series[-1] = replace(series[-1], name="Quantiles of the row's pixels")
            caption = (
                f"{wording.name_of(row)} ({wording.settings_of(exhibit['settings'])}): the "
                f"reference while it converts row {exhibit['row'] + 1} of the scene "
                f"“{selection.facts['showcase']}”."
            ) + " The columns run from the darkest to the brightest." * (len(lines) > 1)
            chart = replace(chart, series=series, x_label="Time (clocks)", y_label="Level (codes)")
            yield Figure(RAMP, chart, caption)
            return
