"""The order of each division under every suite and line time."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from readoutbench_leaderboard.board import LINE_TIMES, Row, Suite
from readoutbench_leaderboard.site.leads import Stage, changes_of_lead
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.wording import number

_AN_OVERHEAD = 0.15  # of the plain ramp's row, as an example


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


def overhead_sentence(suite: Suite, names: Names) -> str:
    rows = suite.foremost()
    overhead = _AN_OVERHEAD * suite.plain_clocks
    examples = [
        f"the speed-up of {number(row['speedup_at_tier'])}× of {names.prose(row['technique'])} "
        f"gives {number(suite.gain(row['speedup_at_tier'], overhead))}× the frame rate"
        for row in rows[:2]
    ]
    return (
        f"In `{suite.name}`, at {rows[0]['tier']} and a {suite.line_time} line time, with an "
        f"overhead of {_AN_OVERHEAD:.0%} ({number(overhead)} clocks), {', and '.join(examples)}."
    )
