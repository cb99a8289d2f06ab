"""Doing a task, inside a worker."""

import dataclasses
import gc
import json
import math
from functools import cache
from itertools import count
from typing import Any

import numpy as np
import xxhash

from readoutbench._analysis.conformance import off_the_level
from readoutbench._base.arrays import Array, read_only, row_bands
from readoutbench._base.errors import NoValue, TechniqueError, describe, describe_with_line
from readoutbench._metrics.metric import Metric, Trial, measure
from readoutbench._plugins.registry import registry
from readoutbench._plugins.settings import configure, parse_label
from readoutbench._referee.conversion import Conversion
from readoutbench._referee.convert import (
    SECONDS_A_SCENE,
    SECONDS_IF_THOROUGH,
    convert_frame,
    fault_in,
    judge,
)
from readoutbench._referee.status import OUTSIDE_THE_RULES
from readoutbench._referee.technique import Technique, has_controller
from readoutbench._results.records import LOST_IN_CONVERSION, METRIC_FAILED, Case
from readoutbench._runner.exhibit import make_exhibit
from readoutbench._runner.stage import ideal_trial
from readoutbench._runner.sweep_query import Announce
from readoutbench._runner.task import Job, Outcome, Scores, Task
from readoutbench._sensor.frame import Frame

_SAMPLES_TO_SPARE = 1.1
_PIXELS_A_TIMEOUT = 8_000_000  # a metric has longer for a larger frame, in proportion
_MOST_RETAKES_UNTIMED = 100
_LARGEST_FIELD_KEPT, _WORTH_COLLECTING = 1 << 18, 1 << 23  # pixels

_settings_of = cache(parse_label)  # cached, since every scene has the same labels


class Computation:
    def __init__(self, task: Task, announce: Announce) -> None:
        self._task, self._announce, self._outcome = task, announce, Outcome()
        self._kind = registry().techniques[task.technique]
        self._trial = ideal_trial(task, self._kind)
        assert self._trial.frame
        self._frame, self._ideal = self._trial.frame, self._trial.codes
        self._fault_on_a_field: str | None = None

    def run(self) -> Outcome:
        scene = self._task.scene
        for job in self._task.jobs:
            where = f"on {scene} with {job.settings or 'default settings'}"
            try:
                self._outcome.cases[job.settings] = self._case(job, where)
            except BaseException as error:  # Ctrl-C never reaches a worker
                return Outcome(failure=f"{describe_with_line(error)} ({where})")
            self._frame._free_large_arrays()
            if job is self._task.jobs[0] and self._ideal.size > _WORTH_COLLECTING:
                gc.collect()  # compiling leaves cycles, which hold on to that conversion's arrays
        if not np.array_equal(self._frame.codes, self._ideal):
            return Outcome(failure=f"it changed its input (on {scene}); work on a copy")
        return self._outcome

    def _case(self, job: Job, where: str) -> Case:
        frame, timeout = self._frame, self._task.setup.timeout
        self._announce(where, timeout, None)
        technique = configure(self._kind, _settings_of(job.settings))
        ranks_events = self._task.edition.rank_by != "speedup"
        conversion = convert_frame(technique, frame, ranks_events=ranks_events)
        exact = _are_equal(conversion.codes, self._ideal)
        clocks = conversion.cycles  # their mean() is slow to call
        case = Case(float(clocks.sum()) / len(clocks), float(clocks.max()), exact)
        case.dispute, case.bits_read = conversion._breach, conversion._bits_read
        if job.events and conversion.events:
            case.events = {name: float(f"{n:.9g}") for name, n in conversion.events.items()}
        if job.replay and has_controller(type(technique)):
            seconds = SECONDS_IF_THOROUGH if job.thorough else SECONDS_A_SCENE
            self._announce(f"{where}, under the referee", timeout + seconds, None)
            verdict = judge(technique, frame, conversion, seconds)
            case.references, case.uses = verdict.references, verdict.uses
            case.dispute = verdict.dispute
        if job.exhibit:
            self._announce(f"{where}, in the linearity test", timeout, None)
            self._outcome.exhibit = make_exhibit(technique, job.settings, frame, conversion)
            self._announce("in the check that it reads the level", timeout, None)
            if not case.dispute and (problem := off_the_level(self._kind)):
                case.dispute = f"{OUTSIDE_THE_RULES}: on the images of `check`, {problem}"

        if job.metrics:
            self._fault_on_a_field = None
            case.metrics = self._scores(job.metrics, technique, conversion, where)
            if self._fault_on_a_field and not case.dispute:
                case.dispute = f"{self._fault_on_a_field}, on a metric's test field"
        return case

    def _scores(
        self, names: tuple[str, ...], technique: Technique, conversion: Conversion, where: str
    ) -> Scores:
        metrics = {name: registry().metric(name) for name in names}
        on_codes = any(metric.needs != "sensor" for metric in metrics.values())
        known = self._known_scores(conversion.codes) if on_codes else {}
        scores: Scores = {}
        for name, metric in metrics.items():
            if name in self._task.failed_metrics:
                scores[name] = METRIC_FAILED + self._task.failed_metrics[name]
            elif name in known:
                scores[name] = known[name]
            else:
                scores[name] = self._value(name, metric, technique, conversion, where)
                # A sensor's metric converts other frames too, so equal codes do not mean equal
                # scores.
                if metric.needs != "sensor":
                    known[name] = scores[name]
        return scores

    def _known_scores(self, codes: Array) -> Scores:
        """Return the scores known for these codes, since many settings give the very same image."""
        image = xxhash.xxh3_128_digest(np.ascontiguousarray(codes).data)
        return self._outcome.scores.setdefault(image, dict(self._task.scores.get(image, {})))

    def _value(
        self, name: str, metric: Metric, technique: Technique, of_scene: Conversion, where: str
    ) -> float | str:
        doing, timeout = f"{where}, while scoring {name}", self._task.setup.timeout
        seconds, retakes = timeout * max(of_scene.codes.size / _PIXELS_A_TIMEOUT, 1), count()

        def converted(frame: Frame) -> Conversion:
            # Each conversion restarts the metric's time limit, but only so many times.
            if own_clock := next(retakes) < _MOST_RETAKES_UNTIMED:
                # A crash during the conversion is the converter's fault.
                self._announce(doing, timeout, None)
            try:
                retake = convert_frame(technique, frame)
                takes_more_samples = _takes_more_samples(retake, of_scene)
                if not self._fault_on_a_field:  # these exposures decide a tier, as a scene does
                    self._fault_on_a_field = fault_in(technique, frame, retake)
            except Exception as error:
                raise TechniqueError(describe(error)) from error
            finally:
                if own_clock:
                    self._announce(doing, seconds, name)
            if frame is not self._frame and frame.codes.size > _LARGEST_FIELD_KEPT:
                # The metrics hold nine test fields, whose samples would fill gigabytes.
                frame._kept.clear()
            if takes_more_samples:
                raise NoValue(
                    "it takes more samples and clocks of the test field than of the scene"
                )
            return retake

        self._announce(doing, seconds, name)
        seen = {"codes": of_scene.codes, "values": of_scene._values, "sampled": of_scene._sampled}
        arrays: dict[str, Any] = {k: read_only(v) for k, v in seen.items() if v is not None}
        trial = dataclasses.replace(
            self._trial,
            **arrays,
            convert=lambda frame: converted(frame).codes,
            values_of=lambda frame: converted(frame)._exact,
        )
        return _score(metric, trial)


def _takes_more_samples(retake: Conversion, of_scene: Conversion) -> bool:
    """Return whether a test field took more samples and more clocks than the scene.

    A test field's clocks are not ranked, so they must not buy its quality.
    """
    if retake.cycles.max() <= of_scene.cycles.max():
        return False
    return retake.events.get("samples", 1) > _SAMPLES_TO_SPARE * of_scene.events.get("samples", 1)


def _are_equal(codes: Array, others: Array) -> bool:
    """Compare two images, starting with one row, which tells most of them apart."""
    if codes[len(codes) // 2].tobytes() != others[len(codes) // 2].tobytes():
        return False
    return all(np.array_equal(codes[rows], others[rows]) for rows in row_bands(codes.shape))


def _score(metric: Metric, trial: Trial) -> float | str:
    """Return the score or the reason for none. A metric's error does not fail the converter."""
    try:
        value = measure(metric, trial)
    except NoValue as reason:
        return LOST_IN_CONVERSION * _ideal_has_a_value(metric, trial) + describe(reason)
    except TechniqueError:
        raise
    except Exception as error:
        return METRIC_FAILED + describe_with_line(error)
    return float(f"{value:.9g}") if math.isfinite(value) else json.dumps(value)


def _ideal_has_a_value(metric: Metric, trial: Trial) -> bool:
    assert trial.reference is not None
    try:
        unseen: dict[str, Any] = dict.fromkeys(["values", "values_of", "sampled"])
        ideal = dataclasses.replace(trial, codes=trial.reference, **unseen)
        measure(metric, dataclasses.replace(ideal, convert=lambda frame: frame.codes))
    except Exception:
        return False
    return True
