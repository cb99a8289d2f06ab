"""A ramp that is laid out anew for each row, from the rows before it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench_techniques import fitting, predictive_budget, predictive_levels, sweeps, windows

Prepared = tuple[predictive_budget.State, predictive_levels.State, bool]

_BUDGET, _CELLS = 0.6, 64


class PredictiveRamp(rb.Technique):
    """Neighbouring rows look alike, so a histogram of the rows already converted tells where the
    next row's pixels will be. The ramp steps finely where it expects many columns and coarsely
    where it expects few.

    It reads the middle of each window, and stops once every column has tripped. The histogram's
    bins are called cells. There are two ways to plan the steps.

    With `levels`, every row gets that many, which suits a fixed line time. The cells share them as
    the cube root of the histogram. Odd and even rows have a histogram each, as a colour mosaic
    needs, so a row is planned from the row before last.

    Without it, a window grows cell by cell until its expected share of the row, times its width to
    the power 1.5, would exceed a `budget`. That gives simple rows fewer levels. With a guard, a
    window that catches far more than was expected is crossed again cell by cell; a guard of 0 is
    lossless.

    This is readoutbench's own proposal, and it has no silicon. Fitting a quantiser to the signal's
    statistics is an old idea, and no claim is made that this use of it is new.
    """

    name = "predictive-ramp"
    full_name = "Predictive ramp"
    listed_as = "proposal"
    citation = "Proposed by the readoutbench project"
    assumptions = (
        "It needs a ramp DAC that can be programmed with arbitrary levels for every row.",
        "It needs a count of the columns that trip at each step, a histogram of the cells that is "
        "updated once a row, and a detector for the last column to trip.",
        "Planning takes a clock a cell. When it is from the row before last, it runs beside the "
        "ramp, and a row takes the longer of the two. With `levels`, the plan is a slope for each "
        "cell, and the ramp's logic must find each step from it within the clock.",
        "An abrupt horizontal edge lands in wide windows. Without a guard the rows just below it "
        "are coarse, until the histogram has caught up; with one they are right, but slow.",
        "Part of its gain comes from stopping early, and part from knowing what scenes are like; "
        "`early-stop` and `fitted-ramp` show how much.",
    )
    when_ranked = {"charged": True}
    defining_mechanism, simpler_converter = "prediction", "early-stop"

    budget: float = rb.setting(_BUDGET, "share times width^1.5 that a window holds", gt=0, le=1e6)
    guard: float | None = rb.setting(None, "fall back above this many budgets", ge=0, le=1e6)
    persistence: float = rb.setting(
        0.5, "share of the histogram that is kept after a row", ge=0, lt=1
    )
    cell: int | None = rb.setting(None, "codes in a cell, instead of `cells`", ge=1, le=4096)
    snm: float | None = rb.setting(None, "size the cells by the shot noise instead", gt=0, le=10)
    pipelined: bool = rb.setting(False, "plan from the row before last, as `levels` always does")
    levels: int | None = rb.setting(None, "levels in every row, and no budget", ge=2, le=65536)
    cells: int | None = rb.setting(
        None, "cells of the histogram; 64 if unset, or 256 with a budget", ge=2, le=4096
    )
    charged: bool = rb.setting(False, "count the time to plan, as `levels` and every ranking do")

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        for levels in sweeps.level_counts(chip):
            # With fewer cells than levels, planning hides behind a ramp that stops early.
            cells = max(round(0.6 * levels), 2)
            yield {"levels": levels} | ({"cells": cells} if cells < _CELLS else {})

    def is_switched_off(self, chip: rb.Chip) -> bool:
        return (self.levels or 0) >= chip.full_scale

    def objection(self, chip: rb.Chip) -> str | None:
        if self.levels and (self.guard is not None or self.budget != _BUDGET):
            return "levels takes the place of a budget and its guard; give one or the other"
        if len(self._cells(chip)) < 3:
            return f"cell must be below {chip.full_scale} at {chip.bits} bits"
        return None

    def _cells(self, chip: rb.Chip) -> rb.Array:
        top = chip.full_scale
        if self.snm is not None:
            return np.minimum(windows.accelerated_edges(self.snm, chip.gain, top), top)
        if self.cell is None and (self.levels or self.cells):
            return fitting.noise_cells(chip, self.cells or _CELLS)
        return np.minimum(windows.even_edges(self.cell or max(1, top // 256), top), top)

    def prepare(self, chip: rb.Chip) -> Prepared:
        # A reset level lies in the lowest cells, which keep their share of the levels.
        every, top = self._cells(chip), chip.level_range
        cells = np.append(every[every < top], top)
        levels = math.ceil((self.levels or 2) * (len(cells) - 1) / (len(every) - 1))
        return (
            predictive_budget.prepare(cells, self.budget, self.guard),
            predictive_levels.prepare(cells, levels, chip),
            self.levels is not None,
        )

    def drive_ramp(self, ramp: rb.Ramp, prepared: Prepared) -> None:
        budget, levels, by_levels = prepared
        if by_levels:
            beside = predictive_levels.convert_row(ramp, levels, self.persistence)
            ramp.idle(max(len(levels.weights) - beside, 0))
        else:
            asked = predictive_budget.convert_row(ramp, budget, self.persistence, self.pipelined)
            ramp.idle(max(len(budget.seen) - asked * self.pipelined, 0) * self.charged)
