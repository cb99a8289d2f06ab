"""The plugins behind a leaderboard, and the commands that get an entry onto a reader's machine."""

import re
import shlex
from collections.abc import Iterator
from typing import Any

from readoutbench_leaderboard.board import BY_REALISM, Board, Suite
from readoutbench_leaderboard.project import PACKAGE

Info = dict[str, Any]


def packages_of(board: Board) -> list[list[Info]]:
    """List the converters of each package at each commit, with the built-in ones last."""
    packages: dict[tuple[Any, ...], list[Info]] = {}
    for _, info in sorted(board.techniques.items()):
        built_in = info["package"] == PACKAGE
        key = built_in, info["package"].lower(), "" if built_in else info["install_line"]
        packages.setdefault(key, []).append(info)
    return [packages[key] for key in sorted(packages)]


def commands_for(info: Info, suites: list[Suite]) -> list[str]:
    """Return the commands that compute the entry again. Paths have to be guessed."""
    return [*info["install_lines"], *map(_line, _runs(info, suites))]


def _runs(info: Info, suites: list[Suite]) -> Iterator[list[str]]:
    loose = ["--plugin", info["package"]] if info["package"].endswith((".py", ".m")) else []
    named = [suite for suite in suites if suite.facts["fetch"] is not None]
    if needed := sorted({name for suite in named for name in suite.facts["fetch"]}):
        yield ["fetch", *needed]
    if named:
        yield ["run", *(suite.name for suite in named), "-t", info["name"], *loose]
    for name in (suite.name for suite in suites if suite.facts["fetch"] is None):
        base = "standard" if name == "images" else name.removesuffix("-images")
        images = ["--images", "FOLDER"] if base != name else []
        suite = base if base in BY_REALISM else f"{base}.toml"
        yield ["run", suite, *images, "-t", info["name"], *loose]


def _line(words: list[str]) -> str:
    return " ".join(["readoutbench", *map(_quoted, words)])


def _quoted(word: str) -> str:
    """Quote a word. Double quotes work in cmd.exe, PowerShell and sh, but let some signs expand."""
    if re.fullmatch(r"[\w.:-]+", word):
        return word
    return f'"{word}"' if re.fullmatch(r"[\w .:=,+-]+", word) else shlex.quote(word)
