"""One suite, ranked at each value of one key of its circuit, overheads, sensor or timing."""

import dataclasses
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from readoutbench._base.errors import UserError, unknown
from readoutbench._base.release import RELEASE
from readoutbench._base.validation import Model
from readoutbench._circuit.chip import Overheads, Sensor
from readoutbench._circuit.circuit import Circuit
from readoutbench._circuit.timing import LINE_TIMES, Timing
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources
from readoutbench._results.ranking import Row, ranking_rows
from readoutbench._results.what_if import FOLDER, Line, Summary, fingerprint, write_summary
from readoutbench._runner import pools
from readoutbench._runner.plan import make_plan, open_results
from readoutbench._runner.progress import Progress
from readoutbench._runner.run import Request, carry_out
from readoutbench._suites.resolve import headline_of, tier_names
from readoutbench._suites.suite import Suite

_TABLES: dict[str, type[Model]] = {
    "circuit": Circuit,
    "overheads": Overheads,
    "sensor": Sensor,
    "timing": Timing,
}
_NOT_VARIED = "name", "frame_rate", "cfa"
_WHOLE = "rows", "columns", "bus_bits", "reset_range", "doublings", "flash_phases"
_TABLE_OF = {k: name for name, t in _TABLES.items() for k in t.model_fields if k not in _NOT_VARIED}
_POINTS_OF_A_RANGE, _MOST_VALUES = 5, 100

Value = float | str


@dataclass(frozen=True)
class WhatIf:
    key: str
    values: list[Value]
    tier: str
    figure: str
    """What is shown against the key: the suite's `rank_by`, or `frame_rate`."""
    rows: list[Row]
    """The rows of the ranking at each value, each with its `value`."""
    computed: int
    other_rows: list[Row]
    """The rows of the ranking under the other line time."""

    @property
    def column(self) -> str:
        by_speed = {"speedup": "speedup_at_tier", "frame_rate": "frame_rate"}
        return by_speed.get(self.figure, "cost_at_tier")

    def leaders(self, division: str, value: Value) -> list[str]:
        first = (r for r in self.rows if r["rank"] == 1 and r["division"] == division)
        return [row["technique"] for row in first if row["value"] == value]

    def changes_of_lead(self) -> Iterator[dict[str, Any]]:
        for division in dict.fromkeys(row["division"] for row in self.rows):
            for pair in itertools.pairwise(self.values):
                before, after = (self.leaders(division, value) for value in pair)
                if before != after:
                    yield {"division": division, "between": pair, "from": before, "to": after}


def what_if(
    suite: Suite, vary: str, tier: str | None, request: Request, progress: Progress
) -> WhatIf:
    key, values = _parse(vary)
    table, tier = _TABLE_OF[key], tier or headline_of(suite)
    if tier not in tier_names(suite):
        raise UserError(unknown("tier", tier, tier_names(suite)))
    if getattr(suite, table) is None:
        raise UserError(f"{key} is a key of the sensor, and the suite {suite.name} has no [sensor]")
    only_the_tier = {"tiers": [tier], "headline": tier, "metrics": []}
    given, computed = getattr(suite, table).model_dump(), 0
    rows: dict[str, list[Row]] = {line_time: [] for line_time in LINE_TIMES}
    changed = [_TABLES[table]._parse(given | {key: value}, "--vary") for value in values]
    for value, conditions in zip(values, changed, strict=True):
        # Timing changes no clock count, so all its values share one folder of results.
        name = table if table == "timing" else f"{key}={show(value)}"
        place = request.out / FOLDER / tier / name
        variant = suite.model_copy(update={table: conditions, **only_the_tier})

        def tell(doing: str, done: int, total: int, value: Value = value) -> None:
            progress(f"{key} {show(value)}, {doing}", done, total)

        report = carry_out(dataclasses.replace(request, suites=[variant], out=place), tell)
        [results] = report.suites
        ours = {name: file for name, file in results.files.items() if name in report.techniques}
        for line_time in LINE_TIMES:
            ranked = ranking_rows([dataclasses.replace(results, files=ours)], line_time)
            rows[line_time] += [{"value": value, **row} for row in ranked]
        computed += report.computed
    figure = "frame_rate" if table == "timing" and suite.rank_by == "speedup" else suite.rank_by
    return WhatIf(key, values, tier, figure, rows.pop(suite.line_time), computed, *rows.values())


def keep_summary(found: WhatIf, suite: Suite, request: Request) -> Path:
    """Write the summary, with the suite and sweeps of a plain run, to tell later if it is stale."""
    sources = Sources(registry())
    suite = suite.model_copy(update={"tiers": [found.tier], "headline": found.tier, "metrics": []})
    plan = make_plan(
        suite, request.out / FOLDER, request.techniques, sources, skip_unreadable=False
    )
    setup = pools.setup_for(sorted(plan.sweeps), [], sources, request.timeout)
    with pools.local_pool(setup, jobs=1) as pool:
        open_results(plan, pool, sources)
    summary = Summary(
        release=RELEASE,
        suite=plan.edition,
        techniques={name: fingerprint(each.file.header) for name, each in plan.techniques.items()},
        key=found.key,
        values=found.values,
        tier=found.tier,
        figure=found.figure,
        lines=list(_lines(found)),
    )
    return write_summary(request.out, summary)


def _lines(found: WhatIf) -> Iterator[Line]:
    by_line: dict[tuple[Any, ...], dict[Value, Row]] = {}
    for row in found.rows + found.other_rows:
        if row["rank"] and row[found.column] is not None:
            key = row["technique"], row["division"], row["line_time"]
            by_line.setdefault(key, {})[row["value"]] = row
    for (technique, division, line_time), by_value in sorted(by_line.items()):
        rows = [by_value.get(value) for value in found.values]
        yield Line(
            technique=technique,
            division=division,
            line_time=line_time,
            ranks=[row["rank"] if row else None for row in rows],
            figures=[float(f"{row[found.column]:.6g}") if row else None for row in rows],
        )


def show(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def _parse(vary: str) -> tuple[str, list[Value]]:
    name, _, text = (part.strip() for part in vary.partition("="))
    key = name.rpartition(".")[2]
    if key not in _TABLE_OF:
        raise UserError(unknown("key to vary", key, _TABLE_OF))
    words = [word for word in re.split(r"[\s,]+", text.strip("[]")) if word]
    try:
        values = [value for word in words for value in _values_of(word, key)]
    except (ValueError, OverflowError, ZeroDivisionError):
        values = []
    if not 1 <= len(values) <= _MOST_VALUES:
        raise UserError(
            f"cannot vary {vary!r}; write {key}=4:64, {key}=0:0.5:2 or {key}=1,2,8, "
            f"for at most {_MOST_VALUES} values"
        )
    return key, list(dict.fromkeys(values))


def _values_of(word: str, key: str) -> Sequence[Value]:
    if key == "settle_to":
        return [word]
    match [float(part) for part in word.split(":")]:
        case [single]:
            return [single]
        case [low, high] if low < high:
            inner = (np.geomspace if low > 0 else np.linspace)(low, high, _POINTS_OF_A_RANGE)[1:-1]
            return [
                low,
                *(round(x) if key in _WHOLE else float(f"{x:.3g}") for x in inner),
                high,
            ]
        case [low, step, high] if low <= high and step > 0:  # as in MATLAB
            count = min(int((high - low) / step + 1e-9), _MOST_VALUES)
            return [float(f"{low + n * step:.10g}") for n in range(count + 1)]
    raise ValueError(word)
