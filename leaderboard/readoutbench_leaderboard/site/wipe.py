"""One crop, as each converter converts it at the headline tier."""

from dataclasses import dataclass

import numpy as np

import readoutbench as rb
from readoutbench_leaderboard.board import Row, Suite
from readoutbench_leaderboard.site.pictures import error_colours, stretched


@dataclass(frozen=True)
class Side:
    row: Row
    """The ranking's, whose setting made the pictures."""
    quality_here: float | None
    """On the scene that the crop is from."""
    picture: rb.Array | None
    errors: rb.Array


@dataclass(frozen=True)
class Wipe:
    suite: Suite
    sides: list[Side]
    ideal: rb.Array | None
    """None where the scene is not on this machine. Results hold only the errors."""
    no_errors: rb.Array
    scale: int
    """The error, in codes, that gets the full colour on every side."""
    mosaic: bool

    @property
    def opening(self) -> Side:
        """Return the first converter whose picture differs from the original."""
        return min(self.sides, key=lambda side: bool((side.errors == 255).all()))


def wipe_of(suite: Suite) -> Wipe | None:
    facts, before = suite.facts, suite.facts["before"]
    # A converter that misses the tier leaves an exhibit too, but of another quality.
    shown = [
        (row, exhibit["error"])
        for row in suite.rows()
        if (exhibit := facts["techniques"][row["technique"]]["exhibit"])
        and row["speedup"] > 0
        and exhibit["settings"] == row["settings"]
    ]
    if not shown:
        return None
    shape = shown[0][1].shape if before is None else before.shape
    if not (shown := [(row, error) for row, error in shown if error.shape == shape and error.size]):
        return None
    mosaic = any(scene["cfa"] for scene in facts["scenes"] if scene["name"] == facts["showcase"])
    scale = max(1, round(max(np.quantile(np.abs(error), 0.95) for _, error in shown)))
    qualities = _qualities_on_the_showcase(suite)

    def picture(error: rb.Array | int) -> rb.Array | None:
        if before is None:
            return None
        return stretched(before + error, before, linear=bool(facts["sensor"]), mosaic=mosaic)

    sides = [
        Side(
            row,
            qualities.get((row["technique"], row["settings"])),
            picture(error),
            error_colours(error, scale),
        )
        for row, error in shown
    ]
    return Wipe(suite, sides, picture(0), error_colours(np.zeros(shape), 1), scale, mosaic)


def _qualities_on_the_showcase(suite: Suite) -> dict[tuple[str, str], float]:
    if not (metric := suite.tier()["metric"]):
        return {}
    cases = suite.cases[suite.cases["scene"] == suite.facts["showcase"]]
    return {(name, label): q for name, label, q in cases[["technique", "settings", metric]].values}
