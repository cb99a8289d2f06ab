"""The verdicts counted by kind, and never in one sum: only a prediction tests the models."""

from collections import Counter
from collections.abc import Sequence
from typing import get_args

from readoutbench_leaderboard.papers.verdicts import Kind, Row, Verdict

KINDS: dict[Kind, str] = {
    "prediction": (
        "Our model computes the figure, and nothing was set to match it. It could have failed."
    ),
    "arithmetic": (
        "The figure follows from the paper's own numbers or formula, so it checks only those."
    ),
    "fit": "The figure set a parameter or a rule of our model, or is built on figures that did.",
    "construction": (
        "Our model was written to give this figure. Agreement shows only that it works as written."
    ),
    "context": "The figure is only quoted, or ours is for another setting. It tests nothing.",
}
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)


def count(rows: Sequence[Row]) -> dict[Kind, dict[Verdict, int]]:
    found = Counter((row.kind, row.verdict) for row in rows)
    return {kind: {verdict: found[kind, verdict] for verdict in VERDICTS} for kind in KINDS}


def headline(rows: Sequence[Row]) -> str:
    predictions = count(rows)["prediction"]
    verdicts = ", ".join(
        f"{verdict} ({number})" for verdict, number in predictions.items() if number
    )
    return (
        f"Of {len(rows)} rows, {sum(predictions.values())} are predictions, which could have "
        f"failed. Their verdicts: {verdicts}."
    )
