"""Draw the README's plot of the published results."""

from dataclasses import replace
from pathlib import Path

from readoutbench.plots import save
from readoutbench_leaderboard.board import read_board
from readoutbench_leaderboard.pareto import frontiers, pareto_chart
from readoutbench_leaderboard.site.names import Names

HERE = Path(__file__).parent
DRAWN = "two-step", "cyclic-cyclic-sar", "mrms", "predictive-ramp", "ar", "sar", "sslar", "ssr"

board = read_board([HERE / "results" / "chip-12"])
[suite], names = board.suites, Names(board)
lines = frontiers(suite)
series = [replace(lines[name], name=names.plain(name)) for name in DRAWN]
chart = pareto_chart(suite, series, "speed-up over the plain ramp")
save([replace(chart, size=(6.4, 3.3))], HERE.parent / "docs" / "pareto.png")
