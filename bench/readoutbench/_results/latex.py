"""Tables as LaTeX. The ranking is wider than any page, so it is cut down to one column."""

from pathlib import Path
from typing import Any

import pandas as pd

from readoutbench import tex
from readoutbench._base.release import RELEASE

_GROUPS = ["suite", "suite_version", "tier", "division", "line_time"]
_SHOWN = ["rank", "technique", "settings", "status", "speedup_low", "speedup_high", "quality"]


def write_latex(table: pd.DataFrame, path: Path) -> None:
    is_ranking = {*_GROUPS, *_SHOWN, "speedup_at_tier"} <= set(table.columns)
    measured = sorted(table["release"].dropna().unique()) if "release" in table else []
    release = f"readoutbench {RELEASE}"
    if set(measured) - {RELEASE}:
        release += f", from results of {' and '.join(map(str, measured))}"
    body = _ranking(table, release) if is_ranking else _plain(table)
    path.write_text(f"% {tex.text(release)}\n{body}", encoding="utf-8")


def _ranking(table: pd.DataFrame, release: str) -> str:
    table = table.reset_index(drop=True)
    shared = [name for name in _GROUPS if table[name].nunique() == 1]
    varying = [name for name in _GROUPS if name not in shared]
    figures = {
        ("speed-up", "at the tier"): _fixed(table["speedup_at_tier"]),
        (r"95\%", "interval"): _fixed(table["speedup_low"]) + "–" + _fixed(table["speedup_high"]),
        ("quality", "measured"): _fixed(table["quality"]),
    }
    costs = {"cost_at_tier": ("cost", "at the tier"), "joules": ("joules", "measured")}
    for name in [name for name in costs if name in table and table[name].notna().any()][:1]:
        figures[costs[name]] = _fixed(table[name])
    rows: list[list[str] | str] = []
    group = ""
    for index, row in enumerate(table.to_dict("records")):
        if group != (group := ", ".join(f"{n.replace('_', ' ')} {row[n]}" for n in varying)):
            rows.append(tex.text(group, breakable=True))
        status = "" if row["status"] == "refereed" else row["status"]
        if row.get("draws_unmet", 0) > 0 and pd.isna(row["speedup_low"]):
            status += f" misses the tier in {100 * row['draws_unmet']:.2g}% of the draws"
        settings = "" if pd.isna(row["settings"]) else row["settings"].replace(",", ", ")
        hardware = row["hardware"] if isinstance(row.get("hardware"), str) else ""
        name, more = (
            tex.text(each, breakable=True)
            for each in (
                row["technique"],
                "; ".join(filter(None, [hardware, settings, status.strip()])),
            )
        )
        rank = _cell(row.get("place") or row["rank"])
        label = name + rf" {{\scriptsize({more})}}" * bool(more)
        rows.append([rank, label, *(_cell(column[index]) for column in figures.values())])
    first, second = zip(
        ("rank", ""), ("converter", "(hardware; best setting)"), *figures, strict=True
    )
    comments = "".join(f"% {name}: {_cell(table[name].iloc[0])}\n" for name in shared)
    return comments + tex.column_table([first, second], [*rows, tex.text(release)])


def _plain(table: pd.DataFrame) -> str:
    alignment = "".join("r" if pd.api.types.is_numeric_dtype(t) else "l" for t in table.dtypes)
    columns = [
        _fixed(column) if column.dtype.kind == "f" else column for _, column in table.items()
    ]
    heading, *rows = (
        " & ".join(map(_cell, row)) + r" \\"
        for row in [tuple(table.columns), *zip(*columns, strict=True)]
    )
    body = [r"\hline", heading, r"\hline", *rows, r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{alignment}}}", *body, r"\end{tabular}", ""])


def _cell(value: Any) -> str:
    return "--" if pd.isna(value) else tex.text(str(value))


def _fixed(column: "pd.Series[float]") -> "pd.Series[str]":
    """Give a column the same decimals throughout, so that its points line up."""
    largest = column.abs().max()
    style = ".3e" if 0 < largest < 1e-3 else ".4f" if largest <= 1 else ".2f"
    return column.map(lambda value: f"{value:{style}}", na_action="ignore").astype("string")
