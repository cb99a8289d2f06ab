"""What this package adds to readoutbench."""

from collections.abc import Callable
from pathlib import Path

import readoutbench as rb
from readoutbench_leaderboard import commands, project


@rb.hookimpl
def readoutbench_commands() -> list[Callable[..., None]]:
    return [commands.site, commands.paper, commands.reproduce]


@rb.hookimpl
def readoutbench_results() -> list[Path]:
    return sorted(each.parent for each in project.RESULTS.glob("*/suite.json"))


@rb.hookimpl
def readoutbench_publish(folder: Path, published: bool) -> Path:
    from readoutbench_leaderboard.site.renew import renew_site

    return renew_site(folder, published=published)
