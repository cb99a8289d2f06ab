import os
import shutil

import pytest


@pytest.fixture(autouse=True)
def octave(monkeypatch):
    if not (path := shutil.which("octave-cli")):
        if os.environ.get("READOUTBENCH_REQUIRE_OCTAVE"):
            pytest.fail("READOUTBENCH_REQUIRE_OCTAVE is set, and octave-cli is not on the path")
        pytest.skip("octave-cli is not on the path")
    monkeypatch.setenv("READOUTBENCH_MATLAB", path)
    return path
