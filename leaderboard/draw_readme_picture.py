"""Draw the front page's plot of the published results, for the README."""

from pathlib import Path

from readoutbench.plots import save
from readoutbench_leaderboard.board import read_board
from readoutbench_leaderboard.site.charts import speed_charts
from readoutbench_leaderboard.site.names import Names

HERE = Path(__file__).parent

board = read_board([HERE / "results" / "camera-12"], "fixed")
chart = speed_charts(board.suites[0], "fixed", Names(board))["shared-ramp"]
save([chart], HERE.parent / "docs" / "pareto.png")
