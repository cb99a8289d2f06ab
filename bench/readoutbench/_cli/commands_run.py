"""The `run` command."""

import difflib
import itertools
from pathlib import Path
from typing import Annotated, Any

import typer

from readoutbench._cli.flags import AsJson, Jobs, PluginFiles, Results, Techniques, Timeout
from readoutbench._cli.output import (
    notify,
    output_width,
    print_json,
    print_table,
    printable,
    progress_bar,
)
from readoutbench._plugins.registry import plugin_files, registry

_WIDE_ENOUGH_FOR_SETTINGS = 110


def run(
    suites: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SUITE]...", help="Names, or .toml files. By default, standard."),
    ] = None,
    *,
    technique: Techniques = None,
    images: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="PATH", help="Your own files or folders, instead of the suite's scenes."
        ),
    ] = None,
    out: Results = Path("results"),
    jobs: Jobs = None,
    timeout: Timeout = 120,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.")
    ] = None,
    skip_unreadable: Annotated[
        bool, typer.Option("--skip-unreadable", help="Go on without images that cannot be read.")
    ] = False,
    recompute: Annotated[
        bool, typer.Option("--recompute", help="Compute stored results again, stale or not.")
    ] = False,
    no_site: Annotated[bool, typer.Option("--no-site", help="Do not build the site.")] = False,
    plugin: PluginFiles = None,
    as_json: AsJson = False,
    read_options: dict[str, Any],
) -> None:
    """Run suites, print the ranking, and build the leaderboard in DIR/site."""
    from readoutbench._results.ranking import ranking_rows
    from readoutbench._runner.run import Request, carry_out

    with plugin_files(*plugin or ()):
        suites, techniques, paths = _sort_words(suites or [], technique or [], images or [])
        request = Request(
            suites=suites,
            out=out,
            techniques=techniques,
            images=paths,
            read_options=read_options,
            jobs=jobs,
            timeout=timeout,
            scheduler=scheduler,
            skip_unreadable=skip_unreadable,
            recompute=recompute,
        )
        try:
            with progress_bar() as progress:
                report = carry_out(request, progress)
        except KeyboardInterrupt:
            again = "the same command" + " without --recompute" * recompute
            notify(f"interrupted; what was done is kept, and {again} goes on from there")
            raise
        rows = ranking_rows(report.suites)
        if as_json:
            print_json(rows)
        else:
            for suite in report.suites:
                ours = [row for row in rows if row["suite"] == suite.edition.name]
                _print_ranking(ours, suite.edition.headline, suite.edition.rank_by)
        notify(f"computed {report.computed} cases; results are in {out}")
        for page in [] if no_site else registry().call("readoutbench_publish", folder=out):
            notify(f"leaderboard: {Path(page).resolve()}")
    if any(
        r["status"] in ("failed", "disputed") for r in rows if r["technique"] in report.techniques
    ):
        raise typer.Exit(1)


def _sort_words(
    words: list[str], techniques: list[str], images: list[Path]
) -> tuple[list[str], list[str], list[Path]]:
    """An option takes one word, so the rest of `-t a b` and `--images *.png` arrive as suites."""
    suites, techniques, images = [], list(techniques), list(images)
    for word in words:
        if word in registry().suites or word.lower().endswith(".toml"):
            suites.append(word)
        elif images and Path(word).exists():
            images.append(Path(word))
        elif techniques and difflib.get_close_matches(word, registry().techniques):
            techniques.append(word)
        else:
            suites.append(word)
    return suites, techniques, images


def _print_ranking(rows: list[dict[str, Any]], headline: str, rank_by: str) -> None:
    """The headline tier in full, and beside it the ranked figure at each other tier."""
    others = [tier for tier in dict.fromkeys(row["tier"] for row in rows) if tier != headline]
    figures = {(row["technique"], row["tier"]): row[rank_by] for row in rows}
    what = "speed-up over the plain ramp" if rank_by == "speedup" else f"{rank_by} a pixel"
    leading = [row for row in rows if row["tier"] == headline]
    unranked = ("not applicable", "failed", "disputed", "incomplete")
    standing = [row for row in leading if row["status"] not in unranked]
    for division, group in itertools.groupby(standing, key=lambda row: row["division"]):
        entries, tiers = list(group), [headline, *others]
        headings = ["#", "technique", *tiers, "status"]
        cells = [
            [
                row["rank"],
                row["technique"],
                *(figures[row["technique"], t] for t in tiers),
                row["status"],
            ]
            for row in entries
        ]
        title = f"{rows[0]['suite']}, {division}: {what}"
        notes = {row["technique"]: _note(row) for row in entries}
        if output_width() >= _WIDE_ENOUGH_FOR_SETTINGS:
            print_table(
                [*headings, f"at {headline}"], ([*row, notes[row[1]]] for row in cells), title=title
            )
        else:
            print_table(headings, cells, title=title)
            if noted := [(name, note) for name, note in notes.items() if note]:
                print_table(["technique", f"at {headline}"], noted)
    if priced := [row for row in standing if row["joules"] is not None]:
        keys = "technique", "joules", "watts_per_column", "noise_energy", "frame_rate"
        print_table(
            keys, ([row[key] for key in keys] for row in priced), title=f"Energy at {headline}"
        )
    barred = sorted(
        (r["status"], r["reason"], r["technique"]) for r in leading if r not in standing
    )
    for (status, reason), alike in itertools.groupby(barred, key=lambda each: each[:2]):
        print(printable(f"{status}: {', '.join(each[2] for each in alike)}: {reason}"))


def _note(row: dict[str, Any]) -> str:
    explained = row["status"] in ("unmet", "post-processed")
    return str(row["reason"] if explained else row["settings"].replace(",", ", "))
