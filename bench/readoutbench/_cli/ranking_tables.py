"""A ranking, as the terminal shows it."""

from __future__ import annotations

import itertools
import re
import textwrap
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from readoutbench._cli.output import output_width, print_columns, printable
from readoutbench._plugins.loading import PROJECT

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

_NARROWEST_FIGURE = 6
_OF_NOISE = ("snr-loss", "read-noise")
_WITHOUT_FIGURES = ("not applicable", "failed", "disputed", "incomplete")


def wants_published(flag: bool | None, as_json: bool) -> bool:
    """Give a program only the rows of its own folder, unless it asks for more."""
    return not as_json if flag is None else flag


def print_ranking(rows: list[Row], suite: SuiteResults, named: Collection[str] = ()) -> None:
    """Print one suite's headline tier in full, and the ranked figure at each other tier.

    If converters are `named`, only their divisions are printed.
    """
    from readoutbench._results.published import missing_rivals

    edition, missing = suite.edition, missing_rivals(suite)
    if wanted := {row["division"] for row in rows if row["technique"] in named}:
        rows = [row for row in rows if row["division"] in wanted]
    headline = edition.headline
    leading = [row for row in rows if row["tier"] == headline]
    standing = [row for row in leading if row["status"] not in _WITHOUT_FIGURES]
    divisions = [[*each] for _, each in itertools.groupby(standing, lambda row: row["division"])]
    built_in = {
        name for name, file in suite.files.items() if file.header.technique.package == PROJECT
    }

    def interest(entries: list[Row]) -> tuple[bool, bool]:
        """Put the user's own converter first, and then any that the user has run."""
        ran = {row["technique"] for row in entries if not (row["baseline"] or row.get("published"))}
        return not ran - built_in, not ran

    for entries in sorted(divisions, key=interest):
        _print_division(entries, rows, edition)
        if names := missing.get(entries[0]["division"]):
            _say(f"Rivals are missing here: {', '.join(names)}.", end="\n\n")
    _print_energy(standing, edition)
    for sentence in _too_coarse(rows, edition):
        _say(sentence)
    if any("(" in row["place"] for row in standing):
        print("A range in brackets gives the ranks that other scenes of this kind might give.")
    if any(_in_a_designers_units(entries, edition) for entries in divisions):
        _say(
            "The speed-up may alternate two settings to meet the quality exactly. "
            "The frame rate is that of the best single setting."
        )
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
        _say(f"{status}: {', '.join(each[2] for each in alike)}: {reason}")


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
    if all(row["status"] == "unmet" for row in rows if row["technique"] in column("technique")):
        _say(_none_meets(entries, [headline, *(t for t in tiers if t != headline)]), end="\n\n")
        return
    names = {"converter": column("technique")}
    ranks = column("place")
    main, more = {headline: tiers.pop(headline)}, {}
    if first["division"] == "pixel-parallel":
        more["clocks a frame"] = column("frame_clocks")
    elif by_speed:
        other = "variable" if first["line_time"] == "fixed" else "fixed"
        if len({scene.frame for scene in edition.scenes}) > 1:
            more["95% interval"] = [_interval(row) for row in entries]
        more[f"if {other}"] = column(f"{other}_line_speedup")
    if in_units := _in_a_designers_units(entries, edition):
        main, tiers = main | in_units, more | tiers
    else:
        main |= more
    words = {"hardware": column("hardware")} if any(column("hardware")) else {}
    words["status"] = [*map(_status, entries)]
    what = "speed-up over the plain ramp" if by_speed else f"{rank_by} a pixel"
    rules = f"{first['line_time']} line time"
    rules += ", quality in every scene" * (first["tier_holds"] == "in-every-scene")
    title = f"{first['suite']}, {first['division']}, {rules}: {what}"
    if _width_of(whole := {"#": ranks} | names | main | tiers | words) <= output_width():
        print_columns(whole, title)
    else:
        print_columns({"#": ranks} | names | main | words, title)
        if tiers:
            print_columns(names | tiers)
    if ran := [row for row in entries if not row.get("published")]:  # the site tells of the others
        notes = {"converter": "technique", "full name": "full_name"}
        told = {heading: [row[key] for row in ran] for heading, key in notes.items()}
        print_columns(told | {f"at {headline}": [*map(_note, ran)]})


def _in_a_designers_units(entries: list[Row], edition: Edition) -> dict[str, list[Any]]:
    """A preset's timing is that of another chip, so its seconds would only mislead."""
    from readoutbench._circuit.timing import PRESETS

    if edition.timing in PRESETS.values():
        return {}
    keys = {"frames/s": "frame_rate", "line, us": "line_time_us", "mW": "milliwatts"}
    keys[f"reaches {edition.timing.frame_rate or 0:g}"] = "reaches_frame_rate"
    columns = {heading: [row[key] for row in entries] for heading, key in keys.items()}
    if entries[0]["division"] == "pixel-parallel":  # it has no lines
        del columns["line, us"]
        columns = {"frame, ms": [rate and 1000 / rate for rate in columns["frames/s"]]} | columns
    return {name: cells for name, cells in columns.items() if set(cells) != {None}}


def _print_energy(rows: list[Row], edition: Edition) -> None:
    if not (priced := [row for row in rows if row["watts_per_column"] is not None]):
        return

    def column(key: str, unit: float) -> list[float | None]:
        return [None if row[key] is None else row[key] / unit for row in priced]

    columns: dict[str, list[Any]] = {
        "converter": [row["technique"] for row in priced],
        "picojoules a pixel": column("joules", 1e-12),
        "microwatts a column": column("watts_per_column", 1e-6),
        "noise x picojoules": column("noise_energy", 1e-12),
        "free, for lack of a price": [row["unpriced"] or None for row in priced],
    }
    shown = {name: cells for name, cells in columns.items() if set(cells) != {None}}
    print_columns(shown, f"Energy and power at {edition.headline}")


def _too_coarse(rows: list[Row], edition: Edition) -> Iterator[str]:
    """Explain each tier of noise that nothing meets, not even the plain ramp."""
    circuit = edition.circuit
    delays = 0 if circuit.reset_range else circuit.delay_spread
    is_noisy = circuit.comparator_noise**2 + delays**2 > 1 / 12  # the noise of rounding to a code
    for tier in edition.tiers:
        at_tier = {row["technique"]: row for row in rows if row["tier"] == tier.name}
        is_met = any(row["rank"] for row in at_tier.values())
        plain = at_tier.get("ssr")
        if tier.metric in _OF_NOISE and not is_met and plain and plain["status"] == "unmet":
            yield (
                f"No converter meets {tier.name}, because codes of {edition.bits} bits are too "
                f"coarse for it{', or the circuit is too noisy' * is_noisy}. Even the plain ramp "
                f"misses it: {plain['reason']}. Give the suite more bits, or a looser tier."
            )


def _none_meets(entries: list[Row], tiers: list[str]) -> str:
    """Say that no converter meets a tier, and why if there is only one beside the baselines."""
    first, others = entries[0], [row for row in entries if not row["baseline"]]
    why = "".join(f" ({row['technique']}: {row['reason']})" for row in others if len(others) == 1)
    return f"{first['suite']}, {first['division']}: none meets {' or '.join(tiers)}{why}."


def _width_of(columns: dict[str, list[Any]]) -> int:
    def width(cell: Any) -> int:
        return len(cell) if isinstance(cell, str) else _NARROWEST_FIGURE

    return sum(max(map(width, [name, *cells])) + 2 for name, cells in columns.items()) - 2


def _say(sentence: str, end: str = "\n") -> None:
    print(textwrap.fill(printable(sentence), output_width(), break_on_hyphens=False), end=end)


def _interval(row: Row) -> str:
    low, high = row["speedup_low"], row["speedup_high"]
    return "" if low is None else f"{low:.3g}-{high:.3g}"


def _status(row: Row) -> str:
    if not row.get("published"):
        return str(row["status"])
    return "published" if row["status"] == "refereed" else f"published {row['status']}"


def _note(row: Row) -> str:
    if row["status"] in ("unmet", "post-processed", "outside the rules"):
        return str(row["reason"])
    flags = f"({row['flags']})" if row["flags"] else ""
    settings = re.sub("=[a-z]{20,}", "=(a long table)", row["settings"]).replace(",", ", ")
    return f"{settings} {flags}".strip()
