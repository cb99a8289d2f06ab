"""Parquet is written by arro3, and read back here by pyarrow, another implementation."""

import numpy as np
import pandas as pd
import pyarrow.parquet
import pytest

import readoutbench as rb
from support import ROOT

NOON, PAUSE = pd.Timestamp("2020-02-29 12:00"), pd.Timedelta("3ms")


@pytest.mark.parametrize(
    ("column", "kind", "values"),
    [
        (pd.Series(["Größe", None, ""]), "string", ["Größe", None, ""]),
        (pd.Series([None, None]), "string", [None, None]),
        (pd.Series([0.1, np.nan, np.inf]), "double", [0.1, None, np.inf]),
        (pd.Series([np.nan]), "double", [None]),
        (pd.Series([0.5], dtype="float16"), "float", [0.5]),
        (pd.Series([2**53 + 1, None], dtype="Int64"), "int64", [2**53 + 1, None]),
        (pd.Series([255], dtype="uint8"), "uint8", [255]),
        (pd.Series([True, False]), "bool", [True, False]),
        (pd.Series([True, None]), "bool", [True, None]),
        (pd.Series(["a", None], dtype="category"), "string", ["a", None]),
        (pd.Series([NOON, None], dtype="datetime64[s]"), "timestamp[ms]", [NOON, None]),
        (
            pd.Series([NOON], dtype="datetime64[us]").dt.tz_localize("+01:00"),
            "timestamp[us, tz=UTC]",
            [pd.Timestamp("2020-02-29 11:00Z")],
        ),
        (
            pd.Series([PAUSE, None], dtype="m8[ms]"),
            "duration[ms]",
            [PAUSE, None],
        ),
        (pd.Series([], dtype="int64"), "int64", []),
    ],
)
def test_types_and_gaps(tmp_path, column, kind, values):
    rb.export(pd.DataFrame({"x": column}), tmp_path / "t.parquet")
    read = pyarrow.parquet.read_table(tmp_path / "t.parquet")
    assert (str(read["x"].type), read["x"].to_pylist()) == (kind, values)
    assert list(read.to_pandas()["x"].isna()) == list(column.isna())


def test_pandas_gets_the_published_ranking_back(tmp_path):
    ranking = rb.rank(ROOT / "leaderboard" / "results" / "hdr")
    assert ranking["rank"].dtype == "Int64"
    assert ranking["rank"].isna().any()
    rb.export(ranking, tmp_path / "t.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "t.parquet"), ranking)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame({"note": ["a", 1.5]}), "column note holds mixed values"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "a name of its own"),
    ],
)
def test_what_parquet_cannot_hold_is_refused(tmp_path, table, message):
    with pytest.raises(rb.UserError, match=message):
        rb.export(table, tmp_path / "t.parquet")
    assert not list(tmp_path.iterdir())
