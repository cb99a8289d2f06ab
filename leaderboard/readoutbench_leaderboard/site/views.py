"""The data from which the Overview and the Ranking draw whatever conditions a reader chooses.

It is written as scripts, because a page that is opened from disk may not fetch a file.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

import readoutbench as rb
from readoutbench_leaderboard import wording
from readoutbench_leaderboard.board import LINE_TIMES, TIER_HOLDS, Board, Row, Suite
from readoutbench_leaderboard.pareto import frontiers
from readoutbench_leaderboard.site.mechanisms import where_it_pays
from readoutbench_leaderboard.site.names import Names

_COLUMNS = """technique division status reason flags unverified published place rank
speedup_at_tier speedup_low speedup_high speedup cost_at_tier quality worst_quality worst_scene
hardware ramps holds amplifiers dac_bits timer speedup_ccm_low speedup_ccm_mid speedup_ccm_high
joules watts_per_column milliwatts unpriced noise_energy comparator_clocks gated_comparator_clocks
counter_clocks reference_travel dac_decisions amplifier_cycles samples"""


def catalogue(board: Board, names: Names) -> dict[str, Any]:
    """Describe what every view needs: the converters, and the choices that each suite offers."""
    suites = board.by_realism
    converters = {
        name: {
            "full": names.full(name),
            "year": names.year(name),
            "role": names.role(name),
            "standing": names.standing(name),
            "baseline": info["baseline"],
            "mechanism": info["defining_mechanism"],
            "simpler": info["simpler_converter"],
            "whereItPays": where_it_pays(name, suites),
        }
        for name, info in board.techniques.items()
    }
    return {"converters": converters, "suites": [_choices(each, suites) for each in suites]}


def _choices(suite: Suite, suites: Sequence[Suite]) -> dict[str, Any]:
    facts = suite.facts
    alike = [each for each in suites if _sensor_and_scenes(each) == _sensor_and_scenes(suite)]
    tiers = [
        tier | {"demand": wording.limit_of(tier), "unit": wording.with_unit(tier["metric"] or "")}
        for tier in facts["tiers"]
    ]
    return {
        "name": suite.name,
        "about": f"{facts['description']} {wording.rules_of(suite)}".strip(),
        "tiers": tiers,
        "tier": facts["headline"],
        "holds": facts["tier_holds"],
        "line": suite.line_time,
        "timing": facts["timing"],
        "rankBy": "" if facts["rank_by"] == "speedup" else wording.spelt_out(facts["rank_by"]),
        "oneAxis": suite.has_one_axis,
        "hasIntervals": suite.has_intervals,
        "own": suite.readers_own,
        "missing": facts["missing"],
        "metrics": [[name, wording.with_unit(name)] for name in facts["metrics"]],
        "circuits": [circuit for each in alike for circuit in _circuits(each)],
    }


def _sensor_and_scenes(suite: Suite) -> tuple[Any, ...]:
    facts = suite.facts
    return facts["bits"], facts["sensor"], [scene["pixels"] for scene in facts["scenes"]]


def _circuits(suite: Suite) -> Iterator[dict[str, Any]]:
    """Give the suite's own circuit, and each that one of its what-if curves has ranked."""
    own = suite.facts["circuit"]
    cds = "digital CDS" if own["reset_range"] else "analog CDS"

    def circuit(key: str, label: str, **changes: Any) -> dict[str, Any]:
        told = {"latency": (own | changes)["latency"], "words": wording.circuit_of(own | changes)}
        place = {"suite": suite.name, "key": key, "plain": suite.plain_clocks(**changes)}
        return place | told | {"label": f"{cds}, {label}"}

    yield circuit("", f"as in {suite.name}")
    for summary, value, key in _other_circuits(suite):
        changes = {summary["key"]: value}
        label = wording.circuit_of(changes) if value else f"no {wording.spelt_out(summary['key'])}"
        yield circuit(key, label, **changes) | {"tier": summary["tier"]}


def _other_circuits(suite: Suite) -> Iterator[tuple[dict[str, Any], Any, str]]:
    for summary in suite.facts["what_if"]:
        key = summary["key"]
        if key in rb.Circuit.model_fields and summary["figure"] == "speedup" and summary["lines"]:
            for value in summary["values"]:
                if value != suite.facts["circuit"][key]:
                    yield summary, value, f"{key}={value}".removesuffix(".0")


def views_of(suite: Suite) -> dict[str, Any]:
    """Return the rows and the curves of one suite, under every choice that it offers."""
    columns = [*_COLUMNS.split(), *suite.facts["metrics"]]
    rows: dict[str, list[Row]] = {}
    curves = {}
    for line_time, holds in itertools.product(LINE_TIMES, TIER_HOLDS):
        ruled = suite.under(line_time, holds)
        curves[f"{line_time} {holds}"] = {
            name: [[*map(_plain, point)] for point in zip(line.x, line.y, line.labels, strict=True)]
            for name, line in frontiers(ruled).items()
        }
        for tier in suite.facts["tiers"]:
            shown = [_shown(row, columns) for row in ruled.rows(tier["name"])]
            rows[f"{tier['name']} {line_time} {holds} "] = shown
    for (summary, value, key), line_time in itertools.product(_other_circuits(suite), LINE_TIMES):
        rules = f"{summary['tier']} {line_time} {suite.facts['tier_holds']} "
        at = summary["values"].index(value)
        rows[rules + key] = [
            {"technique": line["technique"], "division": line["division"], "status": "refereed"}
            | {"rank": line["ranks"][at], "speedup_at_tier": line["figures"][at]}
            for line in summary["lines"]
            if line["line_time"] == line_time and line["ranks"][at]
        ]
    metric = next((tier["metric"] for tier in suite.graded_tiers), None)
    return {"rows": rows, "curves": curves, "curvesOf": metric}


def _shown(row: Row, columns: Sequence[str]) -> Row:
    cells = {key: _plain(row[key]) for key in columns if not pd.isna(row.get(key))}
    cells["setting"] = ", ".join(wording.settings_in_words(row["settings"]))
    return {key: cell for key, cell in cells.items() if cell != ""}


def _plain(value: Any) -> Any:
    return float(f"{value:.5g}") if isinstance(value, float) and math.isfinite(value) else value
