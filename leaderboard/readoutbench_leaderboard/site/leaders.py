"""The leaders of a suite, for the table that the front page has without scripts."""

from readoutbench_leaderboard.board import Row, Suite
from readoutbench_leaderboard.site.leads import established
from readoutbench_leaderboard.site.names import Names


def leaders(suite: Suite, names: Names) -> list[Row]:
    """Pick each division's first converter that is no proposal and no reference point."""
    found = [row for rows in suite.ranked().values() for row in established(rows, names)[:1]]
    return sorted(found, key=lambda row: -row["speedup_at_tier"]) if suite.has_one_axis else found
