"""A chart on a page shows what matplotlib shows of it in a file."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from readoutbench._charts import screen
from readoutbench.plots import Chart, Series

NUMBER = r"-?[\d.]+"
SSIM, SPEEDUP = [0.93, 0.98, 0.995, 1], [30, 9, 2.5, 1]


def drawn(series, **options):
    return Chart("title", "across", "up", series, **options)


def elements(chart, tag):
    return ElementTree.fromstring(chart.svg()).findall(f".//{{*}}{tag}")


def points(chart):
    """By their labels."""
    found = {path.findtext("{*}title"): path.get("d") for path in elements(chart, "path")}
    found.pop(None)
    return {
        label: [float(each) for each in re.match(f"M({NUMBER}) ({NUMBER})", path).groups()]
        for label, path in found.items()
    }


@pytest.mark.parametrize(
    ("x", "options"),
    [
        (SSIM, {}),
        (SSIM, {"y_from_zero": True, "size": (7, 2.2)}),
        (SSIM, {"log_y": True, "spread_near_one": True}),
        (SSIM, {"x_marks": [0.9]}),
        (["none", "8", "4", "2"], {}),
    ],
)
def test_points_stand_where_matplotlib_puts_them(x, options):
    chart = drawn([Series("one", x, SPEEDUP, labels="abcd")], **options)
    figure = screen.figure([chart])
    [axes] = figure.axes
    axes.get_xlim(), axes.get_ylim()  # it scales only when asked
    inches = axes.transData.transform(axes.lines[0].get_xydata()) / figure.dpi
    expected = 72 * np.abs(inches - [0, figure.get_figheight()])
    assert np.array(list(points(chart).values())) == pytest.approx(expected, abs=0.06)


@given(
    centre=st.sampled_from([0, 0.98, -7, 4096, 1e-12, 3e9]),
    span=st.floats(1e-3, 1e3),
    log_y=st.booleans(),
)
def test_a_tick_says_the_value_at_its_height(centre, span, log_y):
    span *= abs(centre) or 1
    ends = np.array(
        [abs(centre) or 1, (abs(centre) or 1) + span] if log_y else [centre, centre + span]
    )
    chart = drawn([Series("", [0, 1], ends, labels="ab")], log_y=log_y)
    ticks = [text for text in elements(chart, "text") if text.get("text-anchor") == "end"]
    assert 2 <= len(ticks) <= 11
    warp = np.log if log_y else np.array
    values = warp([float(tick.text.replace("−", "-")) for tick in ticks])
    (_, low), (_, high) = points(chart).values()
    expected = low + (high - low) * (values - warp(ends[0])) / np.diff(warp(ends))
    assert [float(tick.get("y")) - 3.4 for tick in ticks] == pytest.approx(expected, abs=0.2)


def test_a_point_with_no_place_breaks_the_line_and_shifts_no_label():
    y = [1, 2, np.nan, 0, 3, np.inf, None]
    chart = drawn([Series("", range(7), y, "line and points", "abcdefg")], log_y=True)
    assert list(points(chart)) == ["a", "b", "e"]
    [line] = [path for path in elements(chart, "path") if path.get("stroke-width") == "1.3"]
    assert re.sub(r"[^A-Z]", "", line.get("d")) == "MLM"


@pytest.mark.parametrize("values", [[], [0], [5, 5], [np.nan]])
@pytest.mark.parametrize("log_y", [False, True])
def test_too_few_values_still_give_axes(values, log_y):
    chart = drawn([Series("one", values, values, "steps")], log_y=log_y, y_from_zero=not log_y)
    assert len(elements(chart, "text")) > 7
    assert "nan" not in chart.svg()


def test_text_stays_text():
    text = '</text><script>"&{0}\n'
    chart = Chart(text, text, text, [Series(text, [text], [1], labels=[text])])
    shown = [each.text for tag in ("text", "title") for each in elements(chart, tag)]
    assert shown.count(text.replace("\n", " ")) == 6
    assert not elements(chart, "script")
