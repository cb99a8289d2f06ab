"""The command that scores an image, or a folder of images, with quality metrics."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import readoutbench as rb
from readoutbench._base.errors import UserError, unknown
from readoutbench._cli.flags import AsJson, PluginFiles
from readoutbench._cli.output import notify, print_columns, print_json, print_table, progress_bar
from readoutbench._plugins.registry import plugin_files, registry

if TYPE_CHECKING:
    from readoutbench._analysis.score_table import ScoreTable
    from readoutbench._images.options import ReadOptions

_KINDS_OF_TABLE = (".csv", ".parquet", ".tex")
# More would break the numbers across lines in a terminal of 80 columns.
_METRICS_SIDE_BY_SIDE = 6


def score(
    image: Annotated[Path, typer.Argument(help="The image to score, or a folder of images.")],
    more_metrics: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    *,
    reference: Annotated[
        Path | None,
        typer.Option(
            "--reference", "-r", metavar="PATH", help="The ideal image, or a folder of them."
        ),
    ] = None,
    metric: Annotated[
        list[str] | None,
        typer.Option(
            "--metric",
            "-m",
            metavar="NAME",
            help="Compute this metric. By default, all that apply are computed.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help="Write a .csv, .parquet or .tex table."),
    ] = None,
    plugin: PluginFiles = None,
    as_json: AsJson = False,
    read_options: dict[str, Any],
) -> None:
    """Score an image, or a folder of images, with quality metrics."""
    from readoutbench._analysis.score import Scorer
    from readoutbench._analysis.score_table import score_table
    from readoutbench._images.options import ReadOptions

    if more_metrics and not metric:
        raise UserError(
            f"score takes one image or folder; to compare, write --reference {more_metrics[0]}"
        )
    image, reference = image.expanduser(), reference and reference.expanduser()
    with plugin_files(*plugin or ()):
        names = _metric_names([*(metric or []), *(more_metrics or [])], bool(reference))
        scorer = Scorer(names, may_be_mosaics="cfa" not in read_options)
        if out or image.is_dir() or (reference and reference.is_dir()):
            options = ReadOptions._parse(read_options, "reading images")
            if out:
                _check_out(out, [image, reference or image], options)
            with progress_bar() as progress:
                table = score_table(scorer, image, reference, options, progress)
            _report(table, out, as_json)
            return
        # The reference is read first: advice about its depth is more reliable than advice about an
        # image of floats.
        ideal = rb.load_image(reference, **read_options) if reference else None
        loaded = rb.load_image(image, **read_options)
        values, notes = scorer.score(loaded, str(image), ideal, str(reference))
    for note in notes:
        notify(note)
    if as_json:
        print_json(values)
    else:
        shown = [(name, "" if value is None else f"{value:.6g}") for name, value in values.items()]
        print_table(["metric", "value"], shown)


def _metric_names(asked_for: list[str], has_reference: bool) -> list[str]:
    for name in asked_for:
        found = rb.find_metric(name)
        if found.needs == "reference" and not has_reference:
            raise UserError(f"{name} needs the ideal image; pass --reference FILE")
        if reason := found.unavailable():
            raise UserError(reason)
    return asked_for or [
        name
        for name, each in registry().metrics.items()
        if isinstance(each, rb.Metric) and each.needs in ("image", has_reference and "reference")
    ]


def _check_out(out: Path, inputs: list[Path], options: "ReadOptions") -> None:
    """Refuse a wrong name before the scoring, which may take long."""
    from readoutbench._images.folders import is_image

    if out.suffix.lower() not in _KINDS_OF_TABLE:
        raise UserError(f"{out}: {unknown('kind of file', out.suffix, _KINDS_OF_TABLE)}")
    # A CSV file may be an image.
    is_among_inputs = any(out.resolve().is_relative_to(each.resolve()) for each in inputs)
    if is_among_inputs and out.is_file() and is_image(out, options):
        raise UserError(f"{out} is one of the images; write to another file")


def _report(table: "ScoreTable", out: Path | None, as_json: bool) -> None:
    errors, needs_printing = list(table.failures), not out
    for note, images in table.notes.items():
        notify(f"{note} ({images[0] if len(images) == 1 else f'{len(images)} images'})")
    if out:
        import pandas as pd

        try:
            rb.export(pd.DataFrame(table.rows).astype(dict.fromkeys(table.metrics, float)), out)
            notify(f"wrote {len(table.rows)} rows to {out}")
        except UserError as error:  # as when Excel has it open
            errors.append(str(error))
            needs_printing = True
    if as_json:
        print_json(table.rows)
    elif needs_printing:
        for first in range(0, len(table.metrics), _METRICS_SIDE_BY_SIDE):
            keys = ["image", *table.metrics[first : first + _METRICS_SIDE_BY_SIDE]]
            print_columns({key: [row[key] for row in table.rows] for key in keys})
    for message in errors:
        notify(f"error: {message}")
    if errors:
        raise typer.Exit(2)
