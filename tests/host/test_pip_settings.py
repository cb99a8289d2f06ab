"""pip's settings are read without pip, and as pip reads them."""

import json
import os
import subprocess
import sys

import pytest

import readoutbench as rb
from readoutbench._fetch import pip_settings
from readoutbench._fetch.pip_settings import read_pip_settings
from support import write

NAME = "pip.ini" if sys.platform == "win32" else "pip.conf"


@pytest.fixture(autouse=True)
def no_variables(monkeypatch):
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)


@pytest.fixture
def files(monkeypatch, tmp_path):
    """The machine's, the user's and the environment's, in an environment without pip."""
    folders = [tmp_path / "machine"], [tmp_path / "user"]
    monkeypatch.setattr(pip_settings, "_config_folders", lambda: folders)
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "venv"))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "venv" / "python"))
    return [tmp_path / folder / NAME for folder in ("machine", "user", "venv")]


def test_the_files_are_those_that_pip_names():
    ask = "import json, pip._internal.configuration as c\n"
    ask += "print(json.dumps(c.get_configuration_files()))"
    theirs = json.loads(subprocess.check_output([sys.executable, "-c", ask]))
    ours = list(map(str, pip_settings.config_files()))
    assert ours == [*theirs["global"], *theirs["user"], *theirs["site"]]


def test_each_source_overrides_those_before_it(files, monkeypatch, tmp_path):
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "named"))
    for path in [*files, tmp_path / "named"]:
        write(path, f"[global]\nindex-url = {path}")
        assert read_pip_settings().index_url == str(path)
    write(files[0], "[install]\nindex_url = for-install\n[wheel]\nindex-url = not-ours")
    monkeypatch.setenv("PIP_INDEX_URL", "")
    assert read_pip_settings().index_url == "for-install"
    monkeypatch.setenv("PIP_INDEX_URL", "variable")
    assert read_pip_settings().index_url == "variable"


def test_a_named_file_replaces_the_users_and_the_null_device_all(files, monkeypatch, tmp_path):
    write(files[0], "[global]\nextra-index-url =\n  a%20b\n  c")
    write(files[1], "[global]\nproxy = p")
    assert read_pip_settings().proxy == "p"
    monkeypatch.setenv("PIP_CONFIG_FILE", str(write(tmp_path / "named", "")))
    assert (read_pip_settings().proxy, read_pip_settings().extra_index_url) == (
        None,
        ["a%20b", "c"],
    )
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    assert read_pip_settings().extra_index_url == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("index-url = http://me:s3cret@127.0.0.1", f"{NAME} cannot be read"),
        ("[global]\ntimeout = s3cret", "setting timeout is not valid"),
    ],
)
def test_faulty_settings_are_named_and_not_quoted(files, text, message):
    write(files[1], text)
    with pytest.raises(rb.UserError, match=message) as caught:
        read_pip_settings()
    assert "s3cret" not in str(caught.value)
