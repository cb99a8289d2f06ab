"""The `site`, `paper` and `reproduce` commands."""

import dataclasses
from pathlib import Path
from typing import Annotated, Literal

import typer

import readoutbench as rb

Classic = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="A folder with lena, peppers, barbara and baboon, 512×512 grey."
    ),
]
Published = Annotated[
    bool, typer.Option("--published/--no-published", help="Rank among the published entries.")
]


def site(
    results: Annotated[
        list[Path] | None,
        typer.Argument(metavar="DIR", help="Folders of results. The default is results."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The site's folder. The default is site in the first DIR."
        ),
    ] = None,
    serve: Annotated[
        bool, typer.Option("--serve", help="Serve the site on this machine afterwards.")
    ] = False,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to serve on.")] = 8000,
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Write Markdown and mkdocs.yml, instead of HTML.")
    ] = False,
    classic: Classic = None,
    published: Published = True,
) -> None:
    """Build the leaderboard site from results."""
    from readoutbench_leaderboard.site import build

    if serve and markdown:
        raise rb.UserError("only HTML can be served; leave out --serve or --markdown")
    folders = results or [Path("results")]
    target = out or (folders[0].parent if folders[0].is_file() else folders[0]) / "site"
    made = build.build_site(
        folders, target, published=published, classic=classic, html=not markdown
    )
    print(made.resolve())
    if serve:
        build.serve(target, port)


def paper(
    results: Annotated[
        list[Path] | None,
        typer.Argument(metavar="DIR", help="Folders of results. The default is results."),
    ] = None,
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="DIR", help="The folder to write to.")
    ] = Path("paper"),
    technique: Annotated[
        list[str] | None,
        typer.Option(
            "--technique", "-t", metavar="NAME", help="Mark this converter as your own work."
        ),
    ] = None,
    suite: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The suite to show. The default is the first that has your converter.",
        ),
    ] = None,
    tier: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The quality to rank at. The default is the suite's main one."
        ),
    ] = None,
    division: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The division to show. The default is yours, or else the first."
        ),
    ] = None,
    line_time: Annotated[
        Literal["variable", "fixed"] | None,
        typer.Option(help="Rank by the mean row (variable) or by the slowest (fixed)."),
    ] = None,
    published: Published = True,
) -> None:
    """Write a paper's comparison section: table, plots, paragraph and bibliography."""
    from readoutbench_leaderboard.manuscript.folder import write_section
    from readoutbench_leaderboard.manuscript.selection import select

    chosen = select(
        results or [Path("results")],
        technique or [],
        suite=suite,
        tier=tier,
        division=division,
        line_time=line_time,
        published=published,
    )
    written = write_section(chosen, out)
    title = f"{chosen.suite.name}, {chosen.division}, {chosen.tier['name']}"
    rb.print_table(
        ["wrote"], [[str(path)] for path in written], title=f"{title}, {chosen.line_time} line time"
    )


def reproduce(
    classic: Classic = None,
    dataset: Annotated[
        str, typer.Option(metavar="NAME", help="The scenes that stand in for the thesis's.")
    ] = "photos",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
    only_counts: Annotated[
        bool, typer.Option("--counts", help="Print only how many of each kind got each verdict.")
    ] = False,
) -> None:
    """Recompute the figures of the five papers, and set them beside the published ones."""
    from readoutbench_leaderboard import papers
    from readoutbench_leaderboard.papers import counts, printing

    rows = papers.reproduce(classic, dataset).rows
    if as_json:
        rb.print_json(counts.count(rows) if only_counts else [*map(dataclasses.asdict, rows)])
        return
    if not only_counts:
        printing.print_rows(rows)
    printing.print_counts(rows)
