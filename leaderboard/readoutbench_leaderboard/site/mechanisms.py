"""Whether a converter gains from the mechanism that it is named for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from readoutbench_leaderboard.board import Row, Suite
from readoutbench_leaderboard.wording import number


class Trial(NamedTuple):
    """A converter's row, beside that of the simpler converter that it becomes when switched off."""

    suite: Suite
    own: Row
    simpler: Row

    @property
    def gain(self) -> float:
        return float(self.own["speedup_at_tier"] / self.simpler["speedup_at_tier"])


def trials(name: str, suites: Sequence[Suite]) -> Iterator[Trial]:
    """Give one for each suite in which both converters meet the headline tier."""
    for suite in suites:
        rows = {row["technique"]: row for row in suite.rows() if row["speedup_at_tier"] > 0}
        simpler = suite.facts["techniques"].get(name, {}).get("simpler_converter")
        if name in rows and simpler in rows:
            yield Trial(suite, rows[name], rows[simpler])


def where_it_pays(name: str, suites: Sequence[Suite]) -> str:
    """Name the suite in which the mechanism gains most, with its conditions."""
    if not (gains := [each for each in trials(name, suites) if each.gain > 1]):
        return ""
    suite, own, simpler = max(gains, key=lambda each: each.gain)
    latency = suite.facts["circuit"]["latency"]
    return (
        f"The mechanism pays best in the suite {suite.name}, which has a {suite.line_time} "
        f"line time and {f'a latency of {latency:g} clocks' if latency else 'no latency'}: "
        f"{number(own['speedup_at_tier'])}× against {number(simpler['speedup_at_tier'])}×."
    )
