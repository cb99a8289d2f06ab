"""A converter's figure exactly at a tier, between two of its settings.

A chip can alternate a setting that is better than it need be with one that is not good enough.
Time, energy and quality are then the means of the two, weighted by their shares of the rows.
"""

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._circuit.timing import LINE_TIMES
from readoutbench._results.judging import Entry, entries, fault_of, winners
from readoutbench._results.records import ResultFile
from readoutbench._suites.edition import TIER_HOLDS, Edition, Tier


class AtTier(NamedTuple):
    clocks: float
    cost: float
    between: list[Entry]
    """The setting that meets the tier, and the one beyond it, if one helps."""


def at_tier(candidates: Sequence[Entry], edition: Edition, tier: Tier) -> AtTier:
    """Return the figures at the tier on the suite's scenes. One of the candidates must meet it."""
    from readoutbench._results.mixes import cheapest_mixes

    clocks = np.array([[entry.line_clocks for entry in candidates]])
    costs = np.array([[entry.cost(edition) for entry in candidates]])
    margins = np.array([[entry.margin(tier) for entry in candidates]])
    mix = cheapest_mixes(costs, margins, tier.reach)
    places = [*mix.meeting, *mix.beyond[mix.share > 0]]
    return AtTier(mix.of(clocks).item(), mix.of(costs).item(), [candidates[at] for at in places])


def settings_behind_figures(file: ResultFile, edition: Edition) -> tuple[list[str], list[str]]:
    """Return the settings that are ranked under either line time, and all that a figure uses.

    The second list adds those used to interpolate, and those ranked under the other `tier_holds`.
    """
    won, used = [], []
    for line_time, tier_holds in itertools.product(LINE_TIMES, TIER_HOLDS):
        rules = edition.ranked(line_time, tier_holds)
        candidates = entries(file, rules)
        best = winners(candidates, rules)
        for tier in rules.tiers:
            if tier.name in best:
                won += [best[tier.name].settings] * (tier_holds == edition.tier_holds)
                mixed = [best[tier.name], *at_tier(candidates, rules, tier).between]
                used += [each.settings for each in mixed]
    return list(dict.fromkeys(won)), list(dict.fromkeys(used))


class Resampled:
    """It evaluates a sweep on each draw of the scenes. Its arrays are by draw and setting."""

    def __init__(self, candidates: Sequence[Entry], edition: Edition, draws: Array) -> None:
        self._edition, self._draws, self._line_time = edition, draws, candidates[0].line_time
        self._cases = list(zip(*(entry.cases for entry in candidates), strict=True))
        self._means: dict[str, tuple[Array, Array]] = {}

    def at(self, tier: Tier) -> tuple[Array, Array]:
        """Return the clocks and the cost in each draw, with the settings chosen anew."""
        from readoutbench._results.mixes import cheapest_mixes

        mix = cheapest_mixes(self._costs, self._margins(tier), tier.reach)
        return mix.of(self._clocks), mix.of(self._costs)

    @cached_property
    def _clocks(self) -> Array:
        if self._line_time == "variable":
            return self._mean(np.array([[case.clocks for case in row] for row in self._cases]))
        slowest = np.array([[case.slowest for case in row] for row in self._cases])
        return self._over_drawn(np.maximum, slowest, 0)

    @cached_property
    def _costs(self) -> Array:
        if self._edition.rank_by == "speedup":
            return self._clocks
        costs = [[self._edition.cost_of(case.events) for case in row] for row in self._cases]
        return np.nan_to_num(self._mean(np.array(costs)), nan=np.inf)

    def _margins(self, tier: Tier) -> Array:
        """Compute `Entry.margin` for each draw and setting."""
        if tier.metric is None:
            inexact = [[not case.exact for case in row] for row in self._cases]
            return np.where(self._draws @ inexact > 0, np.nan, 0)
        if tier.metric not in self._means:  # tiers often share a metric
            values = np.array([[c.value(tier.metric) for c in row] for row in self._cases], float)
            self._means[tier.metric] = values, self._mean(values)
        values, means = self._means[tier.metric]
        margins = tier.margin_of(means)
        if self._edition.tier_holds == "in-every-scene":
            finite = np.where(np.isinf(values), np.nan, tier.margin_of(values))
            margins = self._over_drawn(np.fmin, finite, np.nan)
        if np.isinf(values).any():
            margins[np.isnan(margins) & (self._draws @ np.isinf(values) > 0)] = 0
        if tier.picture or not np.isfinite(values).all():
            faults = [[bool(fault_of(case, tier)) for case in row] for row in self._cases]
            margins[self._draws @ faults > 0] = np.nan
        return margins

    def _mean(self, values: Array) -> Array:
        """Average over the drawn scenes that have a finite value."""
        finite = np.isfinite(values)
        counted = self._draws.sum(axis=1, keepdims=True) if finite.all() else self._draws @ finite
        with np.errstate(invalid="ignore"):
            return self._draws @ np.where(finite, values, 0) / counted

    def _over_drawn(self, extreme: np.ufunc, values: Array, start: float) -> Array:
        result = np.full((len(self._draws), values.shape[1]), start, float)
        for drawn, of_scene in zip(self._draws.T > 0, values, strict=True):
            extreme(result, of_scene, out=result, where=drawn[:, None])
        return result
