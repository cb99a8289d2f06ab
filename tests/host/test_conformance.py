"""Each check fails on the fault that it is for, and says what to change."""

import pytest

import readoutbench as rb
from readoutbench.testing import check
from support import cli, plugin_source, write

FAULTS = {
    "shape": ("def control(self, c): return super().control(c)[:-1]", "return codes of shape"),
    "range": ("def control(self, c): return super().control(c) + 1", "start at 0 and end at 255"),
    "fractions": ("def control(self, c): return super().control(c) / 3", "round to whole codes"),
    "stuck": ("def control(self, c): return super().control(c) * 0", "off by .. ?% of full scale"),
    "from-one": (
        "def control(self, c): return np.minimum(super().control(c) + 1, c.chip.full_scale - 1)",
        "off by the same amount",
    ),
    "keeps-state": (
        "def control(self, c): self.last = 0",
        r"columns.memory.'last'., at faulty.py line",
    ),
    "silent": ("def control(self, c): return np.zeros(c.width)", "made no comparison"),
    "random": (
        "def control(self, c): c.idle(np.random.default_rng().random()); return super().control(c)",
        "determinism: two conversions of one frame differ",
    ),
    "writes": (
        "def fast(self, f): f.codes[0, 0] = 0; return f.codes, f.chip.full_scale",
        "input left untouched: it writes to its input",
    ),
    "only-8-bits": (
        "def control(self, c): return sum(~c.below(e) for e in range(1, 256)) | 128",
        r"depths and sizes: .*\(4 bits, 1 by 1 pixels",
    ),
    "long-sweep": (
        "@classmethod\ndef sweep(cls, chip): return iter(dict, None)",
        "more than 64 settings",
    ),
    "sweeps-a-cost": (
        "@classmethod\ndef sweep(cls, chip): return rb.grid(fallback_cost=[0])",
        "only the suite sets",
    ),
    "no-classmethod": ("def sweep(self, chip): return [{}]", "put @classmethod above it"),
    "smooths": (
        "def control(self, c): return np.maximum.accumulate(super().control(c))",
        "codes from own answers: .* leave image processing out",
    ),
    "overflows": (
        "def drive_ramp(self, r): r.step_to(r.full_scale); r.latch(r.width**40 % 11)",
        "compiled against plain Python: .* below 2..63",
    ),
    "wishful": (
        "def fast(self, f): return f.codes, 100",
        "against fast path: the fast path claims 100 clocks .* takes 256",
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_fault(tmp_path, name):
    body, message = FAULTS[name]
    file = write(tmp_path / "faulty.py", plugin_source(**{name: body}))
    with rb.plugin_files(file), pytest.raises(AssertionError, match=message):
        check(name)


def test_the_command_does_not_wait_for_ever(tmp_path):
    file = write(
        tmp_path / "loop.py", plugin_source(loop="def control(self, c):\n  while True: pass")
    )
    assert (
        "see that every loop ends"
        in cli("check", "loop", "--plugin", file, "--timeout", 2, status=1).stdout
    )


def test_a_converter_that_needs_a_sensor_gets_one(tmp_path):
    body = """
        needs_sensor = True
        @classmethod
        def sweep(cls, chip): return [{}] * (chip.sensor.full_well > 0)
        def control(self, c): return super().control(c) * (c.chip.sensor.full_well > 0)
    """
    with rb.plugin_files(write(tmp_path / "needy.py", plugin_source(needy=body))):
        check("needy")
