"""A chart, and the files that it becomes."""

import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from readoutbench._base.errors import UserError, unknown
from readoutbench._base.files import replacing
from readoutbench._charts import column, screen, svg
from readoutbench._charts.data import ChartData

_FORMATS = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Chart(ChartData):
    def svg(self) -> str:
        """Return an `<svg>` element that uses the page's text colour, and names points on hover."""
        return svg.element(self)

    def _repr_png_(self) -> bytes:
        return picture([self])


def save(charts: Sequence[Chart], path: str | Path, *, one_column: bool = False) -> None:
    """Save charts, one above the other, as `.png`, `.svg` or `.pdf`.

    `one_column` draws for a paper: as wide as an IEEE column, without titles, and legible in grey.
    """
    path = Path(path)
    check_format(path)
    with replacing(path) as scratch:
        scratch.write_bytes(_render(charts, path.suffix.lower()[1:], one_column))


def picture(charts: Sequence[Chart]) -> bytes:
    """Return a PNG for a notebook. Its white background is legible in a dark theme too."""
    return _render(charts, "png", dpi=100)


def check_format(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise UserError(f"{path}: {unknown('kind of plot', path.suffix, _FORMATS)}")


def _render(
    charts: Sequence[Chart], file_format: str, one_column: bool = False, dpi: int = 160
) -> bytes:
    import matplotlib

    style: dict[Any, Any] = {
        **dict.fromkeys(["axes.spines.top", "axes.spines.right", "text.parse_math"], False),
        "svg.fonttype": "none",
        "svg.hashsalt": "readoutbench",
        "pdf.fonttype": 42,  # publishers refuse the default, Type 3
        **(column.STYLE if one_column else screen.STYLE),
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # in SVG, the viewer's fonts draw the text
        buffer = io.BytesIO()
        figure = column.figure(charts) if one_column else screen.figure(charts)
        figure.savefig(buffer, format=file_format, dpi=dpi, transparent=file_format == "svg")
    return buffer.getvalue()
