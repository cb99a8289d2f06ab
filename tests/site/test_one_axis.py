"""Suites whose circuit times every decision: what the pages and a paper say of them."""

import re
from dataclasses import replace

import pytest

import readoutbench as rb
from readoutbench_leaderboard.board import read_board
from readoutbench_leaderboard.commands import paper
from readoutbench_leaderboard.manuscript.paragraph import paragraph
from readoutbench_leaderboard.manuscript.selection import Selection
from readoutbench_leaderboard.site import what_if
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.wording import circuit_of

pytestmark = pytest.mark.xdist_group("one-axis")

IDEAL = {"settling": 0, "settle_to": "window", "latency": 0, "delay_spread": 0}


@pytest.fixture(scope="module")
def board(timed_results):
    return read_board([timed_results])


def in_circuit(suite, **circuit):
    return replace(suite, facts=suite.facts | {"circuit": suite.facts["circuit"] | circuit})


def test_the_circuit_decides_and_not_the_name(board):
    [suite] = board.suites
    other = in_circuit(suite, settle_to="code")
    other.facts["name"] = "chip-12"
    assert (suite.has_one_axis, other.has_one_axis) == (True, False)


def panels_of(board, key="delay_spread", figure="speedup", **figures):
    [suite] = board.suites
    lines = [
        {
            "technique": (name := each.replace("_", "-")),
            "division": suite.facts["techniques"][name]["division"],
            "line_time": "fixed",
            "ranks": [value and 1 for value in values],
            "figures": values,
        }
        for each, values in figures.items()
    ]
    summary = {"key": key, "values": [0, 0.25, 1], "figure": figure, "tier": "t", "lines": lines}
    suite = replace(suite, facts=suite.facts | {"what_if": [summary]})
    [section] = what_if.sections(suite, Names(board))
    return [panel for panel in section.panels if panel.line_time == "fixed"]


def test_a_what_if_says_where_the_lead_changes_over_all_divisions(board):
    ramps = {"ar": [13.7, 10.5, 4], "predictive_ramp": [20.4, 15.7, 5.7], "ssr": [14, 5.3, 2]}
    [panel] = panels_of(board, **ramps, sar=[8.9] * 3, two_step=[None, 3, 2])
    assert "delay spread between the columns" in panel.chart.x_label
    assert len(panel.chart.series) == 5
    assert panel.best == [20.4, 15.7, 8.9]
    assert [re.sub(r"(?<=is |to )[A-Z][^(]+", "", each) for each in panel.sentences] == [
        "At delay spread 0, the best of all converters is (`predictive-ramp`) in shared-ramp. "
        "Between delay spread 0.25 and delay spread 1, the lead passes to (`sar`) in "
        "column-dac.",
        "The best published shared ramp is ahead of the best of column-dac at delay "
        "spread 0 (`ar` 13.7× against `sar` 8.90×). Between delay spread 0.25 and delay spread 1 "
        "that changes, and it is behind it (`ar` 4.00× against `sar` 8.90×).",
        "The best published shared ramp is ahead of the best of multi-ramp at delay "
        "spread 0.25 (`ar` 10.5× against `two-step` 3.00×). That holds up to delay spread 1 "
        "(`ar` 4.00× against `two-step` 2.00×). At delay spread 0, one side has no ranked "
        "converter.",
    ]


def test_of_costs_the_least_is_best_and_equal_figures_have_no_winner(board):
    [panel] = panels_of(board, figure="joules", ar=[1, 2, 3], sar=[2, 2, 2])
    assert panel.best == [1, 2, 2]
    assert "(`ar`) in shared-ramp and " in panel.sentences[0]
    assert re.findall("ahead of|equal to|behind", panel.sentences[1]) == [
        *("ahead of", "equal to", "behind")
    ]


def test_a_what_if_over_the_rule_of_settling_keeps_the_divisions_apart(board):
    panels = panels_of(board, "settle_to", ar=[1, 2, 3], sar=[2, 2, 2])
    assert [panel.division for panel in panels] == ["shared-ramp", "column-dac"]


@pytest.mark.parametrize(
    ("circuit", "on_the_site", "in_a_paper"),
    [
        ({}, "no flaws", "is ideal"),
        ({"settle_to": "decision"}, "no flaws", "is ideal"),
        ({"latency": 16}, "a latency of 16 clocks", "has a latency of 16 clocks"),
        (
            {"delay_spread": 0.25},
            "a delay spread of 0.25 clocks rms",
            "has a spread of 0.25 clocks rms",
        ),
        (
            {"settling": 5, "settle_to": "decision"},
            "a settling time constant of 5 clocks and settling to half a code at each decision",
            "to within half a code at each decision. A free-running ramp does not wait",
        ),
    ],
)
def test_each_flaw_is_named(board, circuit, on_the_site, in_a_paper):
    suite = in_circuit(board.suites[0], **IDEAL | circuit)
    assert circuit_of(suite.facts["circuit"]) == on_the_site
    said = " ".join(paragraph(Selection(replace(suite, ranking=suite.headline), [])).split())
    assert in_a_paper in said
    assert ("ideal" in said) == (on_the_site == "no flaws")


def test_a_paper_of_two_divisions_is_refused_for_the_right_reason(timed_results, tmp_path):
    with pytest.raises(rb.UserError, match="ranks hold only within a division"):
        paper([timed_results], tmp_path, ["ar", "sar"])
