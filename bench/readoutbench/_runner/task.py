"""What travels between a run and its workers."""

from dataclasses import dataclass, field
from typing import Any

from readoutbench._circuit.chip import Chip
from readoutbench._circuit.hardware import Bill
from readoutbench._images.scene import Image
from readoutbench._results.records import Case, Exhibit
from readoutbench._suites.edition import Edition

# The seconds allowed for what is no plugin's doing: starting and compiling.
HOST_TIMEOUT = 300.0

Scores = dict[str, float | str]


@dataclass(frozen=True)
class Job:
    settings: str
    metrics: tuple[str, ...]
    replay: bool = False
    exhibit: bool = False
    events: bool = False
    thorough: bool = False
    """Whether the replay is given ten times as long."""


@dataclass(frozen=True)
class Setup:
    """A worker must match this setup, so that it gets the figures that the parent would get."""

    run: str
    timeout: float
    plugin_files: tuple[str, ...]
    techniques: dict[str, str]
    metrics: dict[str, str]
    """Both map names to hashes of their source."""
    host: str | None = None
    """On a cluster, the parent's `host_identity`."""
    noise: str | None = None
    """On a cluster and with a sensor, the parent's `noise_fingerprint`."""
    sent_files: dict[str, bytes] = field(default_factory=dict)
    """On a cluster, the loose plugins and the files that they use, by relative path."""


@dataclass(frozen=True)
class SweepQuery:
    """It asks which settings a converter has on a suite's chip. The converter's code answers."""

    setup: Setup
    chip: Chip
    technique: str
    sweep: list[dict[str, Any]] | None
    """The suite's sweep for this converter, if it gives one."""
    known_bills: dict[str, Bill] = field(default_factory=dict)
    """The hardware bills of an earlier run that still hold."""


@dataclass(frozen=True)
class Task:
    """A task is the unit of work: one converter on one scene."""

    setup: Setup
    edition: Edition
    technique: str
    scene: str
    pixels: str
    image: Image | None
    """It is None if the worker still has these pixels from its last task."""
    jobs: list[Job]
    failed_metrics: dict[str, str] = field(default_factory=dict)
    """The metrics to skip because they have ended a worker, each with the cause."""
    scores: dict[bytes, Scores] = field(default_factory=dict)
    """The scores of this scene's converted images, by hash. Its tasks share and extend them."""


@dataclass
class Outcome:
    cases: dict[str, Case] = field(default_factory=dict)
    exhibit: Exhibit | None = None
    scores: dict[bytes, Scores] = field(default_factory=dict)
    settings: list[str] = field(default_factory=list)
    as_published: str | None = None
    hardware: dict[str, Bill] = field(default_factory=dict)
    objection: str | None = None
    """`settings`, `as_published`, `hardware` and `objection` answer a `SweepQuery`."""
    notices: list[str] = field(default_factory=list)
    """Warnings for the user, which the parent shows."""
    failure: str | None = None
    """A fault of the converter. It is marked as failed, and the run goes on."""
    failed_metric: tuple[str, str] | None = None
    """The metric that ended the worker, and how: the task is done again without it."""
    fatal: str | None = None
    """A fault of the worker, which every converter would meet. The run stops."""
