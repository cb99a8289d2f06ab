"""Commands for what was measured on a real chip."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from readoutbench._base.errors import UserError
from readoutbench._cli.flags import AsJson
from readoutbench._cli.output import notify, print_figures, print_json, print_table, printable

if TYPE_CHECKING:
    from readoutbench._analysis.measured.photon_transfer import SensorFit
    from readoutbench._analysis.measured.stacks import Series, Stack


def fit_sensor(
    source: Annotated[
        Path, typer.Argument(help="An EMVA 1288 descriptor, or a folder of dark and flat pairs.")
    ],
    *,
    out: Annotated[
        Path,
        typer.Option("--out", "-o", metavar="FILE", help="Write the suite to this .toml file."),
    ],
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Save the plot as .png, .svg or .pdf. By default it goes beside the suite.",
        ),
    ] = None,
    as_json: AsJson = False,
    read_options: dict[str, Any],
) -> None:
    """Measure a sensor from dark and flat frames, and write a suite that simulates it."""
    from readoutbench._analysis.measured import photon_transfer, sensor_suite
    from readoutbench._analysis.measured.pairing import PLOT_ENDING
    from readoutbench._base.files import replacing
    from readoutbench._base.text import read_text
    from readoutbench._images.options import ReadOptions

    source, out = source.expanduser(), out.expanduser()
    if out.suffix.lower() != ".toml":
        raise UserError(f"{out}: a suite's name ends in .toml, as in -o our-sensor.toml")
    plot = plot.expanduser() if plot else out.with_name(out.stem + PLOT_ENDING)
    series = sensor_suite.read_series(source, ReadOptions._parse(read_options, "reading images"))
    if _is_taken_for_a_frame(plot, source, series):
        raise UserError(f"{plot} would lie among the frames; give --plot another place")
    fit = photon_transfer.fit_sensor(series)
    text = sensor_suite.suite_text(fit, source)
    is_kept = out.exists()
    if is_kept and not read_text(out).startswith(text):
        raise UserError(f"{out} exists and differs from this fit; delete it, or choose another -o")
    _save_photon_transfer(fit, plot)
    if not is_kept:
        with replacing(out) as scratch:
            scratch.write_text(text, encoding="utf-8")
    for note in fit.notes:
        notify(f"warning: {note}")
    stacks = [_described("dark", dark) for dark in series.darks]
    stacks += [_described("flat", flat) | {"dark": dark.names[0]} for flat, dark in series.flats]
    if as_json:
        figures = {"bits": fit.bits, "sensor": fit.sensor, **fit.others}
        remarks = {"not_measured": fit.not_measured, "notes": fit.notes}
        print_json(figures | remarks | {"stacks": stacks, "suite": str(out), "plot": str(plot)})
        return
    if series.files:
        print(f"The descriptor lists {len(series.darks)} dark and {len(series.flats)} flat sets.\n")
    else:
        rows = (
            [s["taken_as"], _some(s["frames"]), s["mean"], s["variance"], s.get("dark")]
            for s in stacks
        )
        print_table(["taken as", "frames", "mean", "variance", "its dark"], rows)
    units = sensor_suite.UNITS
    print_table(
        ["key", "value", "unit"], ([k, fit.sensor[k], units[k]] for k in units if k in fit.sensor)
    )
    print_table(["not measured", "why"], fit.not_measured.items())
    done = f"Kept {out}, which holds this fit, and wrote" if is_kept else f"Wrote {out} and"
    print(printable(f"{done} {plot}"))


def characterize_record(
    path: Path,
    kind: str | None,
    variable: str | None,
    bits: int | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    from readoutbench._analysis.measured.record import measure_record
    from readoutbench.plots import Chart, Series, save

    path = path.expanduser()
    measured = measure_record(path, bits=bits, kind=kind, variable=variable)
    if plot:
        if plot.exists() and plot.samefile(path):
            raise UserError(f"{plot} is the record; give --plot another name")
        curves = [("Histogram", "samples", measured.counts)]
        curves += [(name.upper(), "LSB", values) for name, values in measured.curves.items()]
        charts = [
            Chart(title, "code", up, [Series("", measured.codes, y, "line")], size=(7, 2.2))
            for title, up, y in curves
        ]
        save(charts, plot)
    for note in measured.notes:
        notify(f"warning: {note}")
    figures = {"record": str(path), "kind": measured.kind, "bits": bits, **measured.figures()}
    if as_json:
        print_json(figures | {"not_measured": measured.not_measured, "notes": measured.notes})
        return
    print_figures({key: value for key, value in figures.items() if value is not None}, False)
    if measured.not_measured:
        print_table(["not measured", "why"], measured.not_measured.items())


def _is_taken_for_a_frame(plot: Path, source: Path, series: "Series") -> bool:
    """Return whether this fit, or the next one of its folder, would read the plot as a frame."""
    from readoutbench._analysis.measured.pairing import PLOT_ENDING

    if series.files:
        return plot.exists() and any(map(plot.samefile, series.files))
    is_image = plot.suffix.lower() == ".png" and not plot.name.endswith(PLOT_ENDING)
    return is_image and plot.parent.resolve().is_relative_to(source.resolve())


def _described(role: str, stack: "Stack") -> dict[str, Any]:
    return {"taken_as": role, "frames": stack.names, "mean": stack.mean, "variance": stack.temporal}


def _some(names: list[str]) -> str:
    return ", ".join(names[:2]) + (f" and {len(names) - 2} more" if len(names) > 2 else "")


def _save_photon_transfer(fit: "SensorFit", path: Path) -> None:
    from readoutbench.plots import Chart, Series, save

    gain, end = fit.sensor["gain"], fit.signal.max()
    series = [
        Series("fitted", fit.signal[fit.fitted], fit.variance[fit.fitted]),
        Series("not fitted", fit.signal[~fit.fitted], fit.variance[~fit.fitted]),
        Series(f"{gain:.4g} codes an electron", [0, end], [0, gain * end], "line", muted=True),
    ]
    saturation = [] if "full_well" in fit.not_measured else [fit.sensor["full_well"] * gain]
    chart = Chart(
        "Photon transfer",
        "mean above dark, in codes" + ("; dotted: saturation" if saturation else ""),
        "temporal variance above dark, in codes²",
        [each for each in series if len(each.x)],
        x_marks=saturation,
        size=(6.4, 4),
    )
    save([chart], path)
