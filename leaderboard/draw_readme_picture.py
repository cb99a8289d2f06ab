"""Draw the front page's plot of the published results, for the README."""

from pathlib import Path

from readoutbench.plots import save
from readoutbench_leaderboard.board import read_board
from readoutbench_leaderboard.site.charts import front_chart
from readoutbench_leaderboard.site.looks import looks_of
from readoutbench_leaderboard.site.names import Names

HERE = Path(__file__).parent

board = read_board([HERE / "results" / "chip-12"], "fixed")
chart = front_chart(board.suites[0], "fixed", Names(board, looks_of(board)))
save([chart], HERE.parent / "docs" / "pareto.png")
