"""`make results` mends any failure here."""

import copy
import dataclasses
import functools
import os
import random
from types import SimpleNamespace

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._plugins.origin import Origin
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources
from readoutbench._plugins.sweeps import declared_sweep, usable_settings
from readoutbench._results.at_tier import at_tier
from readoutbench._results.describe import unpacked
from readoutbench._results.folders import read_folders
from readoutbench._results.judging import entries
from readoutbench._results.records import ResultFile, SceneLine
from readoutbench._runner.compute import Computation
from readoutbench._runner.plan import make_plan, open_results
from readoutbench._runner.pools import setup_for
from readoutbench._runner.sweep_query import answer
from readoutbench._runner.task import Job, Task
from readoutbench._suites.suite import load_suite
from support import ROOT, cli

# The suites are read once for the whole file, and computed in this process: workers start slowly.
pytestmark = [
    pytest.mark.xdist_group("published"),
    pytest.mark.filterwarnings("ignore:.*needs its trained model"),
]

RESULTS = ROOT / "leaderboard" / "results"
SUITES = sorted(set(registry().suites) - {"quick"})
BUILT_IN = [
    name
    for name, plugin in registry().techniques.plugins.items()
    if plugin.package == "readoutbench"
]
FETCHED = ["gb82", "camera-12", "chip-12", "brisque", "niqe"]
CLOSE_LOOKS = 4  # in each suite, the techniques whose exhibit and every metric are made again


@pytest.fixture(scope="module")
def cache(request, tmp_path_factory):
    """Without reference data, only what is offline can be checked."""
    folder = tmp_path_factory.mktemp("fetched")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("READOUTBENCH_CACHE", str(folder))
        if os.environ.get("READOUTBENCH_REFERENCE_DATA"):
            cli("fetch", *FETCHED, "--from", request.getfixturevalue("reference_data"))
        yield


@pytest.fixture(scope="module")
def published(request, cache, tmp_path_factory):
    sources = Sources(registry())
    setup = setup_for(BUILT_IN, [], sources, 60)
    pool = SimpleNamespace(
        setup=setup, outcomes=lambda queries: [(q, answer(q, lambda *_: None)) for q in queries]
    )

    @functools.cache
    def of(suite):
        if suite.removesuffix("-cds") in FETCHED:
            request.getfixturevalue("reference_data")
        empty = tmp_path_factory.mktemp("none")
        plan = make_plan(load_suite(suite), empty, BUILT_IN, sources, skip_unreadable=False)
        open_results(plan, pool, sources)
        images = {info.name: image for info, image in plan.suite.images(lambda info: True)}

        def rerun(technique, scene, jobs, edition=plan.edition):
            [pixels] = [info.pixels for info in edition.scenes if info.name == scene]
            task = Task(setup, edition, technique, scene, pixels, images[scene], jobs)
            outcome = Computation(task, lambda *_: None).run()
            assert not outcome.failure
            return SceneLine(
                scene=scene, pixels=pixels, cases=outcome.cases, exhibit=outcome.exhibit
            )

        return SimpleNamespace(
            plan=plan, stored=read_folders([RESULTS / suite])[suite], rerun=rerun
        )

    return of


def made_again(suite, technique, line, label, exhibit=False):
    """With every figure that is stored of the case, but for metrics whose model is not here."""
    case = line.cases[label]
    metrics = tuple(name for name in case.metrics if not registry().metric(name).unavailable())
    job = Job(label, metrics, exhibit=exhibit, events=case.events is not None)
    return suite.rerun(technique, line.scene, [job])


def assert_same(stored, fresh):
    for label, now in fresh.cases.items():
        was = stored.cases[label]
        assert (was.clocks, was.slowest, was.exact) == pytest.approx(
            (now.clocks, now.slowest, now.exact), rel=1e-9
        ), "clocks"
        assert (was.events or {}) == pytest.approx(now.events or {}, rel=1e-6), "events"
        # Some metrics sum in single precision, and processors differ in its last digits.
        for name, value in now.metrics.items():
            near = value if isinstance(value, str) else pytest.approx(value, rel=1e-5, abs=1e-7)
            assert was.metrics[name] == near, f"metrics: {name}"
    if fresh.exhibit:
        was, now = unpacked(stored.exhibit), unpacked(fresh.exhibit)
        assert np.array_equal(was.pop("error"), now.pop("error")), "exhibit"
        assert was == now, "exhibit"


@pytest.mark.parametrize("name", SUITES)
def test_they_are_of_todays_suites_techniques_and_sweeps(published, name):
    suite = published(name)
    assert suite.stored.edition == suite.plan.edition
    # An edit that changes no figure and no word of a page does not make them stale.
    unchecked = {"metrics": True, "technique": {"source", *Origin.model_fields}}
    for technique, results in suite.plan.techniques.items():
        stored, now = suite.stored.files[technique].header, results.file.header
        assert stored.model_dump(exclude=unchecked) == now.model_dump(exclude=unchecked)


@pytest.mark.parametrize("name", SUITES)
def test_a_seeded_sample_of_them_comes_out_the_same(published, name):
    suite, dice = published(name), random.Random(name)
    files = {t: file for t in sorted(BUILT_IN) if (file := suite.stored.files[t]).lines}
    for technique, file in files.items():
        line = file.lines[dice.choice(sorted(file.lines))]
        label = dice.choice(file.header.settings)
        assert_same(line, made_again(suite, technique, line, label))
    for technique in dice.sample(sorted(files), CLOSE_LOOKS):
        line = files[technique].lines[suite.stored.edition.showcase]
        assert set(line.cases[line.exhibit.settings].metrics) == set(suite.stored.edition.metrics)
        assert_same(line, made_again(suite, technique, line, line.exhibit.settings, exhibit=True))


def test_any_changed_figure_is_noticed(published):
    suite = published("sensor-12")
    line = suite.stored.files["ar"].lines[suite.stored.edition.showcase]
    label = line.exhibit.settings
    fresh = made_again(suite, "ar", line, label, exhibit=True)
    assert_same(line, fresh)

    def noticed(what, **changes):
        with pytest.raises(AssertionError, match=what):
            assert_same(line.model_copy(update=changes), fresh)

    case = line.cases[label]
    for key in "clocks", "slowest":
        noticed(
            "clocks", cases={label: dataclasses.replace(case, **{key: getattr(case, key) + 1e-3})}
        )
    for table in "metrics", "events":
        for key, value in getattr(case, table).items():
            changed = copy.deepcopy(case)
            getattr(changed, table)[key] = value * 1.0001 + 1e-6
            noticed(table, cases={label: changed})
    other = suite.stored.files["ssr"].lines[line.scene].exhibit
    for key in "ramps", "error", "dnl", "inl", "missing_codes", "enob":
        noticed("exhibit", exhibit=line.exhibit.model_copy(update={key: getattr(other, key)}))


@pytest.mark.parametrize(
    ("of", "key", "name", "value"),
    [
        ("standard", "slew", "early-stop", 4),
        ("standard", "settling", "two-step", 6),
        ("chip-12", "latency", "sar", 64),
        ("chip-12", "delay_spread", "drss", 0.5),
        ("chip-12-cds", "delay_spread", "sar", 1),
    ],
)
def test_the_what_if_curves_are_current(published, of, key, name, value):
    suite = published(of)
    [summary] = [each for each in what_ifs_of(of) if each["key"] == key]
    assert not summary["stale"]
    assert {line["technique"] for line in summary["lines"]} >= {
        name
        for name in BUILT_IN
        if suite.stored.files[name].lines
        and suite.stored.files[name].header.technique.has_controller
    }

    # A figure at the tier needs a whole sweep on every scene, so there is time for only one.
    place = summary["values"].index(value)
    edition = suite.plan.edition
    circuit = edition.circuit.model_copy(update={key: summary["values"][place]})
    edition = edition.model_copy(update={"circuit": circuit})
    kind = registry().techniques[name]
    chip = dataclasses.replace(suite.plan.suite.chip_for_sweeps, circuit=circuit)
    labels, _ = usable_settings(kind, declared_sweep(kind, chip), chip)
    header = suite.stored.files[name].header.model_copy(
        update={"suite": edition, "settings": labels}
    )
    jobs = [Job(label, tuple(edition.ranking_metrics)) for label in labels]
    lines = {info.name: suite.rerun(name, info.name, jobs, edition) for info in edition.scenes}
    [tier] = [tier for tier in edition.tiers if tier.name == summary["tier"]]
    for line in summary["lines"]:
        if line["technique"] == name:
            sweep = entries(ResultFile(header, lines), edition.ranked(line["line_time"], None))
            speedup = edition.chip.plain_clocks / at_tier(sweep, edition, tier).clocks
            assert line["figures"][place] == pytest.approx(speedup, rel=1e-4)


@functools.cache
def what_ifs_of(suite):
    return rb.describe_results(RESULTS / suite)[suite]["what_if"]


def test_every_technique_stands_somewhere_and_none_is_barred():
    ranking = rb.rank(RESULTS)
    assert set(ranking.dropna(subset="speedup")["technique"]) >= set(BUILT_IN)
    declared = set(ranking.query("status == 'declared'")["technique"])
    assert declared & set(BUILT_IN) == {"look-ahead-limit"}
    assert set(ranking["status"]) == {"refereed", "declared", "unmet", "not applicable"}
    assert (
        ranking.query("suite == 'standard'")
        .dropna(subset="speedup")[["brisque", "niqe", "piqe"]]
        .notna()
        .all(axis=None)
    )


def test_a_range_is_never_interpolated_between_settings():
    ranked = rb.rank(RESULTS / "hdr").dropna(subset="rank")
    assert len(ranked.query("tier == 'dr-80' and status == 'refereed'")) >= 3
    assert ranked["speedup_at_tier"].tolist() == ranked["speedup"].tolist()
