"""Building and serving a site outside the checkout."""

import functools
import gc
import http.server
import logging
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

import readoutbench as rb
from readoutbench_leaderboard.project import SITE_MARK
from readoutbench_leaderboard.site.pages import write_pages
from readoutbench_leaderboard.site.rules import copy_rules

_THEME = Path(__file__).with_name("theme.yml")


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Results are many small objects without cycles, which Python would search again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_collecting_seldom()
def build_site(
    results: Sequence[Path],
    target: Path,
    *,
    published: bool,
    classic: Path | None = None,
    html: bool = True,
) -> Path:
    """Return the front page, or without `html` the MkDocs file. An old site stays until the end."""
    if (
        target.exists()
        and not (target / SITE_MARK).exists()
        and (target.is_file() or any(target.iterdir()))
    ):
        raise rb.UserError(
            f"{target} holds other files than a site; move them, or name another place"
        )
    try:
        # On the target's disk, so that the new site moves in whole, however full that disk is.
        nearest = next(each for each in (target, *target.resolve().parents) if each.exists())
        with tempfile.TemporaryDirectory(prefix=".readoutbench-", dir=nearest) as scratch:
            project = Path(scratch, "project").resolve()
            config = _configuration(html)
            config["nav"] = write_pages(
                results, project / "docs", published=published, classic=classic
            )
            config["nav"].append({"Rules": copy_rules(project / "docs")})
            (project / "mkdocs.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
            made = _run_mkdocs(project, project.with_name("html")) if html else project
            target.mkdir(parents=True, exist_ok=True)
            (target / SITE_MARK).write_bytes(b"")
            for old in [*target.iterdir()]:
                if old.name not in (SITE_MARK, project.parent.name):
                    old.rename(project.with_name(f"old {old.name}"))
            for new in [*made.iterdir()]:
                new.rename(target / new.name)
    except OSError as error:
        raise rb.UserError(
            f"cannot write the site in {target}: {error.strerror or error}"
        ) from None
    return target / ("index.html" if html else "mkdocs.yml")


def _configuration(html: bool) -> dict[str, Any]:
    config = yaml.safe_load(_THEME.read_text(encoding="utf-8"))
    if not html:  # only our own build writes the index of our search, so the theme's takes over
        config["extra_javascript"].remove("assets/search.js")
        config["plugins"] = ["search"]
    return config


def _run_mkdocs(project: Path, destination: Path) -> Path:
    os.environ.setdefault("NO_MKDOCS_2_WARNING", "1")  # MkDocs is pinned below 2
    from mkdocs.commands.build import build
    from mkdocs.config import load_config

    from readoutbench_leaderboard.site.mkdocs_plugins import add_plugins
    from readoutbench_leaderboard.site.mkdocs_theme import quicken

    logging.getLogger("mkdocs").setLevel(logging.WARNING)
    config = load_config(str(project / "mkdocs.yml"), site_dir=str(destination))
    add_plugins(config)
    quicken(config.theme)
    build(config)
    return destination


def serve(folder: Path, port: int) -> None:
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=str(folder))
    try:
        server = http.server.ThreadingHTTPServer(("127.0.0.1", port), handler)
    except OSError as error:
        raise rb.UserError(f"cannot serve on port {port}: {error.strerror}; try --port") from None
    with server:
        print(f"serving on http://127.0.0.1:{server.server_port}/ until Ctrl-C", file=sys.stderr)
        server.serve_forever()
