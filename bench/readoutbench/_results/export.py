"""Tables for other programs. Names come from strangers, so each format keeps them as text."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from readoutbench._base.errors import UserError, unknown
from readoutbench._base.files import replacing
from readoutbench._results.latex import write_latex
from readoutbench._results.parquet import write_parquet

_FORMULA_SIGNS = tuple("=+-@")


def export(table: pd.DataFrame, path: str | Path) -> None:
    """Write a table from `rank` or `load_results` as `.csv`, `.parquet` or `.tex`."""
    path = Path(path)
    if path.suffix.lower() not in _WRITERS:
        raise UserError(f"{path}: {unknown('kind of file', path.suffix, _WRITERS)}")
    with replacing(path) as scratch:
        _WRITERS[path.suffix.lower()](table, scratch)


def _csv(table: pd.DataFrame, path: Path) -> None:
    def inert(value: Any) -> Any:
        starts_a_formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA_SIGNS)
        return f"'{value}" if starts_a_formula else value

    def for_writing(column: pd.Series) -> pd.Series:
        if column.dtype == float:
            return column.astype(object)  # the same text, in half the time
        return column if pd.api.types.is_numeric_dtype(column) else column.map(inert)

    safe = table.apply(for_writing)
    # With the byte-order mark, Excel reads accents rightly.
    safe.rename(columns=inert).to_csv(path, index=False, encoding="utf-8-sig")


_WRITERS: dict[str, Callable[[pd.DataFrame, Path], None]] = {
    ".csv": _csv,
    ".parquet": write_parquet,
    ".tex": write_latex,
}
