"""Events, against counts made by hand."""

import pickle

import numpy as np
import pytest

import readoutbench as rb

ROW = np.array([[3, 9, 10, 200]], dtype=np.uint8)
NAMES = (
    *("comparator_clocks", "gated_comparator_clocks", "counter_clocks", "reference_travel"),
    *("dac_decisions", "amplifier_cycles", "samples"),
)


@pytest.mark.parametrize(
    ("spec", "counts"),
    [
        ("ssr", (256, 56.5, 56.5, 256, 0, 0, 1)),
        ("early-stop:step=4", (51, 14.5, 14.5, 204, 0, 0, 1)),
        # 8 | 16, down to 9, on to 15 | 24 … 256. The pixels latch at questions 1, 4, 5 and 33.
        ("sslar:threshold=1", (41, (1 + 6 + 7 + 35) / 4, 43 / 4, 256 + 14, 0, 0, 1)),
        ("cms:samples=2", (514, 113 + 2, 113, 256 + 255 + 255, 0, 0, 2)),
        ("cms:samples=2,dark_end=10", (268, 8.5 + 2 + 56.5, 8.5 + 56.5, 10 + 9 + 255, 0, 0, 2)),
        # 1, 1, 1 and 13 coarse steps; 4, 10, 11 and 9 fine ones.
        ("two-step:overlap=false", (32, 12.5, 12.5, 256 + (3 * 255 + 63) / 4 + 15, 0, 0, 1)),
        ("sar", (8, 8, 0, 255, 8, 0, 1)),
        ("predictive-sar", (10, 7.75, 0, None, 7.75, 0, 1)),
        ("sigma-delta:cycles=20", (20, 20, 0, None, 0, 40, 20)),
        # Two comparators in each cyclic stage, one in the third; one row must fill the pipeline.
        ("cyclic-cyclic-sar", (5 * 12, 2 * 6 + 2, 0, None, 2, 6, 1)),
    ],
)
def test_counted(spec, counts):
    for pixels in ROW, np.tile(ROW, (1, 100)):  # the second is converted code by code
        settings = {"threshold": 100} if "sslar" in spec and pixels.size > 4 else {}
        events = rb.convert(pixels, spec, **settings).events
        assert tuple(events) == NAMES
        known = {
            name: count for name, count in zip(NAMES, counts, strict=True) if count is not None
        }
        assert {name: events[name] for name in known} == pytest.approx(known)


def test_what_a_technique_says_of_its_comparators_is_not_believed():
    class Modest(rb.Technique):
        name = "modest"
        comparators = 0.1

        def control(self, columns):
            return sum(~columns.below(edge) for edge in range(1, 257))

    assert rb.convert(ROW, Modest).events == rb.convert(ROW, "ssr").events


def test_declared_clocks_have_no_events_and_a_conversion_still_pickles():
    result = pickle.loads(pickle.dumps(rb.convert(ROW, "look-ahead-limit")))
    assert (result.events, result.speedup) == ({}, 64)
