"""What a converter's page shows."""

from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench.plots import Chart, Series, ramp_chart
from readoutbench_leaderboard.board import Board, Row, Suite
from readoutbench_leaderboard.site.directory import commands_for
from readoutbench_leaderboard.site.mechanisms import trials
from readoutbench_leaderboard.site.pictures import error_colours
from readoutbench_leaderboard.site.silicon import gaps

_COMPLEXITY = "conversion complexity (CCM) of the scene; higher is simpler"
_ALIKE = 1.02  # a plot of speed-ups that differ by less is a flat line


def technique_values(info: dict[str, Any], board: Board) -> dict[str, Any]:
    suite, exhibit, name = info["suite"], info["exhibit"], info["name"]
    entries = []
    for each in board.by_realism:
        rows = [row for tier in each.facts["tiers"] for row in each.rows(tier["name"])]
        rows = [row for row in rows if row["technique"] == name]
        measured = [row for row in rows if row["speedup"] > 0]
        entries += [(each, row) for row in measured or [row | {"tier": ""} for row in rows[:1]]]
    applicable = [entry for entry in entries if entry[1]["status"] != "not applicable"]
    suites = {each.name: each for each, _ in applicable or entries}
    ranked = _at_main_quality(applicable)
    as_published = [
        (each, row)
        for each in board.by_realism
        for row in each.rows()
        if row["technique"] == name and row["as_published_speedup"] > 0
    ]
    return {
        "info": info,
        "entries": applicable,
        "elsewhere": [row for _, row in entries if row["status"] == "not applicable"],
        "wiped": any(row["technique"] == name and row["speedup"] > 0 for row in suite.rows()),
        "linear": bool(exhibit) and _is_linear(exhibit),
        "ramp": _ramp(exhibit, suite) if exhibit and exhibit["ramps"] else None,
        "charts": _charts(info, suite) if exhibit else [],
        "crops": _crops(exhibit["error"], suite) if exhibit else [],
        "commands": commands_for(info, [*suites.values()]),
        "ranked": ranked,
        "scored": [*dict.fromkeys(m for each, _ in ranked for m in each.facts["metrics"])],
        "as_published": as_published,
        "gaps": [(each, gap) for each, row in as_published for gap in gaps(row, each)],
        "trials": [*trials(name, board.by_realism)],
    }


def _at_main_quality(entries: list[tuple[Suite, Row]]) -> list[tuple[Suite, Row]]:
    """Keep one entry for each suite, at its headline tier or else at the first that is met."""
    chosen: dict[str, tuple[Suite, Row]] = {}
    for suite, row in entries:
        is_main = row["tier"] == suite.facts["headline"]
        if row["speedup"] > 0 and (is_main or suite.name not in chosen):
            chosen[suite.name] = suite, row
    return [*chosen.values()]


def _is_linear(exhibit: dict[str, Any]) -> bool:
    return not any(exhibit["dnl"]["y"]) and not any(exhibit["inl"]["y"])


def _ramp(exhibit: dict[str, Any], suite: Suite) -> Chart:
    title = f"Its reference on row {exhibit['row'] + 1} of the scene {suite.facts['showcase']}"
    ramps = [(ramp["x"], ramp["y"]) for ramp in exhibit["ramps"]]
    return ramp_chart(title, ramps, exhibit["row_quantiles"])


def _charts(info: dict[str, Any], suite: Suite) -> list[Chart]:
    exhibit, charts = info["exhibit"], []
    cases = suite.cases
    cases = cases[(cases["technique"] == info["name"]) & (cases["settings"] == exhibit["settings"])]
    if cases["speedup"].max() > _ALIKE * cases["slowest_row_speedup"].min():
        labels = [f"{case['scene']}: {case['speedup']:.3g}×" for case in cases.to_dict("records")]
        series = [
            Series("whole frame", cases["scene_ccm"], cases["speedup"], labels=labels),
            Series(
                "slowest row",
                cases["scene_ccm"],
                cases["slowest_row_speedup"],
                labels=list(cases["scene"]),
                muted=True,
            ),
        ]
        charts.append(Chart("Speed-up by scene", _COMPLEXITY, "speed-up", series, y_from_zero=True))
    for key in () if _is_linear(exhibit) else ("dnl", "inl"):
        curve = Series("", exhibit[key]["x"], exhibit[key]["y"], "line")
        charts.append(Chart(key.upper(), "code", "LSB", [curve], size=(5.4, 2.2)))
    return charts


def _crops(error: rb.Array, suite: Suite) -> list[tuple[str, rb.Array]]:
    largest = int(np.abs(error).max(initial=0))
    caption = (
        f"Error: red up to +{largest}, blue down to −{largest} codes" if largest else "Error: none"
    )
    crops = [(caption, error_colours(error, largest))]
    before = suite.facts["before"]
    if before is None or before.shape != error.shape:
        return crops

    def shown(codes: rb.Array) -> rb.Array:
        share = np.clip(codes / ((1 << suite.facts["bits"]) - 1), 0, 1)
        return (255 * share ** (1 / 2.2 if suite.facts["sensor"] else 1) + 0.5).astype(np.uint8)

    return [("Before", shown(before)), ("After", shown(before + error)), *crops]
