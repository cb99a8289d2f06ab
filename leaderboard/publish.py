"""Bring the published results up to date, and take submissions in.

    python leaderboard/publish.py [SUBMISSION ...]

This installs and runs other people's code: that of each submission and of each published plugin,
at its recorded commit. What is published is computed here, and never taken on trust.
"""

import argparse
import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import readoutbench as rb
from readoutbench._plugins.origin import Origin
from readoutbench._plugins.published import Entrant, entrants_in, name_taken

_KEYS, _FIGURE = ["suite", "tier", "status"], "speedup_at_tier"
_PATIENCE = "--timeout", 1800  # for a .m file on a full frame
_TOLERANCE = 1e-3  # processors differ in a metric's last digits, and the figure is interpolated


def publish(submissions: list[Path], results: Path) -> None:
    suites = rb.describe_results(results)
    entrants = entrants_in(results / name for name in suites)
    # A package has one commit at a time, and a submission's is the newer one.
    packages = {each.origin.package: each.origin for each in entrants.values()}
    offered = {folder: _entrant_of(folder) for folder in submissions}
    for folder, (name, entrant) in offered.items():
        if taken := name_taken(name, entrant.origin, entrants):
            raise rb.UserError(f"{folder} is refused: {taken}")
        entrants[name], packages[entrant.origin.package] = entrant, entrant.origin
    _install([origin for origin in packages.values() if origin.package != "readoutbench"])
    for folder, (name, _) in offered.items():
        _take_in(folder, name, [*suites], results)
    everyone = [word for name in entrants for word in ("-t", name)]
    how = *everyone, "--out", results, *_PATIENCE
    _readoutbench("run", *suites, *how, "--no-site", "--no-published")
    for name, suite in suites.items():
        for curve in suite["what_if"]:
            vary = f"{curve['key']}={','.join(map(str, curve['values']))}"
            _readoutbench("what-if", name, "--vary", vary, "--tier", curve["tier"], *how)


def _entrant_of(folder: Path) -> tuple[str, Entrant]:
    suites = rb.describe_results(folder)
    found = {each for suite in suites for each in entrants_in([folder / suite]).items()}
    if len(found) != 1:
        raise rb.UserError(
            f"{folder} must hold one converter at one commit; use readoutbench submit"
        )
    [(name, entrant)] = found
    if not entrant.origin.install_line:
        raise rb.UserError(f"{folder} names no address and commit; use readoutbench submit")
    return name, entrant


def _install(origins: list[Origin]) -> None:
    for origin in _not_installed(origins):
        for line in origin.install_lines:
            _python(*shlex.split(line))
    for origin in _not_installed(origins):
        raise rb.UserError(f"{origin.install_line} did not give {origin.package} at that commit")


def _not_installed(origins: list[Origin]) -> list[Origin]:
    listed = json.loads(_readoutbench("list", "plugins", "--json"))["plugins"]
    installed = {(each["package"], each["commit"]) for each in listed}
    return [
        each for each in origins if each.commit and (each.package, each.commit) not in installed
    ]


def _take_in(folder: Path, name: str, suites: list[str], results: Path) -> None:
    with tempfile.TemporaryDirectory() as ours:
        each_suite = [word for suite in suites for word in ("--suite", suite)]
        _readoutbench("submit", name, *each_suite, "--out", ours, *_PATIENCE)
        check_claims(folder, Path(ours))
        for suite in suites:
            shutil.copy(Path(ours, suite, f"{name}.jsonl"), results / suite)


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
