"""Joins the published leaderboard to the manual, for `mkdocs build` and `mkdocs serve`."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from readoutbench_leaderboard.site.mkdocs_plugins import add_plugins
from readoutbench_leaderboard.site.pages import write_pages


@cache
def _generated(results: Path) -> tuple[Path, list[dict[str, Any]]]:
    """Write the pages only once, so that editing the manual under `mkdocs serve` stays quick."""
    folder = Path(tempfile.mkdtemp(prefix="readoutbench-pages-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    classic = os.environ.get("READOUTBENCH_CLASSIC_IMAGES")
    return folder, write_pages(
        [results], folder, published=False, classic=Path(classic) if classic else None
    )


def _results(config: MkDocsConfig) -> Path:
    return Path(config.config_file_path).parent / str(config.extra["results"])


def on_config(config: MkDocsConfig) -> MkDocsConfig:
    config.nav = [*_generated(_results(config))[1], *(config.nav or [])]
    add_plugins(config)
    return config


def on_files(files: Files, config: MkDocsConfig) -> Files:
    folder, _ = _generated(_results(config))
    for path in sorted(folder.rglob("*.*")):
        files.append(
            File.generated(config, path.relative_to(folder).as_posix(), abs_src_path=str(path))
        )
    return files
