"""A suite's plots, with the techniques' full names."""

from dataclasses import dataclass, replace

from readoutbench.plots import Chart, Series
from readoutbench_leaderboard.board import LINE_TIMES, Row, Suite
from readoutbench_leaderboard.pareto import frame_rate_chart, pareto_charts
from readoutbench_leaderboard.site.names import Names
from readoutbench_leaderboard.site.one_axis import worth_drawing
from readoutbench_leaderboard.wording import cost_unit, number, spelt_out, unit_of

SIZE = (6.4, 3.9)
MOST_SERIES = 12
ALL = "all column divisions"

_OVERHEADS = (0, 1, 2, 3, 5, 7.5, 10, 15, 20, 30)  # per cent of the plain ramp's row
_MOST_LETTERS = 70
_MOST_TOGETHER = 9  # gains in frame rate lie closer than speed-ups


@dataclass(frozen=True)
class Charts:
    speed: dict[str, dict[str, Chart]]
    """By line time and division."""
    energy: dict[str, Chart]
    """By division."""
    overhead: Chart | None
    together: dict[str, Chart | None]
    """By line time: all column divisions, where they have one time axis."""


def charts_of(suite: Suite, names: Names) -> Charts:
    ranked = suite.ranked()
    energy = {division: _energy_chart(suite, rows) for division, rows in ranked.items()}
    return Charts(
        {line_time: speed_charts(suite, line_time, names) for line_time in LINE_TIMES},
        {key: named(chart, suite, names) for key, chart in energy.items() if chart.series},
        named(_overhead_chart(suite, suite.foremost()), suite, names) if ranked else None,
        {line_time: _together_chart(suite, line_time, names) for line_time in LINE_TIMES},
    )


def named(chart: Chart, suite: Suite, names: Names) -> Chart:
    """Of a chart with short names. In the suite's order, a technique keeps its colour in all."""
    places = {row["technique"]: place for place, row in enumerate(suite.rows())}
    series = sorted(chart.series, key=lambda each: places.get(each.name, len(places)))

    def legend(name: str) -> str:
        return name if len(names.plain(name)) > _MOST_LETTERS else names.plain(name)

    return replace(chart, series=[replace(s, name=legend(s.name)) for s in series])


def speed_charts(suite: Suite, line_time: str, names: Names) -> dict[str, Chart]:
    return {
        division: _against_quality(chart, suite, names, f"{division}, {line_time} line time")
        for division, chart in pareto_charts(suite.under(line_time)).items()
    }


def _together_chart(suite: Suite, line_time: str, names: Names) -> Chart | None:
    drawn = worth_drawing(suite.together(None, line_time), names)[:_MOST_TOGETHER]
    chart = frame_rate_chart(suite.under(line_time), drawn) if drawn else None
    return chart and _against_quality(chart, suite, names, f"{ALL}, {line_time} line time")


def _against_quality(chart: Chart, suite: Suite, names: Names, of: str) -> Chart:
    tier = suite.graded_tiers[0]
    unit, spread = unit_of(tier["metric"]), tier["metric"] == "ssim"
    across = f"mean {spelt_out(tier['metric'])}" + f", {unit}" * bool(unit)
    return replace(
        named(chart, suite, names),
        title=f"{suite.name}, {of}",
        x_label=f"{across} ({tier['better']} is better{'; spread out near 1' * spread})",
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
        label = f"{name} {row['settings']}: {number(y)}× with {number(x)} {unit}"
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
