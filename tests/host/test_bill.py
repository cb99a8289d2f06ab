"""The bill of hardware, against the circuits of the papers and of the textbook."""

import numpy as np
import pytest

import readoutbench as rb
from support import technique_of

DARK = np.zeros((2, 8), np.uint16)
EVERY_CODE = np.arange(4096, dtype=np.uint16).reshape(512, 8)
ANALOG = "ramps", "holds", "comparators", "amplifiers", "dac_bits"


def bill(technique, pixels=DARK):
    return rb.convert(pixels, technique, bits=12).hardware


@pytest.mark.parametrize(
    ("spec", "parts"),
    [
        ("ar", (1, 0, 1, 0, 0)),
        ("mrss:ramp_count=8", (8, 0, 1, 0, 0)),
        ("mrss:ramp_count=49", (49, 0, 1, 0, 0)),
        ("two-step", (1, 1, 1, 0, 0)),
        ("dual-gain", (1, 0, 1, 1, 0)),
        ("gain-adaptive", (2, 0, 1, 0, 0)),
        ("sar", (0, 0, 1, 0, 12)),
        ("sar:dropped_bits=2", (0, 0, 1, 0, 10)),
    ],
)
def test_the_parts_of_a_circuit_whatever_the_scene(spec, parts):
    assert tuple(bill(spec)[part] for part in ANALOG) == parts
    assert bill(spec) == bill(spec, EVERY_CODE)


def test_a_pipeline_is_billed_over_all_its_stages():
    parts = bill("cyclic-cyclic-sar")
    assert (parts["comparators"], parts["amplifiers"]) == (5, 2)


def test_feedback_memory_samples_and_timers_are_on_it():
    assert (bill("ar")["feedback"], bill("ar:early_stop=true")["feedback"]) == (0, 1)
    assert bill("predictive-sar")["memory"] == DARK.shape[1]
    assert bill("cms:samples=4")["samples"] == 4
    assert bill("tdc-interpolated")["timer"] == 1


def test_ramps_that_end_on_one_level_are_still_several():
    def fan(column):
        part = column.ramp(0, 1024, 3)
        slope = (4096 - 1024 * part) / 64
        return int(1024 * part + slope * column.ramp(1024 * part, slope, 64))

    assert bill(technique_of(fan, "multi-ramp"))["ramps"] == 4


def test_a_hold_capacitor_saves_only_ramps_that_differ_by_an_offset():
    class Held(rb.Technique):
        name, division, shares_ramps_by = "held", "multi-ramp", "hold"
        steeper: int = 0

        def drive_column(self, column):
            part = column.ramp(0, 1024, 3)
            slope = 1 + part * self.steeper
            return 1024 * part + slope * column.ramp(1024 * part, slope, 1024)

    assert [bill(Held(steeper=each))["ramps"] for each in (0, 1)] == [1, 4]


def test_uneven_levels_need_the_bits_of_their_grid():
    def uneven(column):
        return 0 if column.below(16) else 16 if column.below(32) else 4080 * column.below(4080)

    assert bill(technique_of(uneven, "column-dac"))["dac_bits"] == 8


@pytest.mark.filterwarnings("ignore:.*plain Python")
def test_a_two_step_written_with_control_has_the_same_ramps():
    def by_column(column):
        coarse = 64 * column.ramp(0, 64, 3)
        return coarse + column.ramp(coarse, 1, 64)

    def by_control(columns):
        coarse = 64 * sum(~columns.below(edge) for edge in (64, 128, 192))
        return coarse + sum(~columns.below(coarse + step) for step in range(1, 65))

    spellings = (
        technique_of(by_column, "multi-ramp"),
        technique_of(by_control, "multi-ramp", "control"),
    )
    assert [rb.convert(DARK, each, bits=8).hardware["ramps"] for each in spellings] == [4, 4]


def test_declared_clocks_have_no_bill():
    assert bill("look-ahead-limit") == {}
