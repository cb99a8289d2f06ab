"""Whether a converter gains from the mechanism that it is named for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from readoutbench_leaderboard.board import Row, Suite
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.wording import listed, number


class Trial(NamedTuple):
    """A converter's row, beside that of the simpler converter that it becomes when switched off."""

    suite: Suite
    own: Row
    simpler: Row

    @property
    def pays(self) -> bool:
        return bool(self.own["speedup_at_tier"] > self.simpler["speedup_at_tier"])


def trials(
    name: str, suites: Sequence[Suite], tier: str | None = None, line_time: str | None = None
) -> Iterator[Trial]:
    """Give one for each suite in which both converters meet the tier."""
    for suite in suites:
        rows = {r["technique"]: r for r in suite.rows(tier, line_time) if r["speedup_at_tier"] > 0}
        simpler = suite.facts["techniques"].get(name, {}).get("simpler_converter")
        if name in rows and simpler in rows:
            yield Trial(suite, rows[name], rows[simpler])


def losses(
    suite: Suite, tier: str, line_time: str, suites: Sequence[Suite], names: Names
) -> Iterator[str]:
    """Tell of each converter that is slower here than without its mechanism, and where it gains."""
    for name, info in suite.facts["techniques"].items():
        for here in (each for each in trials(name, [suite], tier, line_time) if not each.pays):
            mechanism, latency = info["defining_mechanism"], suite.facts["circuit"]["latency"]
            waits = f", because it waits {latency:g} clocks and more at every look"
            gains = [
                f"in `{each.suite.name}` ({_times(each.own)} against {_times(each.simpler)}, with "
                f"a {each.suite.line_time} line time and {_latency_of(each.suite)})"
                for each in trials(name, suites)
                if each.pays
            ]
            yield (
                f"{names.prose(name)} gains nothing from its {mechanism} here. It gives "
                f"{_times(here.own)}{waits * (latency > 0 and mechanism == 'look-ahead')}. "
                f"Switched off, it becomes {names.prose(here.simpler['technique'])}, which gives "
                f"{_times(here.simpler)}." + f" It does gain {listed(gains[:2])}." * bool(gains)
            )


def _times(row: Row) -> str:
    return f"{number(row['speedup_at_tier'])}×"


def _latency_of(suite: Suite) -> str:
    latency = suite.facts["circuit"]["latency"]
    return f"a latency of {latency:g} clocks" if latency else "no latency"
