"""The ranking as a table for one column."""

from collections.abc import Iterator

from readoutbench import tex
from readoutbench_leaderboard import wording
from readoutbench_leaderboard.board import Row
from readoutbench_leaderboard.manuscript.bibliography import Bibliography
from readoutbench_leaderboard.manuscript.selection import Selection
from readoutbench_leaderboard.project import PACKAGE
from readoutbench_leaderboard.wording import figure

LABEL = "tab:readoutbench"

Column = tuple[str, str, list[str]]
"""The two lines of its heading, and its cells."""


def table(selection: Selection, bibliography: Bibliography) -> str:
    rows, columns = selection.rows, list(_figures(selection))
    notes = list(dict.fromkeys(note for row in rows for note in _notes(row, selection)))
    heading = [
        ["Rank", "Converter", *(tex.text(column[0]) for column in columns)],
        ["", "", *(tex.text(column[1]) for column in columns)],
    ]
    body = [
        _cells(row, [column[2][index] for column in columns], selection)
        for index, row in enumerate(rows)
    ]
    for row, cells in zip(rows, body, strict=True):
        marks = ",".join(sorted(_mark(notes.index(note)) for note in _notes(row, selection)))
        cells[1] += _raised(marks) * bool(marks) + bibliography.cite(row)
        if row["hardware"]:
            cells[1] += rf" {{\scriptsize({tex.text(row['hardware'], breakable=True)})}}"
    caption = tex.text(
        f"The {selection.division} converters on the suite “{selection.suite.name}”", breakable=True
    )
    demand = f"({wording.demand_of(selection.tier, selection.suite)})"
    # Small capitals would make DB of dB.
    caption += rf" \textnormal{{{tex.text(demand, breakable=True)}}}"
    footnotes = [*map(tex.text, _legend(selection))]
    footnotes += [_raised(_mark(at)) + tex.text(n, breakable=True) for at, n in enumerate(notes)]
    lines = [
        r"\begin{table}[!t]",
        rf"\caption{{{caption}}}",
        rf"\label{{{LABEL}}}",
        r"\centering",
        tex.column_table(heading, body) + r"\par\smallskip",
        r"\parbox{252pt}{\scriptsize\raggedright",
        *footnotes,
        "}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _cells(row: Row, figures: list[str], selection: Selection) -> list[str]:
    mine = row["technique"] in selection.mine
    cells = [
        row["place"].replace("-", "--") or "--",
        tex.text(wording.name_of(row) + " (this work)" * mine, breakable=True),
        *map(tex.text, figures),
    ]
    return [rf"\textbf{{{cell}}}" if mine else cell for cell in cells]


def _figures(selection: Selection) -> Iterator[Column]:
    rows, rank_by = selection.rows, selection.facts["rank_by"]
    if rank_by != "speedup":
        unit, size = wording.cost_unit(rank_by, rows)
        heading = ("Energy", f"({unit}/pixel)") if rank_by == "joules" else ("Count", "(per pixel)")
        yield *heading, [figure(row["cost_at_tier"] / size) for row in rows]
    yield "Speed-up", "(×)", [figure(row["speedup_at_tier"]) for row in rows]
    if selection.has_intervals:
        yield "95% interval", "(×)", [wording.interval_of(row) for row in rows]
    if rank_by == "speedup":
        other = _other_line_time(selection)
        yield other.capitalize(), "line (×)", [figure(row[f"{other}_line_speedup"]) for row in rows]


def _other_line_time(selection: Selection) -> str:
    return "fixed" if selection.line_time == "variable" else "variable"


def _legend(selection: Selection) -> Iterator[str]:
    speedup = f"Speed-up is over the plain ramp, with a {selection.line_time} line time"
    if (rank_by := selection.facts["rank_by"]) == "speedup":
        yield f"{speedup}; the last column has it with a {_other_line_time(selection)} one."
    else:
        cost = "energy" if rank_by == "joules" else f"the count of {wording.spelt_out(rank_by)}"
        yield f"Ranked by {cost}. {speedup}."
    if any("(" in row["place"] for row in selection.rows):
        yield "A range in brackets gives the ranks that other scenes might give."
    if selection.missing:
        rivals = wording.counted(len(selection.missing), "published converter")
        yield f"Rivals are missing: {rivals}."


def _notes(row: Row, selection: Selection) -> list[str]:
    info = selection.info(row)
    notes = [f"not ranked: {row['reason']}" if row["reason"] else ""]
    notes += row["flags"].split("; ")
    if row["technique"] == "ssr" and row["speedup_at_tier"] > 1:
        notes.append("the plain ramp, with a step of more than one code")
    if row["status"] == "declared" and not row["reason"]:
        notes.append("its clocks are declared, not counted by the referee")
    if info["listed_as"] == "control":
        notes.append("a reference point, which only serves to explain another's gain")
    if info["listed_as"] == "proposal" and row["technique"] not in selection.mine:
        own = " of the benchmark's own authors" * (info["package"] == PACKAGE)
        notes.append(f"a proposal{own}, without silicon")
    if info["published"]:
        notes.append("from the published leaderboard")
    if row["unverified"]:
        notes.append("results taken in without verification")
    return [f"{note[0].upper()}{note[1:]}." for note in notes if note]


def _mark(index: int) -> str:
    return chr(ord("a") + index % 26) * (index // 26 + 1)


def _raised(marks: str) -> str:
    return rf"\textsuperscript{{{marks}}}"
