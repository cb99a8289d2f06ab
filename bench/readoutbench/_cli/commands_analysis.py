"""Commands that look closely at one or two converters."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

import readoutbench as rb
from readoutbench._base.errors import UserError
from readoutbench._cli.commands_bench import characterize_record
from readoutbench._cli.flags import SPEC_HELP, AsJson, Plot, PluginFiles
from readoutbench._cli.output import (
    notify,
    print_columns,
    print_figures,
    print_json,
    reporting_errors_of,
)
from readoutbench._plugins.registry import plugin_files

_UNEQUAL_SSIM = 0.01
# The thesis's own use of its method: AR at 0.5 against ASSLAR in mode 6.
_CASE_STUDY = "ar:snm=0.5", "asslar:main_snm=2,fallback_snm=2,fallback_cost=0.5", "threshold=1:100"


def compare(
    a: Annotated[str, typer.Argument(help=f"{SPEC_HELP} This one is held fixed.")],
    b: Annotated[
        str,
        typer.Argument(
            help="The converter that is matched to A. Settings that you give stay fixed."
        ),
    ],
    *,
    scan: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="Try these values of a setting of B: 1:100, 0:10:100 or 1,2,4. By default, B's "
            "own sweep is tried.",
        ),
    ] = None,
    dataset: Annotated[
        str, typer.Option(metavar="NAME", help="Take the scenes from this dataset.")
    ] = "photos",
    images: Annotated[
        list[Path] | None, typer.Option(metavar="PATH", help="Use your own images instead.")
    ] = None,
    plot: Plot = None,
    plugin: PluginFiles = None,
    as_json: AsJson = False,
    read_options: dict[str, Any],
) -> None:
    """Compare two converters on outputs of equal conversion complexity (CCM).

    In each scene, B gets the setting whose output's CCM is nearest to A's.
    This is the method of Elmezayen's thesis (2020).
    """
    from readoutbench import plots
    from readoutbench._images.folders import find_scenes
    from readoutbench._images.options import ReadOptions

    if (a, b) == ("ar", "asslar") and not scan:
        a, b, *scan = _CASE_STUDY
        notify(f'Running the case study of the thesis: compare "{a}" "{b}" --scan {scan[0]}')
    with plugin_files(*plugin or ()), reporting_errors_of("a converter"):
        read = ReadOptions._parse(read_options, "reading images")
        scenes = (
            find_scenes(images, read) if images else rb.load_dataset(dataset, bits=read.bits or 8)
        )
        comparison = rb.compare(a, b, scenes=scenes, scan=dict(map(_scanned, scan or [])))
    if plot:
        plots.save(
            plots.comparison_charts(comparison, *(x.partition(":")[0] for x in (a, b))), plot
        )
    table, means = comparison.scenes, comparison.means.reset_index(names="side")
    covered, crossing = [table["ccm"].min(), table["ccm"].max()], comparison.crossing
    if abs((table["ssim_a"] - table["ssim_b"]).mean()) > _UNEQUAL_SSIM:
        notify(
            "warning: the outputs have equal conversion complexity (CCM) but not equal SSIM; to "
            "compare at equal SSIM, use readoutbench run"
        )
    if as_json:
        print_json(
            {
                "a": a,
                "b": b,
                "ccm_range": covered,
                "scenes": table,
                "means": means,
                "crossing": crossing,
            }
        )
        return
    for shown, title in (
        (
            table,
            f"A is {a}; B is {b}\nB is matched to A by conversion complexity (CCM); "
            "ccm_difference is the mismatch that remains.",
        ),
        (means, "Means over the scenes below and above CCM 0.5"),
    ):
        print_columns({str(name): column.tolist() for name, column in shown.items()}, title)
    cross = "do not cross in that range" if crossing is None else f"cross near {crossing:.2f}"
    print(f"The scenes cover CCM {covered[0]:.2f} to {covered[1]:.2f}; the speed-ups {cross}.")


def _scanned(text: str) -> tuple[str, list[Any]]:
    from readoutbench._analysis.compare import MAX_SCAN

    name, _, values = text.partition("=")
    if span := re.fullmatch(r"(\d+)(?::([1-9]\d*))?:(\d+)", values):  # as MATLAB's 1:10:100
        scanned = range(int(span[1]), int(span[3]) + 1, int(span[2] or 1))
        if scanned[MAX_SCAN:]:
            raise UserError(f"the scan {text} is too long; allowed: {MAX_SCAN} settings")
        return name, list(scanned)
    if not values:
        raise UserError(f"cannot read the scan {text!r}; write threshold=1:100 or step=2,4,8")
    return name, values.split(",")


def characterize(
    technique: Annotated[str | None, typer.Argument(help=SPEC_HELP)] = None,
    bits: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The depth in bits. For a converter, the default is 12, or the most that it "
            "allows.",
        ),
    ] = None,
    record: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Measure a real chip's codes from this text, MAT or NPY file."
        ),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="Say what the file holds: ramp, sine, ramp-histogram or sine-histogram.",
        ),
    ] = None,
    variable: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Read this MAT variable or column of the file. Several columns, such as 2:5, are "
            "pooled.",
        ),
    ] = None,
    plot: Plot = None,
    plugin: PluginFiles = None,
    as_json: AsJson = False,
) -> None:
    """Measure the transfer curve, DNL, INL, missing codes and ENOB."""
    if record is not None:
        if technique is not None:
            raise UserError(f"give the converter {technique!r} or --record, not both")
        characterize_record(record, kind, variable, bits, plot, as_json)
        return
    if technique is None:
        raise UserError("name a converter, or give a real chip's codes with --record FILE")
    if kind or variable:
        raise UserError("--kind and --variable describe a file; name it with --record FILE")

    from readoutbench._plugins.settings import resolve
    from readoutbench.plots import save

    with plugin_files(*plugin or ()), reporting_errors_of(technique):
        if bits is None:
            configured, _ = resolve(technique, {})
            depths = (n for n in range(12, 3, -1) if not configured.objection(rb.Chip(bits=n)))
            bits = next(depths, 12)
        measured = rb.characterize(technique, bits=bits)
    if plot:
        save(measured._charts(), plot)
    key = "technique" if as_json else "converter"
    print_figures({key: technique, "bits": bits, **measured.figures()}, as_json)
