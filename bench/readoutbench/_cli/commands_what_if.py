"""The `what-if` command."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from readoutbench._cli.flags import (
    AsJson,
    Jobs,
    LineTime,
    Plot,
    PluginFiles,
    Results,
    Techniques,
    Timeout,
)
from readoutbench._cli.output import (
    alike,
    notify,
    print_columns,
    print_json,
    printable,
    progress_bar,
)
from readoutbench._plugins.registry import plugin_files

if TYPE_CHECKING:
    from readoutbench._runner.what_if import WhatIf
    from readoutbench.plots import Chart

_MOST_SERIES = 8
_KEYS_BY_UNIT = {
    "clocks": "settling latency delay_spread fallback_cost jump_cost switch_cost row_overhead",
    "codes": "comparator_noise reference_mismatch reset_range black_level",
    "codes a clock": "slew",
    "electrons": "full_well read_noise dark_current dsnu column_offsets reset_level "
    "reset_offsets reset_noise",
}


def what_if(
    suite: Annotated[str, typer.Argument(help="A suite's name, or a .toml file.")],
    more_techniques: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    *,
    vary: Annotated[
        str,
        typer.Option(
            metavar="KEY=VALUES",
            help="Give a key of the circuit, overheads, sensor or timing, and its values. "
            "slew=4:64 tries five values from 4 to 64 codes a clock. settling=0:0.5:2 goes "
            "from 0 to 2 clocks in steps of 0.5. latency=1,2,8 tries those three.",
        ),
    ],
    tier: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Rank at this quality tier. The default is the suite's headline tier.",
        ),
    ] = None,
    technique: Techniques = None,
    line_time: LineTime = None,
    out: Results = Path("results"),
    plot: Plot = None,
    jobs: Jobs = None,
    timeout: Timeout = 120,
    plugin: PluginFiles = None,
    as_json: AsJson = False,
) -> None:
    """Rank a suite at several values of one parameter, and show where the leader changes."""
    from readoutbench import plots
    from readoutbench._base.errors import UserError
    from readoutbench._charts.chart import check_format
    from readoutbench._runner import what_if as running
    from readoutbench._runner.run import Request
    from readoutbench._suites.suite import load_suite

    if more_techniques and not technique:
        raise UserError(
            f"what-if takes one suite; to name a converter, write -t {more_techniques[0]}"
        )
    if plot:
        check_format(plot)
    names = [*(technique or []), *(more_techniques or [])]
    with plugin_files(*plugin or ()), progress_bar() as progress:
        loaded, request = (
            load_suite(suite),
            Request(out=out, techniques=names, jobs=jobs, timeout=timeout),
        )
        loaded = loaded.model_copy(update={"line_time": line_time or loaded.line_time})
        found = running.what_if(loaded, vary, tier, request, progress)
        summary = running.keep_summary(found, loaded, request)
    if as_json:
        shown = {
            "key": found.key,
            "values": found.values,
            "tier": found.tier,
            "figure": found.column,
        }
        changes = [*found.changes_of_lead()]
        print_json({**shown, "ranking": alike(found.rows), "changes_of_lead": changes})
    else:
        _print(found)
    notify(f"computed {found.computed} cases; results are in {out / 'what-if'}")
    notify(
        f"The summary is in {summary}. `readoutbench site` shows it with the results of "
        f"{loaded.name}."
    )
    if charts := _charts(found):
        plot = plot or out / "what-if" / f"{loaded.name}-{found.key}.png"
        plots.save(charts, plot)
        notify(f"plot: {plot.resolve()}")
    failures = {r["technique"]: r for r in found.rows if r["status"] in ("failed", "disputed")}
    for name, row in failures.items():
        notify(f"{row['status']}: {name}, at {running.show(row['value'])}: {row['reason']}")
    if failures:
        raise typer.Exit(1)


def _figures(found: WhatIf) -> dict[str, dict[str, list[Any]]]:
    """Return each converter's figure at each value, by division; None where it is not ranked."""
    figures: dict[str, dict[str, list[Any]]] = {}
    for row in found.rows:
        if row["rank"]:
            division = figures.setdefault(row["division"], {})
            line = division.setdefault(row["technique"], [None] * len(found.values))
            line[found.values.index(row["value"])] = row[found.column]
    return figures


def _label(found: WhatIf) -> str:
    words = {"speedup": "speed-up over the plain ramp", "frame_rate": "frames a second"}
    return words.get(found.figure, f"{found.figure} a pixel")


def _with_unit(key: str) -> str:
    units = (unit for unit, keys in _KEYS_BY_UNIT.items() if key in keys.split())
    return key + "".join(f", in {unit}" for unit in units)


def _print(found: WhatIf) -> None:
    from readoutbench._runner.what_if import show

    changes = list(found.changes_of_lead())
    for division, lines in _figures(found).items():
        by_value = zip(map(show, found.values), zip(*lines.values(), strict=True), strict=True)
        title = f"{division}, at {found.tier}: {_label(found)}, against {_with_unit(found.key)}"
        print_columns({f"{found.key}:": [*lines], **dict(by_value)}, title)
        sentences = [
            f"Between {found.key} {' and '.join(map(show, each['between']))}, the lead passes "
            f"from {_names(each['from'])} to {_names(each['to'])}."
            for each in changes
            if each["division"] == division
        ]
        steady = f"The lead stays with {_names(found.leaders(division, found.values[0]))}."
        print(printable("\n".join(sentences) or steady), end="\n\n")
    if not any(row["rank"] for row in found.rows):
        print(f"No converter meets the tier {found.tier} at any value.")


def _names(techniques: list[str]) -> str:
    return " and ".join(techniques) or "nobody"


def _charts(found: WhatIf) -> list[Chart]:
    from readoutbench.plots import Chart, Series

    charts = []
    for division, lines in _figures(found).items():
        leaders = {name for value in found.values for name in found.leaders(division, value)}
        names = sorted(lines, key=lambda name: name not in leaders)[:_MOST_SERIES]
        series = [Series(name, found.values, lines[name], "line and points") for name in names]
        title, x_label = f"{division}, at {found.tier}", _with_unit(found.key)
        charts.append(Chart(title, x_label, _label(found), series, y_from_zero=True))
    return charts
