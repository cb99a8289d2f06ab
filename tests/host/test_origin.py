"""Where a plugin comes from, by the metadata that pip leaves."""

import json
import re
from importlib.metadata import PathDistribution

import pytest
from hypothesis import given
from hypothesis import strategies as st

from readoutbench._plugins.loading import Plugin
from readoutbench._plugins.origin import Origin, origin_of, project_address
from readoutbench._plugins.published import Entrant, name_taken
from readoutbench_leaderboard import project
from support import write

COMMIT = "5" * 40
SOURCE = "Project-URL: Source Code, https://example.org/declared"


def origin(folder, metadata="", **noted):
    write(folder / "METADATA", f"Name: theirs\nVersion: 1.0\n{metadata}\n")
    if noted:
        write(folder / "direct_url.json", json.dumps(noted))
    return origin_of(Plugin("theirs", "1.0", json, PathDistribution(folder)))


@pytest.mark.parametrize(
    ("url", "address"),
    [
        ("https://example.org/a/b.git", "https://example.org/a/b.git"),
        ("https://me:secret@example.org:8443/b", "https://example.org:8443/b"),
        ("https://secret@example.org/b?token=secret#secret", "https://example.org/b"),
        ("https://me:12/secret@example.org/b", "https://example.org/declared"),
        ("ssh://git@example.org/a/b.git", "https://example.org/declared"),
        ("file:///home/me/b", "https://example.org/declared"),
        ("file:///C:/Users/me/b", "https://example.org/declared"),
    ],
)
def test_an_address_is_on_the_web_and_holds_no_secret(tmp_path, url, address):
    found = origin(tmp_path, SOURCE, url=url, vcs_info={"vcs": "git", "commit_id": COMMIT})
    assert found.install_lines[1] == f'pip install "git+{address}@{COMMIT}"'


@pytest.mark.parametrize(
    ("given", "ending"),
    [
        ("a/log-ramp", '#subdirectory=a/log-ramp"'),
        ("./pkg", '#subdirectory=pkg"'),
        ("pkg/", '#subdirectory=pkg"'),
        (".\\a\\my pkg", '#subdirectory=a/my pkg"'),
        (".", '"'),
        ("../pkg", ""),
        ("$pkg", ""),
    ],
)
def test_a_package_in_a_folder_of_its_repository(tmp_path, given, ending):
    git = {"vcs": "git", "commit_id": COMMIT}
    found = origin(tmp_path, url="https://example.org/b", vcs_info=git, subdirectory=given)
    assert found.install_line.partition(COMMIT)[2] == ending


@pytest.mark.parametrize(
    ("name", "package", "address", "is_taken"),
    [
        ("ramp", "their-ramps", "https://example.org/Them/r", False),
        ("second", "their-ramps", "https://example.org/them/r.git/", False),
        ("other", "our-ramps", "https://example.org/us/r", False),
        ("ramp", "their-ramps", "https://example.org/us/r.git", True),
        ("other", "Their_Ramps", "https://example.org/us/r.git", True),
        ("Ramp", "our-ramps", "https://example.org/us/r.git", True),
    ],
)
def test_a_name_belongs_to_the_address_that_published_it(name, package, address, is_taken):
    theirs = Origin(package="their-ramps", version="1", address="https://example.org/them/r.git")
    ours = Origin(package=package, version="1", address=address)
    assert bool(name_taken(name, ours, {"ramp": Entrant("shared-ramp", theirs)})) == is_taken


def test_an_install_from_a_folder_has_no_commit_and_no_path(tmp_path):
    found = origin(tmp_path, url=tmp_path.as_uri(), dir_info={"editable": True})
    assert (found, found.install_line) == (Origin(package="theirs", version="1.0"), "")


@pytest.mark.parametrize(
    ("metadata", "licence"),
    [
        ("License-Expression: MIT OR Apache-2.0", "MIT OR Apache-2.0"),
        (
            "License: Copyright me\nClassifier: License :: OSI Approved :: BSD License",
            "BSD License",
        ),
        ("License: MIT License\n        \n        Copyright me", "MIT License"),
        ("License: UNKNOWN", ""),
    ],
)
def test_the_licence(tmp_path, metadata, licence):
    assert origin(tmp_path, metadata).licence == licence


SIGNS = st.text("ab/:@.-\"'`$%&|;<> \n\\!#?é", max_size=12)


@given(st.sampled_from(["https://a.b/", "http://", "javascript:", "HTTPS://a"]), SIGNS, SIGNS)
def test_a_result_file_cannot_put_more_into_the_line(start, rest, folder):
    told = {"address": start + rest, "commit": COMMIT, "subdirectory": folder}
    line = Origin(package="theirs", version="", **told).install_line
    plain = r"[\w.:/%-]"
    place = rf"https?://{plain}+@5+(#subdirectory=({plain}| )+)?"
    assert re.fullmatch(rf'(pip install --force-reinstall --no-deps "git\+{place}")?', line)


def test_a_commit_is_a_hash():
    assert not Origin(package="a", version="", address="https://a.b", commit="main; x").install_line


@pytest.mark.parametrize("address", ["", "https://example.org/readoutbench"])
def test_the_projects_address_is_one_setting(tmp_path, monkeypatch, address):
    setting = f"Project-URL: Source, {address}" * bool(address)
    write(tmp_path / "readoutbench-9.dist-info" / "METADATA", f"Name: readoutbench\n{setting}\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert project_address() == project.address() == address
