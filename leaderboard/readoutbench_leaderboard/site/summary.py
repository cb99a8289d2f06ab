"""What one ranking shows, in a few sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

from readoutbench_leaderboard.board import LINE_TIMES, Row, Suite
from readoutbench_leaderboard.site import one_axis
from readoutbench_leaderboard.site.leads import MOST_NAMED, best_of, established
from readoutbench_leaderboard.site.names import Names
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
    yield from story.proposals()
    yield from story.controls()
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

    def _listed_as(self, role: str) -> list[Row]:
        return [row for name, row in self.rivals.items() if self.names.role(name) == role]

    def proposals(self) -> Iterator[str]:
        for row in self._listed_as("proposal"):
            name = row["technique"]
            told = f"{self.names.prose(name)} is {self.names.standing(name)}."
            yield " ".join([told, *self._against_control(row), *self._stripes(row)])
        theirs = best_of(established(self.rivals.values(), self.names))
        if theirs and theirs[0]["rank"] > 1:
            yield f"Without proposals and controls, the best {self.are(theirs)}."

    def controls(self) -> Iterator[str]:
        for row in self._listed_as("control"):
            what = self.suite.facts["techniques"][row["technique"]]["description"].split("\n\n")[0]
            name = self.names.prose(row["technique"])
            yield f"{name} is a control, and gives {self.figure(row)}. {what}".strip()

    def _against_control(self, proposal: Row) -> Iterator[str]:
        for control in self._listed_as("control")[:1]:
            best = f"the best control, {self.names.prose(control['technique'])}"
            if proposal["rank"] == control["rank"]:
                yield f"It ties with {best}."
            elif proposal["rank"] > control["rank"]:
                yield f"It is beaten by {best}."
            elif self.suite.facts["rank_by"] != "speedup":
                yield f"It does better than {best}."
            else:
                more = proposal["speedup_at_tier"] / control["speedup_at_tier"] - 1
                yield f"It is {more:.0%} faster than {best}."

    def _stripes(self, proposal: Row) -> Iterator[str]:
        others = self._listed_as("control")[:1] + established(self.rivals.values(), self.names)[:1]
        noise = proposal.get("row-noise", 0)
        if calmer := [row for row in others if noise > row.get("row-noise", 0)]:
            against = [f"{row['row-noise']:.2g} for `{row['technique']}`" for row in calmer]
            own = f"{noise:.2g} {unit_of('row-noise')}".strip()
            yield (
                "It has more row noise, which the eye sees as stripes: "
                f"{own}, against {listed(against)}."
            )

    def silicon(self) -> Iterator[str]:
        infos = self.suite.facts["techniques"]
        built = best_of(row for name, row in self.rivals.items() if infos[name]["silicon"])
        if built and built[0]["rank"] > 1:
            yield f"Of those with a measured chip on record here, the best {self.are(built)}."

    def baseline(self) -> Iterator[str]:
        ramps = (row for row in self.rivals.values() if row["division"] == "shared-ramp")
        plain = next((row for row in ramps if row["baseline"]), None)
        if plain is None or plain["speedup_at_tier"] <= 1:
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
