"""Parquet, through arro3. pandas's own writer needs pyarrow, which is five times its size."""

from __future__ import annotations

import io
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from readoutbench._base.errors import UserError

if TYPE_CHECKING:
    from arro3.core import Array

_BY_CONTENT = {
    "string": "string",
    "empty": "string",
    "bytes": "binary",
    "boolean": "bool",
    "integer": "int64",
    "floating": "float64",
    "mixed-integer-float": "float64",
}


def write_parquet(table: pd.DataFrame, path: Path) -> None:
    import arro3.io
    from arro3.core import Table

    names = [str(name) for name in table.columns]
    if not names or len(set(names)) < len(names):
        raise UserError("Parquet needs one column or more, each with a name of its own")
    columns = [_plain(column) for _, column in table.items()]
    note = {"pandas": json.dumps(_note_for_pandas(names, columns))}
    arrow = Table.from_arrays(list(map(_array, columns)), names=names, metadata=note)
    # Made in memory, so that a full disk is reported as for any other file.
    buffer = io.BytesIO()
    arro3.io.write_parquet(arrow, buffer, compression="snappy", key_value_metadata=note)
    path.write_bytes(buffer.getvalue())


def _plain(column: pd.Series[Any]) -> pd.Series[Any]:
    """Turn categories into their values, and half precision and seconds into finer types."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.astype(object)
    if column.dtype.kind == "M" and column.dt.unit == "s":
        return column.dt.as_unit("ms")
    return column.astype("float32") if column.dtype == "float16" else column


def _array(column: pd.Series[Any]) -> Array:
    from arro3.core import Array, DataType

    def filled(values: pd.Series[Any], kind: str) -> Array:
        cells = zip(values.tolist(), column.isna(), strict=True)
        return Array([None if gap else value for value, gap in cells], getattr(DataType, kind)())

    if column.dtype.kind in "mM":
        ticks = filled(column.astype("int64"), "int64")
        unit: Any = column.dt.unit
        if column.dtype.kind == "m":
            return ticks.cast(DataType.duration(unit))
        return ticks.cast(DataType.timestamp(unit, tz="UTC" if column.dt.tz else None))
    if column.dtype.kind in "biuf":
        return filled(column, getattr(column.dtype, "numpy_dtype", column.dtype).name)
    content = pd.api.types.infer_dtype(column.dropna())
    if content not in _BY_CONTENT:
        raise UserError(
            f"the column {column.name} holds {content} values; for Parquet, make it text or numbers"
        )
    return filled(column, _BY_CONTENT[content])


def _note_for_pandas(names: list[str], columns: list[pd.Series[Any]]) -> dict[str, Any]:
    """Return the note that stops pandas reading integers with gaps, like ranks, as floats."""
    described = [
        {
            "name": name,
            "field_name": name,
            "pandas_type": "object",
            "numpy_type": "object" if column.dtype.kind in "mM" else str(column.dtype),
            "metadata": None,
        }
        for name, column in zip(names, columns, strict=True)
    ]
    return {"index_columns": [], "column_indexes": [], "columns": described}
