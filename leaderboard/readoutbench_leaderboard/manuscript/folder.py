"""Writing the pieces. The folder may be the paper's own, so no one's writing is overwritten."""

import re
import warnings
import zlib
from pathlib import Path

import readoutbench as rb
from readoutbench import plots
from readoutbench_leaderboard.manuscript.bibliography import Bibliography
from readoutbench_leaderboard.manuscript.figures import PARETO, RAMP, figures
from readoutbench_leaderboard.manuscript.paragraph import paragraph
from readoutbench_leaderboard.manuscript.selection import Selection
from readoutbench_leaderboard.manuscript.table import table

_FIGURES = "figures.tex"
_PREVIEW = r"""% pdflatex preview, bibtex preview, and then pdflatex preview twice.
\documentclass[conference]{IEEEtran}
\usepackage{cite}
\usepackage{graphicx}
\begin{document}
\section{Comparison}
\input{paragraph}
\input{table}
\input{figures}
\bibliographystyle{IEEEtran}
\bibliography{readoutbench}
\end{document}
"""
_WHY_NO = {
    PARETO: "the suite has no graded tier, or no setting comes near one",
    RAMP: "the results hold no ramp of this converter",
}


def write_section(selection: Selection, out: Path) -> list[Path]:
    bibliography, drawn = Bibliography(selection), figures(selection)
    texts = {
        "paragraph.tex": paragraph(selection),
        "table.tex": table(selection, bibliography),
        _FIGURES: "\n".join(figure.latex() for figure in drawn),
        "readoutbench.bib": bibliography.text(),
        "preview.tex": _PREVIEW,
    }
    charts = {figure.file: figure.chart for figure in drawn}
    try:
        old_plots = _ours_in(out, [*texts], [*charts])
        out.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            (out / name).write_text(_signed(text), encoding="utf-8")
        for name in old_plots - charts.keys():
            (out / name).unlink(missing_ok=True)
    except OSError as error:
        raise rb.UserError(f"cannot write to {out}: {error.strerror or error}") from None
    for name, why in _WHY_NO.items():
        if name in charts:
            plots.save([charts[name]], out / name, one_column=True)
        else:
            warnings.warn(f"there is no {name}: {why}", rb.ReadoutWarning, stacklevel=2)
    return [out / name for name in [*texts, *charts]]


def _signed(text: str) -> str:
    return f"% Written by readoutbench paper ({zlib.crc32(text.encode()):08x}).\n{text}"


def _ours_in(out: Path, texts: list[str], charts: list[str]) -> set[str]:
    """Raise if a file that is about to be written is someone's own. Name our earlier plots."""
    found = {n: (out / n).read_text("utf-8", "replace") for n in texts if (out / n).exists()}
    ours = set(re.findall(r"\\includegraphics.*\{(.*)\}", found.get(_FIGURES, ""))) & {*_WHY_NO}
    theirs = [n for n, text in found.items() if text and text != _signed(text.partition("\n")[2])]
    theirs += [name for name in charts if name not in ours and (out / name).exists()]
    if theirs:
        raise rb.UserError(
            f"{out / theirs[0]} has been edited, or is not this command's; "
            "move or delete it, or choose another --out"
        )
    return ours
