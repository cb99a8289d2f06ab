"""Commands that bring results in, and tables out."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

import readoutbench as rb
from readoutbench._base.errors import UserError, unknown
from readoutbench._cli.flags import AsJson, LineTime, PluginFiles, TierHolds
from readoutbench._cli.output import alike, notify, print_json, print_table
from readoutbench._cli.ranking_tables import Published, print_ranking, wants_published
from readoutbench._plugins.registry import plugin_files

Folders = Annotated[
    list[Path] | None,
    typer.Argument(metavar="DIR", help="The results folders. The default is ./results."),
]
OnlySuite = Annotated[str | None, typer.Option(metavar="NAME", help="Use only this suite.")]


def rank(
    results: Folders = None,
    *,
    suite: OnlySuite = None,
    line_time: LineTime = None,
    tier_holds: TierHolds = None,
    published: Published = None,
    as_json: AsJson = False,
) -> None:
    """Print the ranking of stored results. It computes nothing, and needs no plugin."""
    from readoutbench._results.folders import read_folders
    from readoutbench._results.published import with_published
    from readoutbench._results.ranking import ranking_rows

    stored = read_folders(results or [Path("results")])
    if suite is not None and suite not in stored:
        raise UserError(unknown("suite", suite, stored))
    chosen = [each for name, each in stored.items() if suite in (None, name)]
    if wants_published(published, as_json):
        chosen = [*map(with_published, chosen)]
    if as_json:
        print_json(alike(ranking_rows(chosen, line_time, tier_holds)))
        return
    for each in chosen:
        print_ranking(ranking_rows([each], line_time, tier_holds), each)


def merge(
    files: Annotated[
        list[Path], typer.Argument(metavar="PATH", help="Result files, or folders of them.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The results folder to add to.")] = Path(
        "results"
    ),
    verify: Annotated[
        bool, typer.Option("--verify", help="Compute the results again, and compare them.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite existing results of the same converter.")
    ] = False,
    plugin: PluginFiles = None,
    as_json: AsJson = False,
) -> None:
    """Add other people's results to yours. They must be of the same suite version and images."""
    from readoutbench._runner import merge as merging

    with plugin_files(*plugin or ()):
        receipts = merging.merge(files, out, check=verify, replace=replace)
    if as_json:
        print_json([dataclasses.asdict(receipt) for receipt in receipts])
    elif merged := [(each.file, each.verified, each.note) for each in receipts if each.merged]:
        print_table(["merged", "verified", "note"], merged)
    if refused := [f"refused {each.file}: {each.note}" for each in receipts if not each.merged]:
        raise UserError("\n".join(refused))


def export(
    results: Folders = None,
    *,
    out: Annotated[
        Path,
        typer.Option("--out", "-o", metavar="FILE", help="Write this .csv, .parquet or .tex file."),
    ],
    cases: Annotated[
        bool,
        typer.Option("--cases", help="Write every setting on every scene, instead of the ranking."),
    ] = False,
    suite: OnlySuite = None,
    division: Annotated[
        str | None, typer.Option(metavar="NAME", help="Write only this division.")
    ] = None,
    tier: Annotated[
        str | None, typer.Option(metavar="NAME", help="Write only this tier of the ranking.")
    ] = None,
    line_time: LineTime = None,
    tier_holds: TierHolds = None,
    published: Annotated[
        bool, typer.Option("--published/--no-published", help="Add the published entries.")
    ] = False,
) -> None:
    """Write the ranking, or every measurement, as CSV, Parquet or a LaTeX table."""
    if cases and (tier or tier_holds):
        raise UserError("only the ranking has tiers; leave out --cases, or the flags for tiers")
    if cases and line_time:
        raise UserError("--cases has the figures of both line times; leave out --line-time")
    folders = results or [Path("results")]
    table = (
        rb.load_results(*folders, published=published)
        if cases
        else rb.rank(*folders, line_time=line_time, tier_holds=tier_holds, published=published)
    )
    for column, wanted in ("suite", suite), ("division", division), ("tier", tier):
        if wanted is not None:
            if wanted not in set(table[column]):
                raise UserError(unknown(column, wanted, table[column].unique()))
            table = table[table[column] == wanted]
    rb.export(table, out)
    notify(f"wrote {len(table)} rows to {out}")
