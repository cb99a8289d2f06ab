"""`readoutbench study`. Every start of the command line imports this file, so it stays light."""

from pathlib import Path
from typing import Annotated, Any

import typer

import readoutbench as rb


def study(
    image: Annotated[
        Path | None, typer.Argument(help="The image to distort.", show_default="the camera scene")
    ] = None,
    metrics: Annotated[
        list[str] | None,
        typer.Option(
            "--metric",
            "-m",
            metavar="NAME",
            help="A metric to study; repeat for more.",
            show_default="the eight metrics of the thesis",
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, with the value at every step.")
    ] = False,
    *,
    read_options: dict[str, Any],
) -> None:
    """Show how metrics respond as each of six distortions of an image grows."""
    from readoutbench_metrics.study import report

    chosen = report.choose_metrics(metrics or [])
    if image:
        original = rb.load_image(image, **read_options)
    else:
        original = next(each for each in rb.load_dataset("photos") if each.name == "camera").load()
    findings = report.investigate(original, chosen)
    if as_json:
        rb.print_json(findings)
    else:
        report.print_findings(findings)
