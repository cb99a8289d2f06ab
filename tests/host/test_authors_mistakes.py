"""What a plugin's author is told."""

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._analysis.conformance import off_the_level
from readoutbench._cli.output import reporting_errors_of
from readoutbench._referee.drivers import compiled as controller
from support import technique_of

ROW = np.array([[0, 3, 200, 255]], np.uint8)


@pytest.fixture(autouse=True)
def uncompiled(monkeypatch):
    """A mistake is always met in Python, so compiling it first would only take time."""
    monkeypatch.setattr(controller, "_under_a_debugger", lambda: True)


def told(technique):
    with pytest.raises(rb.UserError) as caught, reporting_errors_of("t"):
        rb.convert(ROW, technique)
    return str(caught.value)


def test_an_operations_error_names_its_line():
    def drive(ramp):
        ramp.step_to(256)
        ramp.latch(0.3)

    line = drive.__code__.co_firstlineno + 2
    assert told(technique_of(drive)).endswith(f"round it, at test_authors_mistakes.py line {line}")


def test_a_fault_at_the_end_names_the_controller():
    class Short(rb.Technique):
        name = "short"

        def drive_ramp(self, ramp):
            ramp.step_to(1)

    line = Short.drive_ramp.__code__.co_firstlineno
    assert told(Short).endswith(f"and latch, at test_authors_mistakes.py line {line}")


def test_predict_needs_a_dac():
    message = told(technique_of(lambda column: column.predict(4), "multi-ramp"))
    assert 'predict() and cycle() need a DAC in each column; set division = "column-dac"' in message


def test_a_column_has_no_memory():
    class Remembers(rb.Technique):
        name, division = "remembers", "multi-ramp"

        def prepare(self, chip):
            return np.zeros(1)

        def drive_column(self, column, memory):
            memory[0] = column.ramp(0, 1, 256)

    line = Remembers.drive_column.__code__.co_firstlineno + 1
    assert told(Remembers).startswith("drive_column() cannot write to what prepare() returned")
    assert told(Remembers).endswith(f"line {line}")


def test_a_ramp_written_downwards():
    def falling(ramp):
        for code in range(ramp.full_scale, 0, -4):
            ramp.step_to(code)
            ramp.latch(code - 2)

    advice = "a voltage that falls from reset is a rising ramp here"
    with pytest.warns(rb.ReadoutWarning, match=advice):
        rb.convert(ROW, technique_of(falling))
    assert advice in off_the_level(type(technique_of(falling)))
    assert advice in told(technique_of(lambda column: column.ramp(256, -1, 256), "multi-ramp"))
    rb.convert(np.full((1, 4), 255, np.uint8), "ssr")  # rightly so, and without a warning
