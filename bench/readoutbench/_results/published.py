"""The published results beside one's own, and the rivals that a ranking lacks."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike

from readoutbench._base.errors import ReadoutWarning
from readoutbench._plugins.registry import registry
from readoutbench._results.folders import EDITION_FILE, SuiteResults, read_each, read_folders
from readoutbench._results.store import read_edition
from readoutbench._suites.edition import Edition

# These change no stored figure, but they decide which figures are stored.
_RULES = ("tiers", "rank_by", "energy", "divisions")


def read_results(places: Iterable[str | PathLike[str]], published: bool) -> dict[str, SuiteResults]:
    suites = read_folders(places)
    return {name: with_published(each) for name, each in suites.items()} if published else suites


def with_published(suite: SuiteResults) -> SuiteResults:
    """One's own results of the same name come first. Another edition's are never mixed in."""
    folder = registry().published_suites.get(suite.edition.name)
    suite = replace(suite, published=frozenset())
    if not (folder and (theirs := read_edition(folder / EDITION_FILE))):
        return suite
    if difference := other_edition(suite.edition, theirs):
        text = f"the published results of {theirs.name} are left out: they are of {difference}"
        warnings.warn(text, ReadoutWarning, stacklevel=2)
        return suite
    own = _lower_names(suite)
    paths = [path for path in sorted(folder.glob("*.jsonl")) if path.stem.lower() not in own]
    files = {file.header.technique.name: file for _, file in read_each(paths)}
    return replace(suite, files=suite.files | files, published=frozenset(files))


def other_edition(ours: Edition, theirs: Edition) -> str | None:
    rules = (f"other {key}" for key in _RULES if getattr(ours, key) != getattr(theirs, key))
    return ours.difference(theirs) or next(rules, None)


def missing_rivals(suite: SuiteResults) -> dict[str, list[str]]:
    """By division, the converters of the published leaderboard that have no results here."""
    missing: dict[str, list[str]] = {}
    here = _lower_names(suite)
    for name, entrant in sorted(registry().published_entrants.items()):
        if name.lower() not in here and entrant.division in suite.edition.divisions:
            missing.setdefault(entrant.division, []).append(name)
    return missing


def _lower_names(suite: SuiteResults) -> set[str]:
    return {name.lower() for name in suite.files}  # names become files, and pages
