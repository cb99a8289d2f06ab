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
    """Converters: subclasses of `Technique`, or `.m` files, relative to the plugin's own module."""
    raise NotImplementedError


@hookspec
def readoutbench_metrics() -> Iterable[Metric | MetricFamily]:
    """Metrics of image quality."""
    raise NotImplementedError


@hookspec
def readoutbench_datasets() -> Iterable[Dataset]:
    """Named sets of scenes."""
    raise NotImplementedError


@hookspec
def readoutbench_readers() -> Iterable[Reader]:
    """Readers of image files."""
    raise NotImplementedError


@hookspec
def readoutbench_suites() -> Iterable[Path]:
    """Suite files. A suite is known by its file's name, less `.toml`."""
    raise NotImplementedError


@hookspec
def readoutbench_results() -> Iterable[Path]:
    """Published results: a folder for each suite. Runs of that suite are shown among them."""
    raise NotImplementedError


@hookspec
def readoutbench_downloads() -> Iterable[Download]:
    """Optional data, for `readoutbench fetch`."""
    raise NotImplementedError


@hookspec
def readoutbench_files() -> Iterable[str | Path]:
    """Files and folders that this plugin reads, such as tables; relative to its own module.

    An edit to one makes the plugin's results stale, as an edit to its source does.
    """
    raise NotImplementedError


@hookspec
def readoutbench_commands() -> Iterable[Callable[..., None]]:
    """Commands, as functions that Typer can read. `my_command` becomes `my-command`.

    A parameter named `read_options` stands for `--bits` and the other flags for reading images,
    and receives keywords for `load_image`.
    """
    raise NotImplementedError


@hookspec
def readoutbench_publish(folder: Path, published: bool) -> Path | None:
    """Called when `readoutbench run` has its results in `folder`, unless `--no-site` was given.

    `published` is false after `--no-published`. Return the file to show the user, if there is one.
    """
    raise NotImplementedError
