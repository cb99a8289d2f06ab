"""A ranking, as the terminal shows it."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Annotated, Any

import typer

from readoutbench._cli.output import output_width, print_table, printable

if TYPE_CHECKING:
    from readoutbench._results.folders import SuiteResults
    from readoutbench._suites.edition import Edition

Row = dict[str, Any]
Published = Annotated[
    bool | None,
    typer.Option(
        "--published/--no-published",
        help="Rank among the published entries. By default yes, but not in JSON.",
        show_default=False,
    ),
]

_WIDE_ENOUGH_FOR_NAMES = 130
_WITHOUT_FIGURES = ("not applicable", "failed", "disputed", "incomplete")


def wants_published(flag: bool | None, as_json: bool) -> bool:
    """A program gets only the rows of its own folder, unless it asks."""
    return not as_json if flag is None else flag


def print_ranking(rows: list[Row], suite: SuiteResults) -> None:
    """Of one suite: the headline tier in full, and the ranked figure at each other tier."""
    from readoutbench._results.published import missing_rivals

    edition, missing = suite.edition, missing_rivals(suite)
    headline = edition.headline
    leading = [row for row in rows if row["tier"] == headline]
    standing = [row for row in leading if row["status"] not in _WITHOUT_FIGURES]
    divisions = [[*each] for _, each in itertools.groupby(standing, lambda row: row["division"])]
    for entries in sorted(divisions, key=lambda entries: not any(map(_is_users, entries))):
        _print_division(entries, rows, edition)
        if names := missing.get(entries[0]["division"]):
            print(printable(f"Rivals are missing here: {', '.join(names)}."), end="\n\n")
    if priced := [row for row in standing if row["joules"] is not None]:
        keys = "technique", "joules", "watts_per_column", "noise_energy", "frame_rate"
        print_table(
            keys, ([row[key] for key in keys] for row in priced), title=f"Energy at {headline}"
        )
    if any(_is_tied(row, standing) for row in standing):
        print("= marks a tie: on other scenes of this kind, the order could well be another.")
    if suite.published:
        print("Published entries came with readoutbench, and were not computed here.")
    if any(row["division"] in missing for row in standing):
        print("A rank is only among those shown. To add missing rivals, run them with -t NAME.")
    barred = sorted(
        (row["status"], row["reason"], row["technique"])
        for row in leading
        if row not in standing and not row.get("published")
    )
    for (status, reason), alike in itertools.groupby(barred, key=lambda each: each[:2]):
        print(printable(f"{status}: {', '.join(each[2] for each in alike)}: {reason}"))


def _is_users(row: Row) -> bool:
    return not (row["baseline"] or row.get("published"))


def _print_division(entries: list[Row], rows: list[Row], edition: Edition) -> None:
    def column(key: str) -> list[Any]:
        return [row[key] for row in entries]

    first, rank_by = entries[0], edition.rank_by
    by_speed = rank_by == "speedup"
    headline, figure = first["tier"], "speedup_at_tier" if by_speed else "cost_at_tier"
    figures = {(row["technique"], row["tier"]): row[figure] for row in rows}
    tiers = {
        tier: [figures[name, tier] for name in column("technique")]
        for tier in dict.fromkeys(row["tier"] for row in rows)
    }
    names = {"technique": column("technique")}
    full_names = {"full name": column("full_name")} if any(column("full_name")) else {}
    ranks = [f"{row['rank'] or ''}{'=' * _is_tied(row, entries)}" for row in entries]
    main = {headline: tiers.pop(headline)}
    if first["division"] == "pixel-parallel":
        main["clocks a frame"] = column("frame_clocks")
    elif by_speed:
        other = "variable" if first["line_time"] == "fixed" else "fixed"
        if len({scene.frame for scene in edition.scenes}) > 1:
            main["95% interval"] = [_interval(row) for row in entries]
        main[f"if {other}"] = column(f"{other}_line_speedup")
    status, notes = {"status": [*map(_status, entries)]}, {f"at {headline}": [*map(_note, entries)]}
    what = "speed-up over the plain ramp" if by_speed else f"{rank_by} a pixel"
    title = f"{first['suite']}, {first['division']}, {first['line_time']} line time: {what}"
    if output_width() >= _WIDE_ENOUGH_FOR_NAMES:
        _print_columns({"#": ranks} | names | full_names | main | tiers | status, title)
        _print_columns(names | notes)
    else:
        _print_columns({"#": ranks} | names | main | status, title)
        _print_columns(names | full_names | tiers)
        _print_columns(names | notes)


def _print_columns(columns: dict[str, list[Any]], title: str | None = None) -> None:
    """Less the rows that hold only a name."""
    if rows := [row for row in zip(*columns.values(), strict=True) if any(row[1:])]:
        print_table(list(columns), rows, title=title)


def _is_tied(row: Row, rivals: list[Row]) -> bool:
    alike = [r for r in rivals if (r["division"], r["rank"]) == (row["division"], row["rank"])]
    return row["rank"] is not None and len(alike) > 1


def _interval(row: Row) -> str:
    low, high = row["speedup_low"], row["speedup_high"]
    return "" if low is None else f"{low:.3g}-{high:.3g}"


def _status(row: Row) -> str:
    if not row.get("published"):
        return str(row["status"])
    return "published" if row["status"] == "refereed" else f"published, {row['status']}"


def _note(row: Row) -> str:
    if row.get("published"):  # the site has theirs
        return ""
    if row["status"] in ("unmet", "post-processed", "outside the rules"):
        return str(row["reason"])
    uses = f"uses {row['uses']}" if row["uses"] not in ("", "none") else ""
    remarks = "; ".join(filter(None, [uses, row["flags"]]))
    return f"{row['settings'].replace(',', ', ')} {f'({remarks})' * bool(remarks)}".strip()
