"""What a ranking shows, in a few sentences."""

from collections.abc import Iterator
from typing import Any

from readoutbench_leaderboard.site.board import Suite
from readoutbench_leaderboard.site.writer import number


def sentences(suite: Suite) -> Iterator[str]:
    """About the first division that has a ranking, where the choice is hardest."""
    ranked = suite.headline.dropna(subset="rank")
    if ranked.empty:
        yield f"No converter reaches {suite.facts['headline']} in {suite.name}."
        return
    division = ranked["division"].iloc[0]
    leader, *others = rivals = ranked[ranked["division"] == division].to_dict("records")
    name = f"`{leader['technique']}`"
    if (cost := suite.facts["rank_by"]) != "speedup":
        fewest = f"the fewest {cost.replace('_', ' ')} a pixel, {leader[cost]:.3g}"
        yield f"At {leader['tier']}, {name} leads the {division} division with {fewest}."
        return
    lead = f"At {leader['tier']}, {name} leads the {division} division at {_times(leader)}"
    if others:
        overlap = others[0]["speedup_high"] >= leader["speedup_low"]
        lead += f"; next is `{others[0]['technique']}` at {_times(others[0])}"
        lead += ", and their intervals overlap" if overlap else ""
    yield lead + "."
    if leader["technique"] == "predictive-ramp":
        yield "The leader is this project's own proposal, and its planning time is not counted."
    if not suite.facts["techniques"][leader["technique"]]["silicon"]:
        built = [row for row in others if suite.facts["techniques"][row["technique"]]["silicon"]]
        best = (
            f" The fastest with one is `{built[0]['technique']}`, at {_times(built[0])}."
            if built
            else ""
        )
        yield f"No measured chip is on record here for {name}.{best}"
    yield from _against_the_baseline(rivals)
    steady = max(rivals, key=lambda row: row["slowest_row_speedup"])
    if leader["slowest_row_speedup"] < 0.9 * leader["speedup"]:
        slowest, best = (f"{number(row['slowest_row_speedup'])}×" for row in (leader, steady))
        rival = "" if steady is leader else f"; `{steady['technique']}` does better there, {best}"
        yield f"With a fixed line time, {name} gives only its slowest row's {slowest}{rival}."
    table = suite.ranking
    exact = table[(table["tier"] == "lossless") & (table["division"] == division)].dropna(
        subset="rank"
    )
    if not exact.empty:
        row = exact.to_dict("records")[0]
        yield f"If every code must be exact, `{row['technique']}` gives the most, {_times(row)}."


def _against_the_baseline(rivals: list[dict[Any, Any]]) -> Iterator[str]:
    baseline = next((row for row in rivals if row["technique"] == "ssr"), None)
    if baseline is None:
        return
    slower = [
        f"`{r['technique']}`"
        for r in rivals
        if 1 < r["speedup"] <= baseline["speedup"] and not r["baseline"]
    ]
    fails = f", which is no slower than {', '.join(slower)}" if slower else ""
    yield f"Merely coarsening the plain ramp gives {_times(baseline)}{fails}."


def _times(row: dict[Any, Any]) -> str:
    return f"{number(row['speedup'])}×"
