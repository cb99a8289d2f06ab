"""The order of a division if another metric set the tier.

Results hold the other metrics only for the settings that won a tier. So each figure here is one
that a converter can reach, and a full sweep might find a better one.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from readoutbench_leaderboard.board import Suite
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.wording import listed, spelt_out


@dataclass(frozen=True)
class Column:
    metric: str
    limit: float
    speedups: dict[str, float]
    capped: Collection[str] = ()
    """Those whose fastest stored setting has quality to spare."""

    def fastest(self, among: Sequence[str]) -> tuple[str, ...]:
        best = max((self.speedups.get(name, 0) for name in among), default=0)
        return tuple(name for name in among if math.isclose(self.speedups.get(name, -1), best))

    def swaps(self, other: "Column") -> tuple[int, int]:
        """Count the pairs that stand the other way round there, and the pairs that both have."""
        pairs = [*itertools.combinations([n for n in self.speedups if n in other.speedups], 2)]
        here, there = self.speedups, other.speedups
        return sum((here[a] - here[b]) * (there[a] - there[b]) < 0 for a, b in pairs), len(pairs)


@dataclass(frozen=True)
class Reordering:
    suite: Suite
    division: str
    columns: list[Column]
    """The first is the ranking itself."""

    def sentences(self, names: Names) -> Iterator[str]:
        everyone = [*self.columns[0].speedups]
        established = [name for name in everyone if not names.role(name)]
        yield f"Of the stored settings, the fastest is {self._fastest(everyone)}."
        if established and any(names.role(n) for c in self.columns for n in c.fastest(everyone)):
            yield f"Without proposals and reference points, it is {self._fastest(established)}."

    def _fastest(self, among: Sequence[str]) -> str:
        under: dict[tuple[str, ...], list[str]] = {}
        for column in self.columns:
            under.setdefault(column.fastest(among), []).append(spelt_out(column.metric))
        return "; ".join(
            f"{listed([f'`{name}`' for name in leaders]) or 'none'} under {listed(metrics)}"
            for leaders, metrics in under.items()
        )


def reordering(suite: Suite, better: Mapping[str, str | None]) -> Reordering | None:
    """Reorder the foremost division. A limit is the ranked settings' median, eased until all reach
    it.
    """
    rows, tier = suite.foremost(), suite.tier()
    others = [m for m in suite.facts["metrics"] if better.get(m) and m != tier["metric"]]
    others = [metric for metric in others if metric in suite.cases and metric in suite.ranking]
    if len(rows) < 2 or not (tier["metric"] and others) or suite.facts["rank_by"] != "speedup":
        return None
    ranked = {row["technique"]: row["speedup_at_tier"] for row in rows}
    columns, settings = [Column(tier["metric"], tier["limit"], ranked)], suite.settings(others)
    settings = settings[settings["technique"].isin([*ranked])]
    for metric in others:
        usual = float(pd.Series([row[metric] for row in rows]).median())
        column = _column(settings, metric, usual, 1 if better[metric] == "higher" else -1)
        columns += [column] * (column.speedups != {} and math.isfinite(column.limit))
    return Reordering(suite, rows[0]["division"], columns) if columns[1:] else None


def _column(settings: pd.DataFrame, metric: str, usual: float, sign: int) -> Column:
    points: dict[str, list[tuple[float, float]]] = {}
    for name, value, speedup in settings[["technique", metric, "speedup"]].dropna().values:
        points.setdefault(name, []).append((sign * value, speedup))
    # A converter that is left out for want of a stored setting would seem to have lost.
    limit = min([*(max(own)[0] for own in points.values()), sign * usual])
    speedups = {
        name: at_limit([(value - limit, speedup) for value, speedup in own])
        for name, own in points.items()
    }
    capped = {
        name for name, own in points.items() if max(own, key=lambda point: point[1])[0] > limit
    }
    return Column(metric, sign * limit, speedups, capped)


def at_limit(points: Sequence[tuple[float, float]]) -> float:
    """Return the best speed-up at the limit, from settings as (margin, speed-up), alone or mixed.

    0 if none reaches the limit.
    """
    good = [(margin, 1 / speedup) for margin, speedup in points if margin >= 0]
    poor = [(margin, 1 / speedup) for margin, speedup in points if margin < 0]
    mixed = [
        (time * -lack + other * spare) / (spare - lack)
        for (spare, time), (lack, other) in itertools.product(good, poor)
        if math.isfinite(spare - lack)
    ]
    return 1 / min([*(time for _, time in good), *mixed], default=math.inf)
