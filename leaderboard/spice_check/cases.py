"""The converters, rows and tolerances of the check. Never loosen a tolerance to fit a figure."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import readoutbench as rb
from readoutbench._plugins.settings import resolve
from readoutbench._referee.convert import by_controller
from readoutbench._sensor.samples import delays_of
from readoutbench._spice.drives import Drive, drives_of
from readoutbench._spice.pwl import save_pwl
from spice_check import bench

CIRCUIT = rb.Circuit(settling=5, settle_to="decision", latency=16, delay_spread=0.25)
CLOCK_HZ = 200e6
SENSOR, SCENES = "sensor-12", ("astronaut", "camera", "coffee", "rocket")
ROWS_ABOVE, WIDTH = 8, 512

# For a free-running ramp: the least share of columns with the referee's code, and the most by which
# the rms error may differ from the referee's, as a share of it.
FREE = {"same": 0.98, "rms": 0.03}
# A step that waits promises only to settle to half a code; as much again is left for a slow
# column. So no column may be further than the next window, or than a code outside its own.
WAITED = {"windows": 1, "outside": 1.0}


class Case(NamedTuple):
    name: str
    spec: str
    waits: bool = False
    runs_ahead: bool = True
    learns: bool = False
    """Whether it learns from the rows above. If not, they need not be converted."""
    scenes: tuple[str, ...] = SCENES


CASES = (
    Case("Coarse ramp", "ssr:step=8"),
    Case("Accelerated ramp", "ar:snm=0.5,reconstruct=middle"),
    Case("Predictive ramp", "predictive-ramp:levels=256", learns=True),
    # One of its rows takes ngspice longer than all the others together.
    Case("Look-ahead ramp", "sslar:step=8,threshold=4", waits=True, scenes=SCENES[:1]),
    Case("Successive approximation", "sar", waits=True),
    Case("Accelerated ramp", "ar:snm=0.5,reconstruct=middle", runs_ahead=False),
)


class _Columns(NamedTuple):
    levels: rb.Array
    referee: rb.Array
    spice: rb.Array
    windows_apart: rb.Array
    outside: rb.Array
    """The codes by which a level lies outside the window that SPICE reads it in."""


def measure_all() -> dict[str, Any]:
    return {
        "circuit": CIRCUIT.model_dump(exclude_defaults=True),
        "sensor": SENSOR,
        "free": FREE,
        "waited": WAITED,
        "cases": [measure(case) for case in CASES],
    }


def measure(case: Case) -> dict[str, Any]:
    parts = [part for scene in case.scenes for part in _compare(case, _frame(scene, case.learns))]
    levels, referee, spice, apart, outside = map(np.concatenate, zip(*parts, strict=True))
    figures = {
        "same": np.mean(spice == referee),
        "rms_referee": np.sqrt(np.mean((referee + 0.5 - levels) ** 2)),
        "rms_spice": np.sqrt(np.mean((spice + 0.5 - levels) ** 2)),
        "windows": apart.max(),
        "outside": outside.max(),
    }
    if case.waits:
        agrees = all(figures[key] <= most for key, most in WAITED.items())
    else:
        rms_apart = abs(figures["rms_spice"] / figures["rms_referee"] - 1)
        agrees = figures["same"] >= FREE["same"] and rms_apart <= FREE["rms"]
    rounded = {key: round(float(value), 4) for key, value in figures.items()}
    facts = {key: getattr(case, key) for key in ("name", "spec", "waits", "runs_ahead")}
    return facts | {"columns": len(levels), **rounded, "agrees": bool(agrees)}


def _frame(scene: str, with_rows_above: bool) -> rb.Frame:
    levels, chip = _exposed(scene)
    return rb.Frame(levels if with_rows_above else levels[-1:], chip)


@cache
def _exposed(scene: str) -> tuple[rb.Array, rb.Chip]:
    """Return the levels of the photograph's middle row and the rows just above it, and the chip."""
    [photo] = rb.load_dataset(f"photos/{scene}")
    pixels = photo.load().pixels
    middle = len(pixels) // 2
    light = (pixels[middle - ROWS_ABOVE : middle + 1, :WIDTH] / 255) ** 2.2
    frame = rb.expose(light, SENSOR)
    return frame.levels, replace(frame.chip, circuit=CIRCUIT)


def _pwl(drives: list[Drive], chip: rb.Chip) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        save_pwl(path := Path(folder, "row.pwl"), drives, chip, CLOCK_HZ, "a check")
        return path.read_bytes()


def _compare(case: Case, frame: rb.Frame) -> Iterator[_Columns]:
    technique, _ = resolve(case.spec, {})
    levels = frame.levels[-1].astype(float)
    referee = by_controller(technique, frame, plain=True)._exact[-1]
    chip = frame.chip
    if not case.runs_ahead:  # as for a reference without a lag, whose steps take the same clocks
        chip = replace(chip, circuit=CIRCUIT.model_copy(update={"settling": 0}))
    drives = drives_of(technique, rb.Frame(frame.levels, chip), frame.shape[0] - 1, plain=True)
    delays, kinds = np.unique(delays_of(frame), return_inverse=True)
    simulated = bench.simulate(
        _pwl(drives, chip), tuple(CIRCUIT.settling + delays), chip.full_scale
    )
    for drive, strobes in zip(drives, simulated, strict=True):
        if drive.followed:  # it is tried in every kind of column
            columns = np.full(len(delays), drive.followed.column)
            read = bench.read_search(strobes, drive.followed.level)
            shown = np.arange(chip.full_scale)
        else:
            columns, read = np.arange(len(levels)), bench.read_ramp(strobes, levels, kinds)
            shown = np.unique(strobes.codes)
        held, theirs = levels[columns], referee[columns]
        apart = abs(np.searchsorted(shown, read.codes) - np.searchsorted(shown, theirs))
        outside = np.maximum(np.maximum(read.lows - held, held - read.highs), 0)
        yield _Columns(held, theirs, read.codes, apart, outside)
