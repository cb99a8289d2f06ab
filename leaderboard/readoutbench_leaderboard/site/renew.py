"""The site of a results folder, built again only if it would differ."""

import importlib.metadata
from contextlib import suppress
from functools import partial
from pathlib import Path

from readoutbench_leaderboard.freshness import fetched_files, stamp
from readoutbench_leaderboard.project import RESULTS, SITE_MARK
from readoutbench_leaderboard.site import rules


def renew_site(results: Path, *, published: bool) -> Path:
    state = partial(_state, results, published)
    site = results / "site"
    with suppress(OSError):
        if (site / SITE_MARK).read_text(encoding="utf-8") == state(site):
            return site / "index.html"

    from readoutbench_leaderboard.site.build import build_site  # most of a second

    before = state(None)
    front_page = build_site([results], site, published=published)
    if state(None) == before:  # another run may have begun meanwhile
        with suppress(OSError):
            (site / SITE_MARK).write_text(state(site), encoding="utf-8")
    return front_page


def _state(results: Path, published: bool, site: Path | None) -> str:
    """Hash the results, whatever adds pictures and words to them, and the site's own files."""
    stored = [rules.SOURCE, *(p for p in results.glob("*/*") if p.parent.name != "site")]
    plugins = sorted(
        (point.value, (point.dist and point.dist.version) or "")
        for point in importlib.metadata.entry_points(group="readoutbench")
    )
    built = (
        sorted((p.name, p.stat().st_size) for p in site.rglob("*.*") if p.name != SITE_MARK)
        if site
        else []
    )
    files = [*stored, *results.glob("*.jsonl"), *results.glob("*/.previews/*")]
    for suite in results.glob("*/suite.json") if published else ():
        files += (RESULTS / suite.parent.name).glob("*.jsonl")
    return stamp(files, published, plugins, fetched_files(), built)
