"""Tables for other programs. Names come from strangers, so each format keeps them as text."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from readoutbench._base.errors import UserError, unknown
from readoutbench._base.files import replacing
from readoutbench._results.parquet import write_parquet

_TEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"[": "{[}", "*": "{*}"}  # after a line's closing \\ these would be read as its options
)
_TEX_GROUPS = ["suite", "suite_version", "tier", "division"]
_TEX_FIGURES = ["rank", "technique", "settings", "speedup", "interval", "quality", "status"]


def export(table: pd.DataFrame, path: str | Path) -> None:
    """Write a table from `rank` or `load_results` as `.csv`, `.parquet` or `.tex`."""
    path = Path(path)
    if path.suffix.lower() not in _WRITERS:
        raise UserError(f"{path}: {unknown('kind of file', path.suffix, _WRITERS)}")
    with replacing(path) as scratch:
        _WRITERS[path.suffix.lower()](table, scratch)


def _csv(table: pd.DataFrame, path: Path) -> None:
    def inert(value: Any) -> Any:
        starts_a_formula = isinstance(value, str) and value.lstrip()[:1] in tuple("=+-@")
        return f"'{value}" if starts_a_formula else value

    # With the byte-order mark, Excel reads accents rightly.
    table.map(inert).rename(columns=inert).to_csv(path, index=False, encoding="utf-8-sig")


def _latex(table: pd.DataFrame, path: Path) -> None:
    def cell(value: Any) -> str:
        return "--" if pd.isna(value) else " ".join(str(value).split()).translate(_TEX_ESCAPES)

    comments = []
    if {*_TEX_GROUPS, "speedup_low"} <= set(table.columns):  # the ranking is wider than any page
        low, high = (_fixed(table[f"speedup_{end}"]) for end in ("low", "high"))
        varying = [name for name in _TEX_GROUPS if table[name].nunique() != 1]
        comments = [f"% {n}: {cell(table[n].iloc[0])}" for n in _TEX_GROUPS if n not in varying]
        energy = ["joules"] if "joules" in table and table["joules"].notna().any() else []
        table = table.assign(interval=low + "--" + high)[[*varying, *_TEX_FIGURES, *energy]]
    alignment = "".join("r" if pd.api.types.is_numeric_dtype(t) else "l" for t in table.dtypes)
    columns = [
        _fixed(column) if column.dtype.kind == "f" else column for _, column in table.items()
    ]
    heading, *rows = (
        " & ".join(map(cell, row)) + r" \\"
        for row in [tuple(table.columns), *zip(*columns, strict=True)]
    )
    body = [r"\hline", heading, r"\hline", *rows, r"\hline"]
    lines = [*comments, rf"\begin{{tabular}}{{{alignment}}}", *body, r"\end{tabular}", ""]
    path.write_text("\n".join(lines), encoding="utf-8")


def _fixed(column: "pd.Series[float]") -> "pd.Series[str]":
    """The same decimals down a column, so that its points line up."""
    largest = column.abs().max()
    style = ".3e" if 0 < largest < 1e-3 else ".4f" if largest <= 1 else ".2f"
    return column.map(lambda value: f"{value:{style}}", na_action="ignore").astype("string")


_WRITERS: dict[str, Callable[[pd.DataFrame, Path], None]] = {
    ".csv": _csv,
    ".parquet": write_parquet,
    ".tex": _latex,
}
