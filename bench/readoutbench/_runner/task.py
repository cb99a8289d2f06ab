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
    """What a worker must have, for its figures to be the ones that the parent would get."""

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
    """Asks which settings a technique has on a suite's chip. Its own code answers that."""

    setup: Setup
    chip: Chip
    technique: str
    sweep: list[dict[str, Any]] | None
    """The suite's, if it gives one."""
    known_bills: dict[str, Bill] = field(default_factory=dict)
    """Those of an earlier run, which still hold."""


@dataclass(frozen=True)
class Task:
    """The unit of work: one technique on one scene."""

    setup: Setup
    edition: Edition
    technique: str
    scene: str
    pixels: str
    image: Image | None
    """None on its way to a worker whose last task had the same pixels."""
    jobs: list[Job]
    failed_metrics: dict[str, str] = field(default_factory=dict)
    """Those that have ended a worker and are not to be tried, and how they did."""
    scores: dict[bytes, Scores] = field(default_factory=dict)
    """By their hashes, of the images made of this scene. Its tasks share them, and add to them."""


@dataclass
class Outcome:
    cases: dict[str, Case] = field(default_factory=dict)
    exhibit: Exhibit | None = None
    scores: dict[bytes, Scores] = field(default_factory=dict)
    settings: list[str] = field(default_factory=list)
    as_published: str | None = None
    hardware: dict[str, Bill] = field(default_factory=dict)
    objection: str | None = None
    """These four answer a `SweepQuery`."""
    notices: list[str] = field(default_factory=list)
    """For the user, whom a worker does not speak to."""
    failure: str | None = None
    """The technique's fault: it is marked, and the run goes on."""
    failed_metric: tuple[str, str] | None = None
    """The metric that ended the worker, and how: the task is done again without it."""
    fatal: str | None = None
    """The worker's fault, which every technique would meet: the run stops."""
