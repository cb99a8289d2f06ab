"""A suite's plots, with the converters' full names."""

from dataclasses import dataclass, replace

from readoutbench.plots import Chart, Series
from readoutbench_leaderboard.board import LINE_TIMES, Row, Suite
from readoutbench_leaderboard.pareto import frame_rate_chart, pareto_charts
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.site.one_axis import drawn_together
from readoutbench_leaderboard.wording import cost_unit, number, settings_in_words, with_unit

SIZE = (6.4, 3.9)
MOST_SERIES = 12
ALL = "all column divisions"

_FRONT, _ON_A_PHONE = (6.4, 3.3), (4.2, 2.3)
_OVERHEADS = (0, 1, 2, 3, 5, 7.5, 10, 15, 20, 30)  # per cent of the plain ramp's row
_MOST_LETTERS = 70
_SPREAD = "; spread out near 1"


@dataclass(frozen=True)
class Charts:
    speed: dict[str, Chart]
    energy: dict[str, Chart]
    """Both by division."""
    overhead: Chart | None
    front: dict[str, tuple[Chart, Chart]]
    """By line time: for a wide window, and for a phone."""


def charts_of(suite: Suite, names: Names) -> Charts:
    ranked = suite.ranked()
    energy = {division: _energy_chart(suite, rows) for division, rows in ranked.items()}
    fronts = {line_time: front_chart(suite, line_time, names) for line_time in LINE_TIMES}
    return Charts(
        speed_charts(suite, suite.line_time, names),
        {key: named(chart, suite, names) for key, chart in energy.items() if chart.series},
        named(_overhead_chart(suite, suite.foremost()), suite, names) if ranked else None,
        {key: (each, _for_a_phone(each, suite, names)) for key, each in fronts.items() if each},
    )


def named(chart: Chart, suite: Suite, names: Names) -> Chart:
    """Of a chart with short names: in the suite's order, each in its one look."""
    places = {row["technique"]: place for place, row in enumerate(suite.rows())}
    series = sorted(chart.series, key=lambda each: places.get(each.name, len(places)))
    series = [replace(s, name=_legend(s.name, names), look=names.looks.get(s.name)) for s in series]
    return replace(chart, series=series)


def _legend(name: str, names: Names) -> str:
    return name if len(names.plain(name)) > _MOST_LETTERS else names.plain(name)


def speed_charts(suite: Suite, line_time: str, names: Names) -> dict[str, Chart]:
    return {
        division: _against_quality(chart, suite, names, f"{division}, {line_time} line time")
        for division, chart in pareto_charts(suite.under(line_time)).items()
    }


def front_chart(suite: Suite, line_time: str, names: Names) -> Chart | None:
    """No controls. All column divisions if on one time axis; else the reader's, or the foremost."""
    under = suite.under(line_time)
    if drawn := drawn_together(suite, line_time, names):
        of, chart = ALL, frame_rate_chart(under, drawn)
    else:
        own = [row for row in suite.rows() if row["technique"] in suite.readers_own]
        rows = [row for row in own if row["speedup"] > 0] + suite.foremost()
        of = rows[0]["division"] if rows else ""
        table = under.ranking[under.ranking["division"] == of]
        table = table[table["technique"].map(names.role) != "control"]
        chart = pareto_charts(replace(under, ranking=table)).get(of) if len(table) else None
    title = f"{of}, {line_time} line time"
    return chart and replace(_against_quality(chart, suite, names, title), size=_FRONT)


def _for_a_phone(chart: Chart, suite: Suite, names: Names) -> Chart:
    """Smaller, and so with larger letters, and fewer of them."""
    short = {_legend(name, names): name for name in suite.facts["techniques"]}
    return replace(
        chart,
        title=chart.title.removesuffix(" line time").rpartition(", ")[0],
        x_label=chart.x_label.replace(_SPREAD, ""),
        y_label=chart.y_label.partition(",")[0].removesuffix(" over the plain ramp"),
        series=[replace(each, name=short[each.name], labels=()) for each in chart.series],
        size=_ON_A_PHONE,
    )


def _against_quality(chart: Chart, suite: Suite, names: Names, of: str) -> Chart:
    tier = suite.graded_tiers[0]
    spread = tier["metric"] == "ssim"
    return replace(
        named(chart, suite, names),
        title=f"{suite.name}, {of}",
        x_label=f"{suite.judged_by} {with_unit(tier['metric'])} "
        f"({tier['better']} is better{_SPREAD * spread})",
        spread_near_one=spread,
    )


def _energy_chart(suite: Suite, rows: list[Row]) -> Chart:
    """Joules if the suite prices its events. Ungated comparator clocks would only repeat speed."""
    cost = "joules" if suite.facts["energy"] else suite.facts["rank_by"]
    cost = "gated_comparator_clocks" if cost == "speedup" else cost
    unit, size = cost_unit(cost, [{"cost_at_tier": row[cost]} for row in rows])
    series = []
    for row in [row for row in rows if row[cost] >= 0][:MOST_SERIES]:
        name, x, y = row["technique"], row[cost] / size, row["speedup"]
        setting = ", ".join([name, *settings_in_words(row["settings"])])
        label = f"{setting}: {number(y)}× with {number(x)} {unit}"
        series.append(Series(name, [x], [y], labels=[label], muted=row["baseline"]))
    title = f"{suite.name}, {rows[0]['division']}: speed against energy at {rows[0]['tier']}"
    up = f"speed-up, {suite.line_time} line time"
    return Chart(title, f"{unit} a pixel (less is better)", up, series, log_y=True, size=SIZE)


def _overhead_chart(suite: Suite, rows: list[Row]) -> Chart:
    series = [
        Series(
            row["technique"],
            _OVERHEADS,
            [suite.gain(row["speedup_at_tier"], suite.plain_clocks * n / 100) for n in _OVERHEADS],
            "line",
            muted=row["baseline"],
        )
        for row in rows[:MOST_SERIES]
    ]
    title = f"{suite.name}, {rows[0]['division']}, {rows[0]['tier']}, {suite.line_time} line time"
    across = f"row overhead, in % of the plain ramp's {suite.plain_clocks:g} clocks"
    return Chart(title, across, "gain in frame rate", series, y_from_zero=True, size=SIZE)
