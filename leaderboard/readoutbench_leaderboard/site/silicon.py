"""A chip's measured figures, which are free text, beside its model with the paper's settings."""

import re
from dataclasses import dataclass

from readoutbench_leaderboard.board import Row, Suite

_OF_SPEED = re.compile("speed|time|rate|clocks|cycles", re.IGNORECASE)
_NOT_MEASURED = ("Chip", "Pixel", "Resolution")
_NUMBER = r"(\d+(?:\.\d+)?)"


@dataclass(frozen=True)
class Gap:
    """Two speed-ups over the same converter."""

    chip: float
    model: float
    over: Row | None
    """None for the plain ramp."""

    @property
    def difference(self) -> str:
        ratio = self.model / self.chip
        if 0.5 < ratio < 2:
            return f"{abs(ratio - 1):.0%} {'faster' if ratio >= 1 else 'slower'}"
        return f"{max(ratio, 1 / ratio):.1f} times {'faster' if ratio > 1 else 'slower'}"


def _measured(row: Row, suite: Suite) -> str:
    """Return one figure of its chip, which is of speed if there is one."""
    silicon = suite.facts["techniques"][row["technique"]]["silicon"]
    keys = [key for key in silicon if key not in _NOT_MEASURED]
    key = min(keys, key=lambda each: not _OF_SPEED.search(each), default=None)
    return "" if key is None else f"{key}: {silicon[key]}"


def gaps(row: Row, suite: Suite) -> list[Gap]:
    """Compare its chip's speed-up, if any. One over a rival leads on to that rival's chip."""
    (chip, rival), model = claim(_measured(row, suite)), row["as_published_speedup"]
    if not (chip > 0 and model > 0):
        return []
    if not rival:
        return [Gap(chip, model, None)]
    for other in suite.rows(row["tier"], row["line_time"]):
        if other["technique"] == rival and other["as_published_speedup"] > 0:
            theirs, beyond = claim(_measured(other, suite))
            onwards = [Gap(chip * theirs, model, None)] if theirs and not beyond else []
            return [Gap(chip, model / other["as_published_speedup"], other), *onwards]
    return []


def claim(text: str) -> tuple[float, str]:
    """Return the speed-up that a figure states, or 0, and over whom if not the plain ramp."""
    if not _OF_SPEED.search(text.partition(":")[0]):
        return 0, ""
    text = text.lower().replace("twice", "2 times")
    if found := re.search(rf"{_NUMBER} times (?:shorter than |faster than )?the plain ramp", text):
        return float(found[1]), ""
    if found := re.search(rf"{_NUMBER}% above ([\w-]+)", text):
        return 1 + float(found[1]) / 100, found[2]
    if found := re.search(rf"{_NUMBER} fps as a plain ramp, (?:up to )?{_NUMBER} fps", text):
        return _ratio(float(found[2]), float(found[1])), ""
    if found := re.match(rf"clocks: {_NUMBER} at (\d\d?) bits", text):
        return _ratio(2 ** int(found[2]), float(found[1])), ""
    return 0, ""


def _ratio(above: float, below: float) -> float:
    return above / below if below else 0
