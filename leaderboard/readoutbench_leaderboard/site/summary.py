"""What one ranking shows, in a few sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

from readoutbench_leaderboard.board import LINE_TIMES, Row, Suite
from readoutbench_leaderboard.site import one_axis
from readoutbench_leaderboard.site.leads import MOST_NAMED, best_of, not_ours
from readoutbench_leaderboard.site.names import EARLY_STOP, FITTED_RAMP, OURS, Names
from readoutbench_leaderboard.wording import listed, number, spelt_out, unit_of


def sentences(suite: Suite, tier: str, line_time: str, names: Names) -> Iterator[str]:
    if not (rivals := suite.foremost(tier, line_time)):
        yield "No converter is ranked at this quality."
        return
    division = rivals[0]["division"]
    story = _Story(suite, names, {row["technique"]: row for row in rivals})
    if suite.together(tier, line_time):
        yield from one_axis.fastest(suite, tier, line_time, names)
        yield f"What follows is of the {division} division alone, where × is a speed-up."
    yield story.lead(division)
    yield from story.own_converter()
    yield from story.silicon()
    yield from story.baseline()
    [other] = set(LINE_TIMES) - {line_time}
    if suite.facts["rank_by"] == "speedup":
        leaders = best_of(suite.ranked(tier, other)[division])
        yield f"With a {other} line time instead, the best {story.are(leaders)}."


@dataclass(frozen=True)
class _Story:
    suite: Suite
    names: Names
    rivals: dict[str, Row]
    """The ranked rows of one division, best first."""

    def figure(self, row: Row) -> str:
        if (cost := self.suite.facts["rank_by"]) == "speedup":
            array = row["division"] == "pixel-parallel"
            rows = f" for {self.suite.facts['timing']['rows']} rows" * array
            return f"{number(row['speedup_at_tier'])}×{rows}"
        return f"{row['cost_at_tier']:.3g} {spelt_out(cost)} a pixel"

    def with_figures(self, rows: list[Row]) -> str:
        return listed([f"{self.names.prose(r['technique'])} at {self.figure(r)}" for r in rows])

    def are(self, rows: list[Row]) -> str:
        if len(rows) > MOST_NAMED:
            ends = " to ".join(dict.fromkeys([self.figure(rows[0]), self.figure(rows[-1])]))
            return f"are {len(rows)} converters that tie, at {ends}"
        return f"{'are tied:' if len(rows) > 1 else 'is'} {self.with_figures(rows)}"

    def lead(self, division: str) -> str:
        leaders = best_of(self.rivals.values())
        if len(leaders) > 1:
            return (
                f"{self.with_figures(leaders)} tie for the lead of the {division} division: "
                "these scenes cannot tell them apart."
            )
        lead = f"The {division} division is led by {self.with_figures(leaders)}"
        if not (following := best_of(row for row in self.rivals.values() if row["rank"] > 1)):
            return f"{lead}; no other is ranked in it."
        return f"{lead}. The next {self.are(following)}."

    def own_converter(self) -> Iterator[str]:
        if not (ours := self.rivals.get(OURS)):
            return
        # Results of release 0.1.0, and a suite's own sweep, may leave the planning unpaid.
        charged = "charged=true" in ours["settings"] or "levels=" in ours["settings"]
        planning = (
            f"Its planning time is {'charged' if charged else 'not counted in these results'}."
        )
        yield f"{self.names.prose(OURS)} is this project's own proposal. {planning}"
        if ours["rank"] == 1 and (theirs := best_of(not_ours(self.rivals.values(), self.names))):
            yield f"Without it and its controls, the best {self.are(theirs)}."
        if stop := self.rivals.get(EARLY_STOP):
            yield (
                f"{self.names.prose(EARLY_STOP)} is a control. It shows what merely stopping after "
                f"the brightest pixel gives: {self.figure(stop)}."
            )
        if fitted := self.rivals.get(FITTED_RAMP):
            yield (
                f"{self.names.prose(FITTED_RAMP)} is a control. It shows what one ramp for all "
                f"rows gives, if it knows these scenes in advance: {self.figure(fitted)}. "
                + self._worth_of_adapting(ours, fitted)
            )
        yield from self._stripes(ours)

    def _worth_of_adapting(self, ours: Row, fitted: Row) -> str:
        if ours["rank"] == fitted["rank"]:
            return "It ties with this project's converter, which adapts from row to row."
        if ours["rank"] > fitted["rank"]:
            return "That beats this project's converter, which adapts from row to row."
        if self.suite.facts["rank_by"] != "speedup":
            return "This project's converter, which adapts from row to row, does better."
        more = ours["speedup_at_tier"] / fitted["speedup_at_tier"] - 1
        return f"This project's converter, which adapts from row to row, is {more:.0%} faster."

    def _stripes(self, ours: Row) -> Iterator[str]:
        theirs = not_ours(self.rivals.values(), self.names)
        others = [row for name, row in self.rivals.items() if name == FITTED_RAMP] + theirs[:1]
        if calmer := [row for row in others if ours.get("row-noise", 0) > row.get("row-noise", 0)]:
            against = [
                f"{row['row-noise']:.2g} for {self.names.prose(row['technique'])}" for row in calmer
            ]
            noise = f"{ours['row-noise']:.2g} {unit_of('row-noise')}".strip()
            yield (
                "This project's converter has more row noise, which the eye sees as stripes: "
                f"{noise}, against {listed(against)}."
            )

    def silicon(self) -> Iterator[str]:
        infos = self.suite.facts["techniques"]
        built = best_of(row for name, row in self.rivals.items() if infos[name]["silicon"])
        if built and built[0]["rank"] > 1:
            yield f"Of those with a measured chip on record here, the best {self.are(built)}."

    def baseline(self) -> Iterator[str]:
        if (plain := self.rivals.get("ssr")) is None or plain["speedup_at_tier"] <= 1:
            return
        # Those that save no clock at all are built for something else than speed.
        behind = [
            name
            for name, row in self.rivals.items()
            if row["rank"] >= plain["rank"] and row["speedup_at_tier"] > 1 and not row["baseline"]
        ]
        verb = "does" if len(behind) == 1 else "do"
        rest = f" {self.names.listed(behind)} {verb} not rank above that." * bool(behind)
        yield f"Merely coarsening the plain ramp gives {self.figure(plain)}.{rest}"
