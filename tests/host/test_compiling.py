"""An author writes ordinary Python, and never meets the compiler."""

import bdb
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._referee.drivers.compiled import Controller
from support import ROOT, cli, write, write_scene

PIXELS = np.random.default_rng(0).integers(256, size=(5, 40), dtype=np.uint8)
HALF = 2


def middle(low, step=1):
    return low + step // HALF


class Ordinary(rb.Technique):
    """It uses settings, a property, a helper method, a helper function and a list."""

    name = "ordinary"
    doublings: int = 2

    @property
    def step(self):
        return 2**self.doublings

    def prepare(self, chip):
        return [0, 0]

    def window(self, ramp, low):
        ramp.step_to(low + self.step)
        ramp.latch(middle(low, step=self.step))

    def drive_ramp(self, ramp, rows):
        ramp.idle(rows[0])
        rows[0] += 1
        for low in range(0, ramp.full_scale, self.step):
            self.window(ramp, low)


def assert_ordinary(result):
    assert np.array_equal(result.codes, PIXELS // 4 * 4 + 2)
    assert result.cycles.tolist() == [64, 65, 66, 67, 68]


def test_ordinary_python_is_compiled_and_follows_its_constants(monkeypatch):
    assert_ordinary(rb.convert(PIXELS, Ordinary))  # a fall-back would warn, and so fail
    monkeypatch.setitem(globals(), "HALF", 4)
    assert np.array_equal(rb.convert(PIXELS, Ordinary).codes, PIXELS // 4 * 4 + 1)


class Fractions(Ordinary):
    def window(self, ramp, low):
        ramp.step_to(low + self.step)
        ramp.latch(int(low + Fraction(self.step, 2)))


class Dictionary(Ordinary):
    def prepare(self, chip):
        return {0: 0}


@pytest.mark.parametrize(
    ("kind", "why"),
    [
        (Fractions, r"Fraction cannot be compiled, at test_compiling.py line \d+: ramp.latch\(int"),
        (Dictionary, "what prepare.. returns, must be numbers, arrays or tuples"),
    ],
)
def test_the_rest_runs_as_python_with_the_same_figures_and_one_line(kind, why):
    with pytest.warns(rb.ReadoutWarning, match=why) as said:
        assert_ordinary(rb.convert(PIXELS, kind))
    assert len(said) == 1
    assert "numba" not in str(said[0].message).lower()


class OutOfBounds(Ordinary):
    def drive_ramp(self, ramp, rows):
        rows[ramp.width] = 1


class Misspelt(Ordinary):
    def drive_ramp(self, ramp, rows):
        ramp.stepto(1)


@pytest.mark.parametrize(("kind", "error"), [(OutOfBounds, IndexError), (Misspelt, AttributeError)])
def test_a_mistake_is_pythons_own_error_at_the_authors_line(kind, error):
    with pytest.raises(error) as raised:
        rb.convert(PIXELS, kind)
    assert raised.traceback[-1].name == "drive_ramp"
    assert raised.value.__context__ is None


def test_a_row_that_never_ends_is_stopped():
    class Endless(rb.Technique):
        name = "endless"

        def drive_ramp(self, ramp):
            while ramp.waiting:
                ramp.step_to(1)

    with pytest.raises(rb.UserError, match="does not end"):
        rb.convert(PIXELS, Endless)


def test_a_column_cannot_leave_a_note_for_its_neighbour():
    class Passing(rb.Technique):
        name = "passing"
        division = "multi-ramp"

        def prepare(self, chip):
            return np.zeros(1)

        def drive_column(self, column, last):
            before, last[0] = last[0], column.ramp(0, 1, 256)
            return (before + last[0]) // 2

    with pytest.raises(ValueError, match="cannot write to what prepare"):
        rb.convert(PIXELS, Passing)


def test_a_debugger_steps_through_it():
    lows = []

    class Debugger(bdb.Bdb):
        def user_line(self, frame):
            if frame.f_code is Ordinary.window.__code__:
                lows.append(frame.f_locals["low"])

    assert_ordinary(Debugger().runcall(rb.convert, PIXELS, Ordinary))
    assert lows[:6] == [0, 0, 4, 4, 8, 8]


def test_an_edit_is_compiled_once_and_seen_at_once(tmp_path):
    source = (ROOT / "examples" / "sslar.py").read_text("utf-8")
    write_scene(tmp_path / "a.png", spread=9)
    words = "convert", "a.png", "-t", "my-sslar", "--plugin", "mine.py", "--json"

    def compiled():
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("__pycache__/*.nbc")}

    write(tmp_path / "mine.py", source)
    first, kept = cli(*words, cwd=tmp_path).stdout, compiled()
    assert (cli(*words, cwd=tmp_path).stdout, compiled()) == (first, kept)
    write(tmp_path / "mine.py", source.replace("<= self.threshold", "<= 0"))
    assert cli(*words, cwd=tmp_path).stdout != first
    assert len(compiled()) == len(kept) == 1


def test_the_manuals_sslar_is_the_built_in_one():
    with rb.plugin_files(ROOT / "examples" / "sslar.py"):
        ours, theirs = (rb.convert(PIXELS, name, threshold=1) for name in ("my-sslar", "sslar"))
    assert np.array_equal(ours.codes, theirs.codes)
    assert np.array_equal(ours.cycles, theirs.cycles)


def test_a_mistake_on_one_image_does_not_slow_the_next():
    class StopsShort(rb.Technique):
        name = "stops-short"

        def drive_ramp(self, ramp):
            for code in range(200):
                ramp.step_to(code + 1)
                ramp.latch(code)

    with pytest.raises(Exception, match="left columns without a code"):
        rb.convert(np.full((2, 2), 250, np.uint8), StopsShort)
    # The notice that it runs as plain Python is an error here.
    assert rb.convert(np.full((2, 2), 20, np.uint8), StopsShort).speedup == 256 / 200


@pytest.mark.parametrize("bits", [8, 12, 16])
def test_runs_of_jumps_give_what_the_manuals_loop_gives_at_every_depth(bits):
    spread = np.geomspace(0.0005, 0.5, 12)[:, None] * (1 << bits)
    levels = np.random.default_rng(0).normal(0.8 * (1 << bits), spread, (12, 300))
    pixels = levels.clip(0, (1 << bits) - 1).astype(np.uint16)
    with rb.plugin_files(ROOT / "examples" / "sslar.py"):
        for label in "step=8,threshold=4", "step=3,threshold=0", "step=100,threshold=9":
            ours, theirs = (
                rb.convert(pixels, f"{n}:{label}", bits=bits) for n in ("sslar", "my-sslar")
            )
            assert np.array_equal(ours.codes, theirs.codes)
            assert np.array_equal(ours.cycles, theirs.cycles)
            assert ours.events == theirs.events


def is_even(number):
    return True if number == 0 else is_odd(number - 1)


def is_odd(number):
    return False if number == 0 else is_even(number - 1)


class Talkative(rb.Technique):
    name = "talkative"

    def drive_ramp(self, ramp):
        print("tripped:", ramp.step_to(256))
        ramp.latch(is_even(ramp.width) + 2 * is_even(ramp.bits + 1))


def test_compiled_helpers_may_print_and_call_each_other(capsys, monkeypatch):
    monkeypatch.setattr(Controller, "_plain", None)
    assert set(rb.convert(PIXELS, Talkative).codes.ravel()) == {1}
    assert capsys.readouterr().out == "tripped: 40\n" * 5


@pytest.mark.parametrize("spec", ["cms:samples=4", "folding-cyclic"])
def test_starting_again_for_more_samples_keeps_no_arrays(spec):
    def convert():
        rb.convert(rb.expose(np.full((32, 512), 0.5), "sensor-12"), spec)

    convert()
    tracemalloc.start()
    convert()
    left, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert left < 32 * 512 * 4  # one frame of levels


def test_a_prepared_field_may_have_the_name_of_a_method(tmp_path):
    source = """
    from typing import NamedTuple
    import readoutbench as rb

    class Plan(NamedTuple):
        step: int

    class Planned(rb.Technique):
        name = "planned"

        def step(self):
            return 4

        def prepare(self, chip):
            return Plan(self.step())

        def drive_ramp(self, ramp, plan):
            for low in range(0, ramp.full_scale, plan.step):
                ramp.step_to(low + self.step())
                ramp.latch(low)

    @rb.hookimpl
    def readoutbench_techniques():
        return [Planned]
    """
    plugin = write(tmp_path / "planned.py", source)
    write_scene(scene := tmp_path / "scene.png", 30)
    # A timeout asks for a new process, in which nothing has been compiled before.
    done = cli("convert", scene, "-t", "planned", "--plugin", plugin, timeout=300)
    assert "plain Python" not in done.stderr
