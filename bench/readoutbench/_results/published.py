"""The published results beside one's own, and the rivals that a ranking lacks."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike

from readoutbench._base.errors import ReadoutWarning
from readoutbench._plugins.loading import PROJECT
from readoutbench._plugins.registry import registry
from readoutbench._results.folders import EDITION_FILE, SuiteResults, read_each, read_folders
from readoutbench._results.records import Header
from readoutbench._results.store import read_edition
from readoutbench._suites.edition import Edition

# These change no stored figure, but they decide which figures are stored.
_RULES = ("tiers", "rank_by", "energy", "divisions", "tier_holds", "hardware")


def read_results(places: Iterable[str | PathLike[str]], published: bool) -> dict[str, SuiteResults]:
    suites = read_folders(places)
    return {name: with_published(each) for name, each in suites.items()} if published else suites


def with_published(suite: SuiteResults) -> SuiteResults:
    """Add the published entries that were not computed here, unless they are of another edition."""
    folder = registry().published_suites.get(suite.edition.name)
    suite = replace(suite, published=frozenset())
    if not (folder and (theirs := read_edition(folder / EDITION_FILE))):
        return suite
    if difference := other_edition(suite.edition, theirs):
        text = (
            f"the published results of {theirs.name} are left out, because they were made with "
            f"{difference}"
        )
        warnings.warn(text, ReadoutWarning, stacklevel=2)
        return suite
    own = {name.lower(): file for name, file in suite.files.items()}
    files = {}
    for _, file in read_each(sorted(folder.glob("*.jsonl"))):
        name = file.header.technique.name
        if (ours := own.get(name.lower())) is None or _is_another_sweep(ours.header, file.header):
            files[name] = file
    if swept := sorted(files.keys() & suite.files.keys()):
        text = (
            f"{', '.join(swept)} ran here with other settings than the published ones, so the "
            "published results are ranked; --no-published shows yours"
        )
        warnings.warn(text, ReadoutWarning, stacklevel=2)
    return replace(suite, files=suite.files | files, published=frozenset(files))


def _is_another_sweep(ours: Header, theirs: Header) -> bool:
    """Return whether the same converter ran with other settings, as under a suite's `[sweeps]`."""
    one, other = ours.technique, theirs.technique
    unchanged = one.source == other.source or one.package == other.package == PROJECT
    same_converter = one.name == other.name and unchanged
    return same_converter and set(ours.settings) not in (set(), set(theirs.settings))


def other_edition(ours: Edition, theirs: Edition) -> str | None:
    rules = (f"other {key}" for key in _RULES if getattr(ours, key) != getattr(theirs, key))
    return ours.difference(theirs) or next(rules, None)


def missing_rivals(suite: SuiteResults) -> dict[str, list[str]]:
    """List, by division, the converters of the published leaderboard that have no results here."""
    missing: dict[str, list[str]] = {}
    # Names become file names, and some file systems ignore case.
    here = {name.lower() for name in suite.files}
    for name, entrant in sorted(registry().published_entrants.items()):
        if name.lower() not in here and entrant.division in suite.edition.divisions:
            missing.setdefault(entrant.division, []).append(name)
    return missing
