"""Taking in someone else's result files."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from readoutbench._base.errors import ReadoutWarning, UserError
from readoutbench._plugins.registry import registry
from readoutbench._results import judging
from readoutbench._results.folders import EDITION_FILE, locked, path_of, read_place, result_paths
from readoutbench._results.records import ResultFile
from readoutbench._results.store import read_file, write_edition, write_file
from readoutbench._runner.verify import Unverifiable, verify
from readoutbench._suites.edition import Edition
from readoutbench._suites.resolve import resolve_suite
from readoutbench._suites.suite import load_suite


@dataclass
class Receipt:
    file: str
    merged: bool = False
    verified: bool = False
    note: str = ""


def merge(places: Iterable[Path], folder: Path, *, check: bool, replace: bool) -> list[Receipt]:
    """Merge result files into a folder. Each file is accepted or refused by itself."""
    paths = []
    for place in places:
        if not (found := result_paths(place)):
            raise UserError(f"there are no result files at {place}")
        paths += found
    receipts = [Receipt(str(path)) for path in paths]
    with locked(folder):
        editions = {name: suite.edition for name, suite in read_place(folder).items()}
        admitted = []
        for path, receipt in zip(paths, receipts, strict=True):
            try:
                admitted.append((receipt, _admit(read_file(path), editions)))
            except UserError as refusal:
                receipt.note = str(refusal)
        findings = verify([file for _, file in admitted]) if check else [None] * len(admitted)
        for (receipt, file), finding in zip(admitted, findings, strict=True):
            if finding and not isinstance(finding, Unverifiable):
                receipt.note = str(finding)
                continue
            target = path_of(folder, file.header.suite.name, file.header.technique.name)
            held = _held_at(target)
            if target.exists() and not replace and held != file:
                receipt.note = f"{target} holds other results; --replace overwrites them"
                continue
            file.unverified = str(finding or "") if check else "merged without --verify"
            if not file.lines:  # no figures to doubt
                file.unverified = ""
            if held and held == file and not held.unverified:  # computed or verified here before
                file.unverified = ""
            write_edition(target.with_name(EDITION_FILE), file.header.suite)
            write_file(target, file)
            receipt.merged, receipt.verified = True, check and not finding
            receipt.note = f"not verified: {finding}" if finding else ""
    return receipts


def _held_at(path: Path) -> ResultFile | None:
    try:
        return read_file(path)
    except UserError:
        return None


def _admit(file: ResultFile, editions: dict[str, Edition]) -> ResultFile:
    """Check a file, and put it under this folder's rules, so that it cannot bring its own tiers."""
    theirs = file.header.suite
    if theirs.name not in editions:
        editions[theirs.name] = _installed_edition(theirs.name) or theirs
    ours = editions[theirs.name]
    if difference := ours.difference(theirs):
        raise UserError(f"it was made with {difference}")
    file.header = file.header.model_copy(update={"suite": ours})
    status, reason = judging.standing(file, ours)
    if status == "incomplete":
        raise UserError(f"it is incomplete: {reason}")
    return file


def _installed_edition(name: str) -> Edition | None:
    if name not in registry().suites:
        return None
    suite = load_suite(name)
    try:
        with warnings.catch_warnings(action="ignore", category=ReadoutWarning):
            return resolve_suite(suite, {}, skip_unreadable=False).edition
    except UserError:  # its scenes have not been fetched
        return None
