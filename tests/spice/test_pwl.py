"""`convert --ramp row.pwl`, read back without a simulator."""

import json
import math
import re

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._plugins.settings import resolve
from readoutbench._referee.convert import by_controller
from readoutbench._referee.drivers import compiled as controller
from readoutbench._spice.drives import drives_of
from readoutbench._spice.pwl import save_pwl
from support import in_process, tiny_suite

BITS, TOP = 6, 64
SLOW = "settling=5,settle_to=decision,latency=16"
LEVELS = np.random.default_rng(23).triangular(0, 20, 50, (3, 24)).astype(np.float32)


def sources(path, clock_hz=1.0, top=TOP):
    """Return the clocks and the codes of each node's corners."""
    found = re.findall(r"^V(\w+) \1 0 PWL\(([^)]*)\)", path.read_text("ascii"), re.MULTILINE)
    return {
        node: (
            np.array(points.replace("\n+", " ").split(), float).reshape(-1, 2) * [clock_hz, top]
        ).T
        for node, points in found
    }


def strobes_of(signals, suffix=""):
    clocks, values = signals[f"strobe{suffix}"]
    return clocks[1:][np.diff(values) > 0]


def lagged(signal, tau, when):
    """Return the exact response of a first-order lag to straight lines."""
    clocks = np.union1d(signal[0], when)
    drive, reference = np.interp(clocks, *signal), [0.0]
    for span, before, after in zip(np.diff(clocks), drive, drive[1:], strict=False):
        moved = -math.expm1(-span / tau)
        follows = (after - before) * (1 - moved * tau / span)
        reference.append(reference[-1] + (before - reference[-1]) * moved + follows)
    return np.interp(when, clocks, reference)


@pytest.fixture
def written(tmp_path):
    def write(spec, levels=LEVELS, title="", **settings):
        technique, conditions = resolve(spec, settings)
        frame = rb.Frame(levels, rb.Chip(bits=BITS, sensor=rb.Sensor(full_well=500), **conditions))
        drives = drives_of(technique, frame, len(levels) - 1, plain=True)
        save_pwl(tmp_path / "row.pwl", drives, frame.chip, 1.0, title)
        return sources(tmp_path / "row.pwl"), drives, by_controller(technique, frame, plain=True)

    return write


@pytest.mark.parametrize(
    "circuit", ["latency=0", "latency=0.0015", SLOW, "settling=40,settle_to=decision,latency=3"]
)
@pytest.mark.parametrize(
    "spec",
    [
        "ssr:step=24",
        "ar:snm=2,early_stop=true",
        "sslar:threshold=3,jump_cost=2.5",
        "sslar:step=4,threshold=1,early_stop=true",
        "asslar:main_snm=4",
        "predictive-ramp:levels=12",
        "predictive-ramp:cell=2,budget=2,guard=0.5",
    ],
)
def test_a_shared_ramps_file_has_the_referees_codes_and_clocks(written, spec, circuit):
    signals, [drive], conversion = written(f"{spec},{circuit}")
    assert all((np.diff(clocks) > 0).all() for clocks, _ in signals.values())
    assert drive.clocks == pytest.approx(conversion.cycles[-1])
    times = [time for step in drive.steps for time in (step.begins, step.ends)]
    assert np.diff([0, *times, drive.clocks]).min() > -1e-9
    edges, codes = (np.interp(strobes_of(signals), *signals[node]) for node in ("edge", "code"))
    found = (LEVELS[-1, :, None] < edges) & (codes >= 0)
    read = codes[np.where(found, edges, np.inf).argmin(axis=1)]
    assert read == pytest.approx(conversion._exact[-1])


@pytest.mark.parametrize(
    "spec", ["sar:dropped_bits=0", "ss-sar:switch_cost=3", "predictive-sar:upper_bits=2", "mrms:"]
)
def test_three_columns_are_followed_for_as_long_as_the_referee_says(written, spec):
    levels = np.float32([[40.2, 3.5, 21.7], [41.6, 2.1, 20.3]])
    spec = f"{spec},{SLOW}".replace(":,", ":")
    signals, drives, conversion = written(spec, levels)
    assert [drive.followed.column for drive in drives] == [1, 2, 0]
    assert [drive.followed.code for drive in drives] == conversion.codes[-1, [1, 2, 0]].tolist()
    assert max(drive.clocks for drive in drives) == pytest.approx(conversion.cycles[-1])
    for number, drive in enumerate(drives, 1):
        when = strobes_of(signals, number)
        assert when[-1] + 16 == pytest.approx(drive.clocks)
        edges = np.interp(when, *signals[f"edge{number}"])
        assert lagged(signals[f"drive{number}"], 5, when) == pytest.approx(edges, abs=0.53)


def test_a_steep_ramp_is_driven_a_quarter_of_the_range_ahead_and_meets_its_edges(written):
    signals, *_ = written(f"ssr:step=16,{SLOW}")
    when = strobes_of(signals)
    assert when == pytest.approx(5 * math.log(2) * np.arange(1, 5))
    assert np.interp(when - 1, *signals["drive"]) == pytest.approx([32, 48, 64, 80])
    assert lagged(signals["drive"], 5, when) == pytest.approx([16, 32, 48, 64], abs=0.01)


def test_a_step_that_waits_is_held_for_its_settling_and_latency(written):
    signals, *_ = written(f"sar:{SLOW}", np.float32([[1.5]]))
    settled = 5 * math.log(2 * 32)
    assert strobes_of(signals, 1)[0] == pytest.approx(settled)
    held = np.interp([0.01, settled + 15.99, settled + 16.01], *signals["drive1"])
    assert held.tolist() == [32, 32, 16]


def test_a_ramp_that_stops_early_runs_on_for_its_latency(written):
    signals, *_ = written(f"early-stop:{SLOW}", np.float32([[9.5]]))
    assert strobes_of(signals) == pytest.approx(np.arange(1, 10 + 16 + 1))


class Control(rb.Technique):
    name = "whole-row"

    def control(self, columns):
        return 32 * ~columns.below(32)


def test_control_is_written_as_waited_steps(written):
    with pytest.warns(rb.ReadoutWarning, match="waits for the answer"):
        signals, drives, _ = written(Control, settling=5, settle_to="decision", latency=16)
    assert [drive.followed.code for drive in drives] == [0, 0, 32]
    assert strobes_of(signals, 1) == pytest.approx([5 * math.log(64)])


@pytest.mark.parametrize(
    ("technique", "settings", "cause"),
    [
        ("cyclic-cyclic", {}, "its amplifier"),
        ("cms", {}, "several samples"),
        ("time-stretched", {}, "between two clocks"),
        ("ssr", {"slew": 2}, "leave slew out"),
        ("ssr", {"settling": 2}, "add settle_to=decision"),
        ("sar", {"settling": 2, "settle_to": "code"}, "add settle_to=decision"),
    ],
)
def test_what_no_source_can_say_is_refused(written, technique, settings, cause):
    with pytest.raises(rb.UserError, match=f"cannot be written as a PWL source: .*{cause}"):
        written(technique, **settings)


def test_a_title_stays_in_its_comment(written, tmp_path):
    title = "Łódź\n.end\r*# quit\\\\"
    written("ssr:step=32", title=title)
    first, second, *_ = (tmp_path / "row.pwl").read_text("ascii").splitlines()
    assert (json.loads(first.removeprefix("* readoutbench: ")), second) == (title, "*")


def test_the_command_writes_the_chosen_row_in_seconds_and_volts(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(controller, "_under_a_debugger", lambda: True)  # compiling takes seconds
    np.save(image := tmp_path / "two rows.npy", np.uint8([[200, 0], [9, 0]]))
    words = "convert", image, "-t", "early-stop", "--timing", "sslar-720p", "--ramp"
    for row, steps in [(1, 201), (2, 10)]:
        in_process(capsys, *words, tmp_path / "row.PWL", "--row", row)
        signals = sources(tmp_path / "row.PWL", clock_hz=5e6, top=256)
        assert strobes_of(signals) == pytest.approx(np.arange(1, steps + 1))
        assert signals["drive"][1].max() == steps
    with pytest.raises(rb.UserError, match=r"kind of file.*\.pwl"):
        in_process(capsys, *words, tmp_path / "row.cir")


def test_the_clock_may_be_a_suites(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(controller, "_under_a_debugger", lambda: True)
    np.save(image := tmp_path / "row.npy", np.uint8([[9, 0]]))
    own = tiny_suite(tmp_path, "timing = {clock_hz = 250e6, rows = 1080}")
    for suite, clock_hz in [(own, 250e6), ("chip-12", 200e6)]:
        words = "convert", image, "-t", "early-stop", "--timing", suite
        in_process(capsys, *words, "--ramp", tmp_path / "row.pwl")
        signals = sources(tmp_path / "row.pwl", clock_hz=clock_hz, top=256)
        assert strobes_of(signals) == pytest.approx(np.arange(1, 11))
