"""Draw one row under the plain ramp and under SSLAR, for the manual's first page."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

import readoutbench as rb
from readoutbench._analysis.convert import frame_of
from readoutbench._plugins.settings import resolve
from readoutbench._referee.convert import record_ramp

ROW, BITS = np.array([[2, 9, 10, 12, 13, 15, 29]]), 5

# Middle tones on no background, so that one file serves the light and the dark theme.
INK, RAMP, EXACT, INEXACT = "#7b8089", "#3b82d6", "#1a9470", "#d1621b"
STYLE = {
    **dict.fromkeys(["text.color", "axes.labelcolor", "axes.edgecolor"], INK),
    **dict.fromkeys(["xtick.color", "ytick.color"], INK),
    **dict.fromkeys(["axes.spines.top", "axes.spines.right"], False),
    "font.size": 12,
    "svg.hashsalt": "readoutbench",  # equal drawings are equal bytes
}

# A note is its text, the (clock, level) that it points at, and where it is written.
PICTURES = {
    "plain-ramp.svg": ("ssr", "Plain ramp", []),
    "look-ahead-ramp.svg": (
        "sslar:step=8,threshold=1",
        "SSLAR",
        [
            ("jump", (0.1, 5), (3, 5)),
            ("look: 5 trip", (1.5, 16), (0.6, 20)),
            ("fall-back", (3.5, 8.9), (12, 5)),
            ("two jumps", (12.1, 24), (16, 23)),
        ],
    ),
}


def ramp_of(spec):
    """The clock at which each step ends, and its reference, as the referee recorded them."""
    technique, conditions = resolve(spec, {})
    [line] = record_ramp(technique, frame_of(ROW, BITS, conditions), 0)
    return line


def draw(spec, title, notes):
    clocks, references = ramp_of(spec)
    levels, codes = ROW[0] + 0.5, rb.convert(ROW, spec, bits=BITS).codes[0]

    figure = Figure(figsize=(4.4, 3.7), layout="constrained")
    axes = figure.subplots()
    axes.hlines(levels, 0, 33, color=INK, linewidth=0.6, alpha=0.6)
    axes.step([0, 0, *clocks], [0, references[0], *references], color=RAMP, linewidth=2)
    for level, code in zip(levels, codes, strict=True):
        # A code is known once the nearest references above and below the level have been tried.
        above = clocks[np.where(references > level, references, np.inf).argmin()]
        below = clocks[np.where(references < level, references, 0).argmax()]
        settled, exact = max(above, below), code == int(level)
        axes.plot(settled, level, "o" if exact else "X", color=EXACT if exact else INEXACT, ms=7)
    for text, point, place in notes:
        arrow = {"arrowstyle": "->", "color": INK}
        axes.annotate(text, point, place, arrowprops=arrow, va="center", weight="bold")
    ticks = range(0, 33, 8)
    axes.set(xlim=(-0.6, 33), ylim=(0, 33), xticks=ticks, yticks=ticks)
    axes.set(xlabel="clock", ylabel="level, in codes")
    axes.set_title(f"{title}: {clocks[-1]:g} clocks", weight="bold", size=13)
    return figure


def draw_all(folder):
    with mpl.rc_context(STYLE):
        for name, picture in PICTURES.items():
            metadata = {"Date": None, "Creator": None}
            draw(*picture).savefig(folder / name, transparent=True, metadata=metadata)


if __name__ == "__main__":
    draw_all(Path(__file__).parents[1] / "docs")
