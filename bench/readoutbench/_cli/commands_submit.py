"""The `submit` command."""

from pathlib import Path
from typing import Annotated

import typer

from readoutbench._cli.flags import Jobs, Timeout
from readoutbench._cli.output import print_table, progress_bar
from readoutbench._plugins.registry import registry

_TEXT = "pull-request.md"


def submit(
    name: Annotated[str, typer.Argument(help="Your converter, installed from its git address.")],
    *,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write it here. The default is submissions/NAME."),
    ] = None,
    suite: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Run only this suite, as a trial. May be repeated."),
    ] = None,
    jobs: Jobs = None,
    timeout: Timeout = 120,
) -> None:
    """Check a converter, run the published suites, and write its pull request. Nothing is sent."""
    from readoutbench._base.files import replacing
    from readoutbench._plugins.origin import project_address
    from readoutbench._results.published import with_published
    from readoutbench._results.pull_request import HEADINGS, pull_request, standings
    from readoutbench._results.ranking import ranking_rows
    from readoutbench._runner.run import Request
    from readoutbench._runner.submission import submission

    folder = out or Path("submissions", registry().techniques[name].name)
    request = Request(out=folder, suites=suite or (), jobs=jobs, timeout=timeout)
    with progress_bar() as progress:
        results = submission(name, request, progress)
    headlines = {each.edition.name: each.edition.headline for each in results}
    rows = ranking_rows(map(with_published, results))
    lines = standings(name, [row for row in rows if row["tier"] == headlines[row["suite"]]])
    not_run = [each for each in registry().published_suites if each not in headlines]
    with replacing(folder / _TEXT) as scratch:
        text = pull_request(results[0].files[name].header.technique, lines, not_run)
        scratch.write_text(text, encoding="utf-8")
    print_table(HEADINGS, lines, title=f"{name}, in its division")
    print(f"Wrote {folder}. Nothing was sent.")
    if not_run:
        print(f"This is a trial: a submission also needs {', '.join(not_run)}.")
    else:
        repository = project_address() or "readoutbench's repository"
        print(f"Add that folder to {repository} as submissions/{name}, in a pull request.")
        print(f"The text for it is in {folder / _TEXT}.")
