"""The few rows on which the front page opens."""

from typing import NamedTuple

from readoutbench_leaderboard.board import Row, Suite
from readoutbench_leaderboard.site.leads import best_of, established
from readoutbench_leaderboard.site.names import Names

_MOST_BESIDE = 3


class Leader(NamedTuple):
    row: Row
    tied_with: int = 0


def leaders(suite: Suite, tier: str, line_time: str, names: Names) -> list[Leader]:
    """Each division's best established converter; then the reader's own, and the best proposals."""
    divisions = suite.ranked(tier, line_time).values()
    ties = [tie for rows in divisions if (tie := best_of(established(rows, names)))]
    found = [Leader(tie[0], len(tie) - 1) for tie in ties]
    if suite.has_one_axis:
        found.sort(key=lambda leader: -leader.row["speedup_at_tier"])
    rest = [row for rows in divisions for row in rows if all(row is not t[0] for t in ties)]
    own = [row for row in rest if row["technique"] in suite.readers_own]
    proposals = [row for row in rest if names.role(row["technique"]) == "proposal"]
    beside = {row["technique"]: row for row in (*own, *proposals)}
    return [*found, *map(Leader, beside.values())][: len(found) + _MOST_BESIDE]
