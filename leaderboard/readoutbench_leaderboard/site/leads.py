"""Who leads, in words that never make one winner of a tie."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from readoutbench_leaderboard.board import Row
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.wording import listed

MOST_NAMED = 3  # a longer list of full names cannot be read; the table beside it has them


class Stage(NamedTuple):
    """Some conditions in words, and the rows that are ranked under them."""

    at: str
    rows: list[Row]
    detail: str = ""
    """Tells apart the stages of one `at`, and is said only where their leaders differ."""

    @property
    def leaders(self) -> tuple[str, ...]:
        return tuple(sorted(row["technique"] for row in best_of(self.rows)))


def best_of(rows: Iterable[Row]) -> list[Row]:
    """Return all that share the best rank among these."""
    rows = list(rows)
    best = min((row["rank"] for row in rows), default=None)
    return [row for row in rows if row["rank"] == best]


def established(rows: Iterable[Row], names: Names) -> list[Row]:
    """Leave out proposals and reference points."""
    return [row for row in rows if not names.role(row["technique"])]


def changes_of_lead(stages: Sequence[Stage], names: Names, *, in_order: bool) -> Iterator[str]:
    """Tell who leads among all, and among published converters if that differs.

    `in_order` says that the stages are values along an axis, between which a change lies.
    """
    contests = {"The lead": stages}
    if any(names.role(name) for stage in stages for name in stage.leaders):
        theirs = [stage._replace(rows=established(stage.rows, names)) for stage in stages]
        contests["Without proposals and reference points, the lead"] = theirs
    for subject, contest in contests.items():
        if len({stage.leaders for stage in contest}) > 1:
            yield " ".join([subject, *(_along if in_order else _by_leader)(contest, names)])
        elif contest[0].leaders:
            yield f"{subject} {_held(contest[0].leaders, names)} throughout."


def _along(stages: Sequence[Stage], names: Names) -> Iterator[str]:
    yield f"{_held(stages[0].leaders, names)} at {stages[0].at}."
    for start, end in itertools.pairwise(stages):
        before, after = set(start.leaders), set(end.leaders)
        between = f"Between {start.at} and {end.at}"
        if before < after and len(before) > 1:
            yield f"{between}, the tie takes in {_named(sorted(after - before), names)}."
        elif after < before and len(after) > 1:
            yield f"{between}, the tie loses {_named(sorted(before - after), names)}."
        elif before != after:
            yield f"{between} it changes, and then {_held(end.leaders, names)}."


def _by_leader(stages: Sequence[Stage], names: Names) -> Iterator[str]:
    def place(stage: Stage) -> str:
        alike = all(each.leaders == stage.leaders for each in stages if each.at == stage.at)
        return stage.at if alike else f"{stage.at} {stage.detail}"

    yield "depends on the conditions."
    for leaders in dict.fromkeys(stage.leaders for stage in stages):
        places = dict.fromkeys(place(stage) for stage in stages if stage.leaders == leaders)
        yield f"In {listed([*places])}, it {_held(leaders, names)}."


def _held(leaders: Sequence[str], names: Names) -> str:
    if not leaders:
        return "is held by none, since none reaches the quality"
    return f"is {'shared' if len(leaders) > 1 else 'held'} by {_named(leaders, names)}"


def _named(techniques: Sequence[str], names: Names) -> str:
    if len(techniques) > MOST_NAMED:
        return listed([f"`{name}`" for name in techniques])
    return names.listed(techniques)
