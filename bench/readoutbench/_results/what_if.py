"""The summary that `what-if` leaves for the site, and whether it still holds."""

import warnings
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from readoutbench._base.errors import ReadoutWarning
from readoutbench._base.files import replacing
from readoutbench._base.validation import Model, Name
from readoutbench._circuit.timing import LineTime
from readoutbench._referee.technique import Division
from readoutbench._results.folders import SuiteResults
from readoutbench._results.records import Header
from readoutbench._suites.edition import Edition

FOLDER = "what-if"


class Line(Model):
    """A line holds one converter's rank and figure at each value, or None where it has none."""

    technique: Name
    division: Division
    line_time: LineTime
    ranks: list[int | None]
    figures: list[float | None]


class Summary(Model):
    format: Literal[1] = 1
    release: str
    suite: Edition
    """The suite as it is, with the varied key at its own value."""
    techniques: dict[Name, str]
    """The `fingerprint` of each converter in that suite."""
    key: Name
    values: list[float | str] = Field(min_length=1)
    tier: Name
    figure: str
    lines: list[Line]


def fingerprint(header: Header) -> str:
    """Hash a converter's source and its sweep."""
    return f"{header.technique.source}:{zlib.crc32(repr(header.settings).encode()):08x}"


def write_summary(results: Path, summary: Summary) -> Path:
    path = results / FOLDER / f"{summary.suite.name}-{summary.tier}-{summary.key}.json"
    with replacing(path) as scratch:
        scratch.write_bytes((summary.model_dump_json() + "\n").encode())
    return path


def read_summaries(places: Iterable[Path]) -> Iterator[Summary]:
    found = {path.name: path for place in places for path in (place / FOLDER).glob("*.json")}
    for _, path in sorted(found.items()):
        try:
            summary = Summary.model_validate_json(path.read_bytes(), context={"stored": True})
        except (OSError, ValueError):
            summary = None
        if summary and all(
            len(line.ranks) == len(line.figures) == len(summary.values) for line in summary.lines
        ):
            yield summary
        else:
            text = f"skipped a file: {path} is damaged, or has a newer format; run what-if again"
            warnings.warn(text, ReadoutWarning, stacklevel=2)


def described(summary: Summary, results: SuiteResults) -> dict[str, Any]:
    """Return a summary for the site. A stale one loses its figures, so none is shown by mistake."""
    stale = _why_stale(summary, results)
    told = summary.model_dump(exclude={"format", "suite", "techniques"})
    return told | {"stale": stale, "lines": [] if stale else told["lines"]}


def _why_stale(summary: Summary, results: SuiteResults) -> str:
    now, then = results.edition, summary.suite
    if difference := now.difference(then):
        return f"it was made with {difference}"
    if [tier for tier in then.tiers if tier.name == summary.tier and tier not in now.tiers]:
        return f"the tier {summary.tier} has changed"
    rules = ["rank_by", "tier_holds", "hardware", *["energy"] * (summary.figure == "joules")]
    # The rows of the timing scale a pixel array's clocks.
    arrays = any(line.division == "pixel-parallel" for line in summary.lines)
    for key in rules + ["timing"] * (arrays or summary.figure == "frame_rate"):
        if getattr(now, key) != getattr(then, key):
            return f"the suite's {key} has changed"
    for name, mark in summary.techniques.items():
        if name in results.files and fingerprint(results.files[name].header) != mark:
            return f"it was made with another version or sweep of {name}"
    return ""
