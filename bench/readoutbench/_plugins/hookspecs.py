"""The hooks. Each is optional, and each but the last returns or yields what the plugin adds."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from readoutbench import Dataset, Download, Metric, MetricFamily, Reader, Technique

hookspec = pluggy.HookspecMarker("readoutbench")
hookimpl = pluggy.HookimplMarker("readoutbench")


@hookspec
def readoutbench_techniques() -> Iterable[type[Technique] | str | Path]:
    """Return subclasses of `Technique`, or paths of `.m` files relative to the plugin's module."""
    raise NotImplementedError


@hookspec
def readoutbench_metrics() -> Iterable[Metric | MetricFamily]:
    """Return metrics of image quality."""
    raise NotImplementedError


@hookspec
def readoutbench_datasets() -> Iterable[Dataset]:
    """Return named sets of scenes."""
    raise NotImplementedError


@hookspec
def readoutbench_readers() -> Iterable[Reader]:
    """Return readers of image files."""
    raise NotImplementedError


@hookspec
def readoutbench_suites() -> Iterable[Path]:
    """Return suite files. A suite is known by its file's name, without `.toml`."""
    raise NotImplementedError


@hookspec
def readoutbench_results() -> Iterable[Path]:
    """Return a folder of published results for each suite. Runs are ranked among these results."""
    raise NotImplementedError


@hookspec
def readoutbench_downloads() -> Iterable[Download]:
    """Return the optional data that `readoutbench fetch` can get."""
    raise NotImplementedError


@hookspec
def readoutbench_files() -> Iterable[str | Path]:
    """Return the files and folders that this plugin reads, relative to its own module.

    An edit to one makes the plugin's results stale, as an edit to its source does.
    """
    raise NotImplementedError


@hookspec
def readoutbench_commands() -> Iterable[Callable[..., None]]:
    """Return commands, as functions that Typer can read. `my_command` becomes `my-command`.

    A parameter named `read_options` stands for `--bits` and the other flags for reading images,
    and receives keywords for `load_image`.
    """
    raise NotImplementedError


@hookspec
def readoutbench_publish(folder: Path, published: bool) -> Path | None:
    """Publish the results that `readoutbench run` left in `folder`. `--no-site` skips this hook.

    `published` is false after `--no-published`. Return the file to show the user, if there is one.
    """
    raise NotImplementedError
