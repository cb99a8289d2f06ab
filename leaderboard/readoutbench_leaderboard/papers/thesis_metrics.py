"""The thesis's chapter 4: metrics of the classic test images."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from readoutbench_leaderboard.papers.classic import (
    HISTOGRAM_METRICS,
    MISPRINTED_SHIFT,
    SHIFTS,
    measure,
    stored,
)
from readoutbench_leaderboard.papers.verdicts import THESIS, Kind, Row

_TABLE_4_2 = {
    "lena": "0.622, 0.297, 0.239",
    "peppers": "0.756, 0.375, 0.260",
    "barbara": "0.560, 0.277, 0.313",
    "baboon": "0.484, 0.254, 0.352",
}
_TABLE_4_7 = {
    "ssim": "0.8980, 0.7672, 0.6328, 0.5009, 0.3709",
    "mse": "1598.49, 6117.30, 12812.52, 19611.28, 26242.6",
    "ccm": "0.2516, 0.3793, 0.5216, 0.6773, 0.9036",
    "hfm": "0.8649, 0.8019, 0.6812, 0.4268, 0.1225",
    "hs": "0.2969, 0.2969, 0.2930, 0.1367, 0",
    "piqe": "18.5423, 22.9832, 30.7049, 42.2203, 62.356",
}
_REMARKS = {
    "ssim": "SSIM is averaged over the whole frame, as MATLAB does it.",
    "mse": "We found the last shift, 220, from this row, and use it in the other rows too.",
    **dict.fromkeys(["ccm", "hfm", "hs"], "We found no cause for any difference."),
}


def rows(classic: Path | None) -> Iterator[Row]:
    fresh = measure(classic)
    figures = stored() | fresh

    def row(
        image: str, figure: str, published: str, keys: Iterable[str], kind: Kind, why: str
    ) -> Row:
        ours = (figures[image][key] for key in keys)
        judged = THESIS.numbers(figure, published, *ours, kind=kind, why=why)
        return replace(judged, stored=image not in fresh)

    for name, published in _TABLE_4_2.items():
        figure = f"Table 4.2, {name}: HFM, HS, CCM"
        why = (
            "Histogram flatness (HFM) leaves out empty bins, because one empty bin would make it "
            "0. HS is the histogram spread."
            if name == "lena"
            else ""
        )
        yield row(name, figure, published, HISTOGRAM_METRICS, "prediction", why)
    yield THESIS.unchecked(
        "Table 4.3: five 16-bit images", "CCM 0.01 to 0.79", "The thesis does not name the images."
    )
    yield THESIS.unchecked(
        "Tables 4.4 to 4.6: the distortion study",
        "",
        "The thesis does not state the ranges of its distortions. `readoutbench study` shows its "
        "figures beside ours.",
    )
    for metric, published in _TABLE_4_7.items():
        yield row(
            "lena",
            f"Table 4.7, {metric.upper()} of Lena plus {', '.join(map(str, SHIFTS))}",
            published,
            [f"{metric}+{shift}" for shift in SHIFTS],
            "fit" if metric == "mse" else "prediction",
            _REMARKS.get(metric, ""),
        )
    yield row(
        "lena",
        f"Table 4.7, MSE of Lena plus {MISPRINTED_SHIFT}",
        "26242.6",
        [f"mse+{MISPRINTED_SHIFT}"],
        "prediction",
        "The thesis heads this column +200, but its figures are those of Lena plus 220.",
    )
    yield THESIS.unchecked(
        "Table 4.7, BRISQUE and NIQE of Lena",
        "10.1529, 4.5957",
        "The thesis used MATLAB's trained models, which are not public.",
    )
