"""Bring the published results up to date, and take submissions in.

    python leaderboard/publish.py [SUBMISSION ...]

This installs and runs other people's code: that of each submission and of each published plugin,
at its recorded commit. What is published is computed here, and never taken on trust.
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

import readoutbench as rb

Info = dict[str, Any]

_KEYS, _FIGURE = ["suite", "tier", "status"], "speedup_at_tier"
_PATIENCE = "--timeout", 1800  # for a .m file on a full frame
_TOLERANCE = 1e-3  # processors differ in a metric's last digits, and the figure is interpolated


def publish(submissions: list[Path], results: Path) -> None:
    suites = rb.describe_results(results)
    offered = {folder: _entrant_of(folder) for folder in submissions}
    entries = {name: info for s in suites.values() for name, info in s["techniques"].items()}
    entries |= {info["name"]: info for info in offered.values()}
    _install(entries.values())
    for folder, info in offered.items():
        _take_in(folder, info["name"], [*suites], results)
    everyone = [word for name in entries for word in ("-t", name)]
    how = *everyone, "--out", results, *_PATIENCE
    _readoutbench("run", *suites, *how, "--no-site", "--no-published")
    for name, suite in suites.items():
        for curve in suite["what_if"]:
            vary = f"{curve['key']}={','.join(map(str, curve['values']))}"
            _readoutbench("what-if", name, "--vary", vary, "--tier", curve["tier"], *how)


def _entrant_of(folder: Path) -> Info:
    infos = [i for s in rb.describe_results(folder).values() for i in s["techniques"].values()]
    if len({(info["name"], info["install_line"]) for info in infos}) > 1:
        raise rb.UserError(f"{folder} holds several converters or commits; use readoutbench submit")
    if not infos[0]["install_line"]:
        raise rb.UserError(f"{folder} names no address and commit; use readoutbench submit")
    return infos[0]


def _install(entries: Iterable[Info]) -> None:
    listed = json.loads(_readoutbench("list", "plugins", "--json"))["plugins"]
    installed = {(each["package"], each["commit"]) for each in listed}
    # A package has one commit at a time: that of its latest entry.
    packages = {info["package"]: info for info in entries if info["package"] != "readoutbench"}
    for package, info in packages.items():
        if info["install_line"] and (package, info["commit"]) not in installed:
            _python(*shlex.split(info["install_line"]))


def _take_in(folder: Path, name: str, suites: list[str], results: Path) -> None:
    with tempfile.TemporaryDirectory() as ours:
        each_suite = [word for suite in suites for word in ("--suite", suite)]
        _readoutbench("submit", name, *each_suite, "--out", ours, *_PATIENCE)
        check_claims(folder, Path(ours))
        _readoutbench("merge", ours, "--out", results, "--verify", "--replace")


def check_claims(theirs: Path, ours: Path) -> None:
    claimed, found = (rb.rank(folder)[[*_KEYS, _FIGURE]] for folder in (theirs, ours))
    if not found[_KEYS].equals(claimed[_KEYS]) or not np.allclose(
        found[_FIGURE], claimed[_FIGURE], rtol=_TOLERANCE, equal_nan=True
    ):
        tables = [each.to_string(index=False) for each in (claimed, found)]
        raise rb.UserError(f"{theirs} claims\n{tables[0]}\nbut here it gives\n{tables[1]}")


def _readoutbench(*words: object) -> str:
    """In a process of its own, which sees what was installed since this one began."""
    return _python("readoutbench", *words)


def _python(module: str, *words: object) -> str:
    command = [sys.executable, "-m", module, *map(str, words)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, errors="replace", check=False)
    if done.returncode:
        raise rb.UserError(f"{done.stdout}{module} {words[0]} failed")
    return done.stdout


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("submissions", nargs="*", type=Path, metavar="SUBMISSION")
    parser.add_argument("--results", type=Path, default=Path(__file__).with_name("results"))
    try:
        publish(**vars(parser.parse_args()))
    except rb.UserError as error:
        sys.exit(f"error: {error}")
