"""The order of each division under every suite and line time."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from readoutbench_leaderboard.board import LINE_TIMES, Row, Suite
from readoutbench_leaderboard.site.leads import Stage, changes_of_lead
from readoutbench_leaderboard.site.names import Names


@dataclass(frozen=True)
class Order:
    division: str
    suites: list[Suite]
    cells: dict[str, dict[tuple[str, str], Row]]
    """By converter, and then by suite and line time, where it is ranked."""
    sentences: list[str]


def orders(suites: Sequence[Suite], names: Names) -> list[Order]:
    found = []
    for division in dict.fromkeys(each for suite in suites for each in suite.ranked()):
        ranking = [suite for suite in suites if division in suite.ranked()]
        cells: dict[str, dict[tuple[str, str], Row]] = {}
        stages = []
        for suite, line_time in itertools.product(ranking, LINE_TIMES):
            rows = suite.ranked(None, line_time)[division]
            stages.append(Stage(f"`{suite.name}`", rows, f"with a {line_time} line time"))
            for row in rows:
                cells.setdefault(row["technique"], {})[suite.name, line_time] = row
        sentences = [*changes_of_lead(stages, names, in_order=False)]
        found.append(Order(division, ranking, cells, sentences))
    return found
