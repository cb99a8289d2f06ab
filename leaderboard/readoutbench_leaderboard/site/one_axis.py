"""All column converters on one time axis. No rank spans divisions, so this speaks of figures."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from readoutbench_leaderboard.board import Row
from readoutbench_leaderboard.site.leads import MOST_NAMED, Stage
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.wording import listed

_RAMP = "shared-ramp"


def firsts(rows: Sequence[Row]) -> dict[str, Row]:
    """Return each division's best, from rows that are ordered best first."""
    found: dict[str, Row] = {}
    for row in rows:
        found.setdefault(row["division"], row)
    return found


def published_ramp(rows: Sequence[Row], names: Names) -> Row | None:
    """Return the best shared ramp from the literature, from rows that are ordered best first."""
    ramps = (row for row in rows if row["division"] == _RAMP)
    return next((row for row in ramps if names.is_from_a_paper(row["technique"])), None)


def worth_drawing(rows: Sequence[Row], names: Names) -> list[str]:
    """Order converters for a plot. Divisions take turns, or the fastest would fill it."""
    ramp = published_ramp(rows, names)
    marks = [row for row in rows if row is ramp or names.is_baseline(row["technique"])]
    divisions = ([row for row in rows if row["division"] == each] for each in firsts(rows))
    in_turn = filter(None, itertools.chain(*itertools.zip_longest(*divisions)))
    return [*dict.fromkeys(row["technique"] for row in (*firsts(rows).values(), *marks, *in_turn))]


@dataclass(frozen=True)
class Race:
    """Along the values of a what-if. A stage's rows are best first, each with its `figure`."""

    stages: Sequence[Stage]
    names: Names
    shown: Callable[[float], str]

    def sentences(self) -> Iterator[str]:
        if stages := [stage for stage in self.stages if stage.rows]:
            yield " ".join(self._overall(stages))
        for division in firsts([row for stage in stages for row in stage.rows]):
            if division != _RAMP and (duel := " ".join(self._duel(division))):
                yield duel

    def _overall(self, stages: Sequence[Stage]) -> Iterator[str]:
        heads = [self._head(stage.rows) for stage in stages]
        if len(set(heads)) == 1:
            yield f"The best of all converters is {heads[0]} throughout."
            return
        yield f"At {stages[0].at}, the best of all converters is {heads[0]}."
        for (start, before), (end, after) in itertools.pairwise(zip(stages, heads, strict=True)):
            if before != after:
                yield f"Between {start.at} and {end.at}, the lead passes to {after}."

    def _head(self, rows: Sequence[Row]) -> str:
        equal = {r["technique"]: r["division"] for r in rows if r["figure"] == rows[0]["figure"]}
        called = self.names.prose if len(equal) <= MOST_NAMED else "`{}`".format
        return listed([f"{called(name)} in {equal[name]}" for name in sorted(equal)])

    def _duel(self, division: str) -> Iterator[str]:
        """Compare the best published shared ramp with the best of another division."""
        bouts, unmatched = [], []
        for stage in self.stages:
            ramp, rival = published_ramp(stage.rows, self.names), firsts(stage.rows).get(division)
            if ramp and rival:
                side = "ahead of" if stage.rows.index(ramp) < stage.rows.index(rival) else "behind"
                figures = " against ".join(
                    f"`{row['technique']}` {self.shown(row['figure'])}" for row in (ramp, rival)
                )
                level = ramp["figure"] == rival["figure"]
                bouts.append((stage.at, "equal to" if level else side, figures))
            else:
                unmatched.append(stage.at)
        if not bouts:
            return
        at, side, figures = bouts[0]
        yield (
            f"The best published shared ramp is {side} the best of {division} at {at} ({figures})."
        )
        changes = [pair for pair in itertools.pairwise(bouts) if pair[0][1] != pair[1][1]]
        for (start, *_), (end, side, figures) in changes:
            yield f"Between {start} and {end} that changes, and it is {side} it ({figures})."
        if not changes and len(bouts) > 1:
            yield f"That holds up to {bouts[-1][0]} ({bouts[-1][2]})."
        if unmatched:
            yield f"At {listed(unmatched)}, one side has no ranked converter."
