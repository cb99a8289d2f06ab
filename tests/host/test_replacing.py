"""On Windows, a file cannot be replaced while another program has it open."""

import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import readoutbench as rb
from readoutbench._base import files


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Replace an old file despite so many refusals, and return the seconds of waiting."""
    (tmp_path / "a").write_bytes(b"old")
    replace, pauses = Path.replace, []
    monkeypatch.setattr(time, "sleep", pauses.append)

    def save(platform, refusals):
        def refusing(scratch, path):
            if len(pauses) < refusals:
                raise PermissionError(13, "Access is denied")
            replace(scratch, path)

        monkeypatch.setattr(Path, "replace", refusing)
        monkeypatch.setattr(files, "sys", SimpleNamespace(platform=platform))
        with files.replacing(tmp_path / "a") as scratch:
            scratch.write_bytes(b"new")
        return sum(pauses)

    return save


def test_a_scanner_is_waited_for(save, tmp_path):
    assert 0 < save("win32", refusals=3) < 1
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


@pytest.mark.parametrize(
    ("platform", "refusals", "cause"),
    [("win32", 99, "another program has it open"), ("linux", 1, "Access is denied")],
)
def test_a_lasting_refusal_loses_nothing(save, tmp_path, platform, refusals, cause):
    with pytest.raises(rb.UserError, match=cause):
        save(platform, refusals)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
