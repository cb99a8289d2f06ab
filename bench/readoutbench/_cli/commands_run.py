"""The `run` command."""

import difflib
from pathlib import Path
from typing import Annotated, Any

import typer

from readoutbench._cli.flags import (
    AsJson,
    Jobs,
    LineTime,
    PluginFiles,
    Results,
    Techniques,
    TierHolds,
    Timeout,
)
from readoutbench._cli.output import (
    alike,
    notify,
    print_json,
    progress_bar,
)
from readoutbench._cli.ranking_tables import Published, print_ranking, wants_published
from readoutbench._plugins.registry import plugin_files, registry


def run(
    suites: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SUITE", help="The names of suites, or .toml files. The default is standard."
        ),
    ] = None,
    *,
    technique: Techniques = None,
    images: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="PATH", help="Use your own files or folders instead of the suite's scenes."
        ),
    ] = None,
    out: Results = Path("results"),
    line_time: LineTime = None,
    tier_holds: TierHolds = None,
    jobs: Jobs = None,
    timeout: Timeout = 120,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.")
    ] = None,
    skip_unreadable: Annotated[
        bool, typer.Option("--skip-unreadable", help="Go on without images that cannot be read.")
    ] = False,
    recompute: Annotated[
        bool,
        typer.Option(
            "--recompute", help="Compute stored results again, even if they are up to date."
        ),
    ] = False,
    published: Published = None,
    no_site: Annotated[bool, typer.Option("--no-site", help="Do not build the site.")] = False,
    plugin: PluginFiles = None,
    as_json: AsJson = False,
    read_options: dict[str, Any],
) -> None:
    """Run suites, print the ranking, and build the leaderboard in DIR/site."""
    from readoutbench._results.published import with_published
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
        joined = wants_published(published, as_json)
        shown = [with_published(each) if joined else each for each in report.suites]
        rows = ranking_rows(shown, line_time, tier_holds)
        if as_json:
            print_json(alike(rows))
        else:
            for suite in shown:
                its_rows = [row for row in rows if row["suite"] == suite.edition.name]
                print_ranking(its_rows, suite, techniques)
        notify(f"computed {report.computed} cases; results are in {out}")
        site = {"folder": out, "published": published is not False}
        for page in [] if no_site else registry().call("readoutbench_publish", **site):
            notify(f"leaderboard: {Path(page).resolve()}")
    if any(
        r["status"] in ("failed", "disputed") for r in rows if r["technique"] in report.techniques
    ):
        raise typer.Exit(1)


def _sort_words(
    words: list[str], techniques: list[str], images: list[Path]
) -> tuple[list[str], list[str], list[Path]]:
    """Sort the words that arrive as suites, such as the rest of `-t a b` and `--images *.png`."""
    suites, techniques, images = [], list(techniques), list(images)
    for word in words:
        if word in registry().suites or word.lower().endswith(".toml"):
            suites.append(word)
        elif images and Path(word).exists():
            images.append(Path(word))
        elif techniques and (
            word in registry().published_entrants
            or difflib.get_close_matches(word, registry().techniques)
        ):
            techniques.append(word)
        else:
            suites.append(word)
    return suites, techniques, images
