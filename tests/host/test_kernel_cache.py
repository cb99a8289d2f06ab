"""Compiled code is reused until anything that went into it changes."""

import os
import subprocess
import sys

import pytest

from support import write

OUTER = """
import numpy as np
import readoutbench as rb
import elsewhere
from mine.inner import inner

TABLE = np.loadtxt("table.txt")

@rb.kernel
def outer():
    return inner() + elsewhere.far() + TABLE[0]
"""
KERNEL = "import readoutbench as rb\n@rb.kernel\ndef {}(): return {}"
CALL = "from mine.outer import outer; print(outer(), len(outer.stats.cache_hits))"


@pytest.fixture
def call(tmp_path):
    write(tmp_path / "mine" / "__init__.py", "")
    write(tmp_path / "mine" / "outer.py", OUTER)
    write(tmp_path / "mine" / "inner.py", KERNEL.format("inner", 1))
    write(tmp_path / "elsewhere.py", KERNEL.format("far", 10))
    write(tmp_path / "table.txt", "100 0")

    def value_and_hits():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        words = [sys.executable, "-B", "-c", CALL]
        return subprocess.check_output(words, cwd=tmp_path, env=environment, text=True).strip()

    return value_and_hits


def test_each_edit_is_compiled_once(call, tmp_path):
    assert [call(), call()] == ["111.0 0", "111.0 1"]
    write(tmp_path / "mine" / "inner.py", KERNEL.format("inner", 2))
    assert call() == "112.0 0"
    write(tmp_path / "elsewhere.py", KERNEL.format("far", 20))
    assert call() == "122.0 0"
    write(tmp_path / "table.txt", "200 0")
    assert [call(), call()] == ["222.0 0", "222.0 1"]
    for kept in tmp_path.glob("cache/*/outer.*"):
        kept.write_bytes(kept.read_bytes()[:100])
    assert call() == "222.0 0"
