"""Who leads, in words that never make one winner of a tie."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from readoutbench_leaderboard.manuscript.wording import listed
from readoutbench_leaderboard.site.board import Row
from readoutbench_leaderboard.site.names import Names

Stage = tuple[str, list[Row]]
"""Some conditions in words, and the rows that are ranked under them."""


def best_of(rows: Iterable[Row]) -> list[Row]:
    """All that share the best rank among these."""
    rows = list(rows)
    best = min((row["rank"] for row in rows), default=None)
    return [row for row in rows if row["rank"] == best]


def leaders(rows: Iterable[Row]) -> list[str]:
    return sorted(row["technique"] for row in best_of(rows))


def not_ours(rows: Iterable[Row], names: Names) -> list[Row]:
    return [row for row in rows if not names.role(row["technique"])]


def changes_of_lead(stages: Sequence[Stage], names: Names, *, in_order: bool) -> Iterator[str]:
    """Among all, and then without the project's own if one of those is ever in the lead."""
    yield from _changes(stages, names, in_order, "The lead")
    if any(names.role(row["technique"]) for _, rows in stages for row in best_of(rows)):
        theirs = [(at, not_ours(rows, names)) for at, rows in stages]
        subject = "Without this project's converter and its controls, the lead"
        yield from _changes(theirs, names, in_order, subject)


def _changes(stages: Sequence[Stage], names: Names, in_order: bool, subject: str) -> Iterator[str]:
    """`in_order` says that the stages are values along an axis, between which a change lies."""
    leads = [(at, leaders(rows)) for at, rows in stages]
    distinct = [*dict.fromkeys(tuple(ahead) for _, ahead in leads)]
    if len(distinct) == 1:
        if distinct[0]:
            yield f"{subject} {_held(distinct[0], names)} throughout."
        return
    if in_order:
        parts = [f"{subject} {_held(leads[0][1], names)} at {leads[0][0]}."]
        for (start, before), (end, after) in itertools.pairwise(leads):
            if before != after:
                parts += [f"It changes between {start} and {end}, where it {_held(after, names)}."]
    else:
        parts = [f"{subject} depends on the conditions."]
        for each in distinct:
            places = listed([at for at, ahead in leads if tuple(ahead) == each])
            parts += [f"In {places}, it {_held(each, names)}."]
    yield " ".join(parts)


def _held(ahead: Sequence[str], names: Names) -> str:
    if len(ahead) > 1:
        return f"is shared by {names.listed(ahead)}"
    return f"is held by {names.listed(ahead) or 'none, since none reaches the quality'}"
