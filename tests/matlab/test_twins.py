"""A `.m` controller gets the figures of the same controller in Python."""

import re

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._matlab import technique
from readoutbench._plugins.registry import registry
from readoutbench._referee.convert import record_ramp
from readoutbench._scaffold import write_matlab_plugin, write_plugin
from support import ROOT, matlab_ramp, write

PIXELS = np.random.default_rng(0).normal(110, [[2], [9], [30], [90]], (4, 70))
PIXELS = PIXELS.clip(0, 255).astype(np.uint8)
SLOW = {"slew": 2, "settling": 2.5}
CIRCUITS = pytest.mark.parametrize(
    "circuit", [{}, SLOW, {"reset_range": 16}], ids=["ideal", "slow", "digital CDS"]
)


def assert_twins(ours, theirs, pixels=PIXELS, **settings):
    one, other = (rb.convert(pixels, each, **settings) for each in (ours, theirs))
    assert np.array_equal(one.codes, other.codes)
    assert np.array_equal(one.cycles, other.cycles)
    assert one.events == other.events
    return one


@CIRCUITS
def test_the_two_scaffolds(tmp_path, circuit):
    write_plugin("in-python", tmp_path / "package")
    [python] = tmp_path.glob("package/*/__init__.py")
    with rb.plugin_files(python, write_matlab_plugin("in-matlab", tmp_path)):
        for step in 1, 5, 9:
            result = assert_twins("in-matlab", "in-python", step=step, circuit=circuit)
    assert (result.speedup < 4) == (circuit == SLOW)


@pytest.mark.parametrize("circuit", [{}, SLOW], ids=["ideal", "slow"])
def test_the_manuals_look_ahead_ramp(circuit):
    file = ROOT / "examples" / "my_sslar.m"
    assert file.read_text("utf-8") in (ROOT / "docs" / "matlab.md").read_text("utf-8")
    with rb.plugin_files(file):
        assert_twins("my-sslar", "sslar", step=8, threshold=3, circuit=circuit)


class Climbs(rb.Technique):
    name = "climbs"

    def drive_ramp(self, ramp):
        counts = np.zeros(3)
        ramp.step_to(104)
        ramp.climb(np.array([90, 100.5, 110, 112]), np.array([95.5, 104, 111]), False, counts)
        ramp.climb(range(112, 113))
        ramp.climb(range(112, 280, 6), None, True)
        ramp.idle(counts[0] + 10 * counts[1] + 100 * counts[2] + ramp.ccm())


@pytest.mark.parametrize(
    "circuit", [{}, {"settling": 5, "settle_to": "decision", "latency": 9, "delay_spread": 0.5}]
)
def test_ramps_that_run_freely(tmp_path, circuit):
    body = """ramp.step_to(104);
    counts = ramp.climb([90 100.5 110 112], [95.5 104 111]);
    ramp.climb(112);
    ramp.climb(int16(112:6:279), [], true);
    ramp.idle(counts * [1; 10; 100] + ramp.ccm());"""
    with rb.plugin_files(matlab_ramp(tmp_path / "twin.m", body)):
        assert_twins("twin", Climbs, circuit=circuit)


def test_a_run_of_jumps(tmp_path):
    body = """low = ramp.jump_from(0, 8, 3, 0.5);
    while low < ramp.full_scale
        for code = low:low + 6, ramp.step_to(code + 1); ramp.latch(code); end
        ramp.latch_rest(low + 7);
        low = ramp.jump_from(low + 8, 8, 3, 0.5);
    end"""
    with rb.plugin_files(matlab_ramp(tmp_path / "jumps.m", body)):
        assert_twins("jumps", "sslar:step=8,threshold=3", jump_cost=1.5)


def test_the_manuals_ramp_with_memory(tmp_path):
    for page, name in ("matlab", "learning.m"), ("controllers", "learning.py"):
        text = (ROOT / "docs" / f"{page}.md").read_text("utf-8")
        [block] = re.findall(rf'title="{name}"\n(.*?)```', text, re.S)
        write(tmp_path / name, block.replace('"learning"', '"twin"'))
    with rb.plugin_files(*tmp_path.iterdir()):
        assert assert_twins("learning", "twin", PIXELS[::-1]).cycles[-1] < 200


class Everything(rb.Technique):
    name = "everything"
    stride: float = 1

    def drive_ramp(self, ramp):
        for take in range(3):
            if take:
                ramp.resample()
            reference = -3.0
            while ramp.waiting:
                reference += self.stride
                if ramp.step_to(reference + 9) > 2 or reference > 256:
                    ramp.step_to(reference)
                    ramp.latch(int(reference // 1))
                    ramp.idle(ramp.ccm() ** 2)
                    ramp.latch_rest(int(reference // 1) + 5)
            ramp.idle()


EVERYTHING = """
for take = 0:2
    if take, ramp.resample; end
    reference = -3;
    while ramp.waiting
        reference = reference + settings.stride;
        if ramp.step_to(reference + 9) > 2 || reference > 256
            ramp.step_to(reference);
            ramp.latch(floor(reference));
            ramp.idle(ramp.ccm()^2);
            ramp.latch_rest(floor(reference) + 5);
        end
    end
    ramp.idle;
end
"""


def test_every_operation_on_a_noisy_sensor(tmp_path):
    frame = rb.expose(PIXELS[:, :30], rb.Sensor(full_well=900, read_noise=8), bits=8)
    file = matlab_ramp(tmp_path / "ours.m", EVERYTHING, "adc.settings.stride = 1;")
    with rb.plugin_files(file):
        for stride, noise in (7, 0), (10 / 3, 0), (7, 1.5):
            circuit = SLOW | {"comparator_noise": noise}
            result = assert_twins("ours", Everything, frame, stride=stride, circuit=circuit)
            assert result.events["samples"] == 3


@pytest.mark.parametrize("noise", [0, 2])
def test_a_row_is_drawn(noise):
    chip = rb.Chip(bits=8, circuit=rb.Circuit(slew=2, comparator_noise=noise))
    with rb.plugin_files(ROOT / "examples" / "my_sslar.m"):
        ours = registry().techniques["my-sslar"](step=8, threshold=3)
    twin, quiet = registry().techniques["sslar"], rb.Chip(bits=8, circuit=rb.Circuit(slew=2))
    expected = record_ramp(twin(step=8, threshold=3), rb.Frame(PIXELS, quiet), 2)
    assert np.array_equal(record_ramp(ours, rb.Frame(PIXELS, chip), 2), expected)


@pytest.mark.parametrize("kind", ["uint16", "single"])
def test_other_classes_of_number(tmp_path, kind):
    body = f"ramp.idle(0.1); for c = {kind}(1:256), ramp.step_to(c); ramp.latch(c - 1); end"
    with rb.plugin_files(matlab_ramp(tmp_path / "typed.m", body)):
        result = rb.convert(PIXELS, "typed")
    assert np.array_equal(result.codes, PIXELS)
    assert result.cycles.tolist() == [256.1] * 4


def test_persistent_variables_last_for_one_frame(tmp_path):
    body = (
        "persistent seen; global also; seen(end + 1) = 1; also(end + 1) = 1;\n"
        "ramp.idle(numel(seen) + 10 * numel(also)); ramp.step_to(256); ramp.latch(0);"
    )
    with rb.plugin_files(matlab_ramp(tmp_path / "counting.m", body)):
        for _ in range(2):
            assert rb.convert(PIXELS, "counting").cycles.tolist() == [12, 23, 34, 45]


def test_a_log_that_disagrees_is_caught(monkeypatch):
    def with_a_wrong_answer(*arguments):
        log = honest(*arguments)
        log[np.flatnonzero(log[:, 1] > 0)[-1], 1] += 1  # in the last row
        return log

    honest = technique.log_of
    monkeypatch.setattr(technique, "log_of", with_a_wrong_answer)
    with (
        rb.plugin_files(ROOT / "examples" / "my_sslar.m"),
        pytest.raises(rb.UserError, match="answers that readoutbench's own ramp does not give"),
    ):
        rb.convert(PIXELS, "my-sslar")
