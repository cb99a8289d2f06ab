"""The command that converts one image."""

from pathlib import Path
from typing import Annotated, Any

import typer

import readoutbench as rb
from readoutbench._base.errors import UserError, unknown
from readoutbench._cli.flags import SPEC_HELP, AsJson, PluginFiles
from readoutbench._cli.output import notify, print_figures, reporting_errors_of
from readoutbench._plugins.registry import plugin_files

_KINDS_OF_RAMP = (".png", ".svg", ".pdf", ".pwl")
# The figures that the terminal shows. JSON has them all, and uses the default timing if none is
# given.
_IN_WORDS = {
    "settings": "settings",
    "clocks": "clocks",
    "speedup": "speed-up",
    "slowest_row_speedup": "speed-up of the slowest row",
    "lossless": "every code exact",
    "status": "status",
}
_OF_A_TIMING = {"line_time_us": "line time, us", "frame_rate": "frames a second"}


def convert(
    image: Annotated[Path, typer.Argument(help="The image to convert.")],
    *,
    technique: Annotated[str, typer.Option("--technique", "-t", metavar="SPEC", help=SPEC_HELP)],
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="FILE", help="Write the codes to this file, without loss."
        ),
    ] = None,
    ramp: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Draw a row's ramp, as .png, .svg or .pdf; or write it for SPICE, as .pwl.",
        ),
    ] = None,
    row: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Choose the row for --ramp, counted from 1. By default it is the middle row.",
        ),
    ] = None,
    timing: Annotated[
        str | None,
        typer.Option(
            metavar="PRESET",
            help="Also show line time and frame rate, with the timing of this preset or suite.",
        ),
    ] = None,
    plugin: PluginFiles = None,
    as_json: AsJson = False,
    read_options: dict[str, Any],
) -> None:
    """Convert one image, and count the clocks."""
    from readoutbench import plots
    from readoutbench._analysis.convert import convert_with_advice, frame_of
    from readoutbench._circuit.timing import DEFAULT_PRESET, timing_figures
    from readoutbench._images.save import check_suffix, save_image
    from readoutbench._plugins.settings import label_of, resolve
    from readoutbench._referee.convert import SECONDS_IF_THOROUGH, judge, record_ramp
    from readoutbench._referee.status import status_of
    from readoutbench._referee.technique import has_controller
    from readoutbench._spice.drives import drives_of
    from readoutbench._spice.pwl import save_pwl
    from readoutbench._suites.suite import timing_of

    with plugin_files(*plugin or ()):
        configured, conditions = resolve(technique, {})
        refereed = has_controller(type(configured))
        chip_timing = timing_of(timing or DEFAULT_PRESET)
        loaded = rb.load_image(image, **read_options)
        frame = frame_of(loaded.pixels, loaded.bits, conditions)
        rows = frame.shape[0]
        row = rows // 2 + 1 if row is None else row
        if out:
            check_suffix(out)
        kind_of_ramp = ramp.suffix.lower() if ramp else None
        if ramp and kind_of_ramp not in _KINDS_OF_RAMP:
            raise UserError(f"{ramp}: {unknown('kind of file', ramp.suffix, _KINDS_OF_RAMP)}")
        for target in filter(None, [out, ramp]):
            if target.exists() and target.samefile(image):
                raise UserError(f"{target} is the input itself; write to another file")
        if ramp and not refereed:
            raise UserError(
                f"{configured.name} has no controller, so there is no ramp to draw; leave out "
                "--ramp"
            )
        if not 1 <= row <= rows:
            raise UserError(f"row cannot be {row}; allowed: 1 to {rows}")
        with reporting_errors_of(configured.name):
            result = convert_with_advice(configured, frame)
            verdict = judge(configured, frame, result, SECONDS_IF_THOROUGH) if refereed else None
            events = result.events
            drives = drives_of(configured, frame, row - 1) if kind_of_ramp == ".pwl" else None
            lines = record_ramp(configured, frame, row - 1) if ramp and not drives else None
    if ramp and drives:
        title = f"{technique}, row {row} of {image.name}"
        save_pwl(ramp, drives, frame.chip, chip_timing.clock_hz, title)
    if ramp and lines:
        levels = frame.levels[row - 1].tolist()
        plots.save([plots.ramp_chart(f"{technique}, row {row}", lines, levels)], ramp)
    if out:
        save_image(out, result.codes, loaded.bits)
    clocks = float(result.cycles.sum())
    a_row, on_for = clocks / rows, clocks / rows
    if configured.division == "pixel-parallel":
        a_row = clocks / chip_timing.rows + chip_timing.read_out_clocks(result._bits_read)
        on_for = clocks
    figures = {
        "technique": configured.name,
        "settings": label_of(type(configured)(**configured.model_dump(exclude_none=True))),
        "status": status_of(verdict.dispute) if verdict else "declared",
        "bits": loaded.bits,
        **({"cfa": loaded.cfa} if loaded.cfa else {}),
        "clocks": clocks,
        "speedup": result.speedup,
        "slowest_row_speedup": frame.chip.plain_clocks / result.cycles.max(),
        "lossless": bool((result.codes == loaded.pixels).all()),
        "timing": chip_timing.name,
        **timing_figures(chip_timing, frame.chip, a_row, events, configured.comparators * on_for),
    }
    words = _IN_WORDS | (_OF_A_TIMING if timing else {})
    print_figures(
        figures if as_json else {word: figures[key] for key, word in words.items()}, as_json
    )
    if verdict and figures["status"] in ("post-processed", "outside the rules"):
        notify(f"warning: {verdict.dispute}")
    elif verdict and verdict.dispute:
        notify(f"error: {verdict.dispute}")
        raise typer.Exit(1)
