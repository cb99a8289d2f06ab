"""One colour and marker for each converter, in all charts of a site."""

from collections import Counter

from readoutbench_leaderboard.board import Board
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.site.one_axis import drawn_together

_COLOURS = 10


def looks_of(board: Board) -> dict[str, int]:
    """Those of a division share charts, and so do those of the front page: their colours differ."""
    first, names = board.by_realism[0], Names(board)
    order = [
        *drawn_together(first, first.line_time, names),
        *(row["technique"] for suite in board.by_realism for row in suite.rows()),
    ]
    looks: dict[str, int] = {}
    in_all, in_division = Counter[int](), Counter[tuple[str, int]]()
    for name in dict.fromkeys(each for each in order if not names.is_baseline(each)):
        division = board.techniques[name]["division"]
        *_, colour = min((in_division[division, c], in_all[c], c) for c in range(_COLOURS))
        looks[name] = colour + _COLOURS * in_all[colour]
        in_all[colour] += 1
        in_division[division, colour] += 1
    return looks
