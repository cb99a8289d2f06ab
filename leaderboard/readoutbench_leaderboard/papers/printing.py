"""The reproduction in a terminal."""

import itertools
from collections.abc import Sequence

import readoutbench as rb
from readoutbench_leaderboard.papers.counts import KINDS, VERDICTS, count, headline
from readoutbench_leaderboard.papers.verdicts import Row


def print_rows(rows: Sequence[Row]) -> None:
    for paper, of_paper in itertools.groupby(rows, key=lambda row: row.paper):
        cells = [
            (
                row.figure,
                row.published,
                row.ours + " (stored)" * row.stored,
                row.kind,
                row.verdict,
                row.reason,
            )
            for row in of_paper
        ]
        rb.print_table(["figure", "paper", "ours", "kind", "verdict", "reason"], cells, title=paper)


def print_counts(rows: Sequence[Row]) -> None:
    cells = [(kind, *numbers.values()) for kind, numbers in count(rows).items()]
    rb.print_table(["kind", *VERDICTS], cells, title="Rows by kind and verdict")
    rb.print_table(["kind", "meaning"], KINDS.items())
    print(headline(rows))
    if stored := sum(row.stored for row in rows):
        print(
            f"{stored} rows use stored figures of the classic images; "
            "--classic DIR computes them from your copies."
        )
