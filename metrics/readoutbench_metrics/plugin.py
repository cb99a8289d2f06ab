"""What this package adds to readoutbench. Each hook imports its own, to keep `--help` instant."""

from __future__ import annotations

from collections.abc import Callable

import readoutbench as rb


@rb.hookimpl
def readoutbench_metrics() -> list[rb.Metric | rb.MetricFamily]:
    from readoutbench_metrics import (
        brisque,
        fidelity,
        histogram,
        niqe,
        piqe,
        pyiqa_family,
        row_noise,
        sensor,
    )

    blind = [brisque.METRIC, niqe.METRIC, piqe.METRIC]
    against_ideal = [*fidelity.METRICS, row_noise.METRIC]
    return [*histogram.METRICS, *against_ideal, *blind, *sensor.METRICS, pyiqa_family.FAMILY]


@rb.hookimpl
def readoutbench_downloads() -> list[rb.Download]:
    from readoutbench_metrics import models

    return [models.BRISQUE, models.NIQE]


@rb.hookimpl
def readoutbench_commands() -> list[Callable[..., None]]:
    from readoutbench_metrics.study.command import study

    return [study]
