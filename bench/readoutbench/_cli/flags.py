"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

SPEC_HELP = 'A name, with settings if you like: "sslar:step=8,threshold=4".'

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
PluginFiles = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="Load a .py or .m plugin. May be repeated."),
]
Techniques = Annotated[
    list[str] | None,
    typer.Option("--technique", "-t", metavar="NAME", help="Only these, and the baselines."),
]
LineTime = Annotated[
    Literal["variable", "fixed"] | None,
    typer.Option(help="Rank by the mean row, or by the slowest. By default, as the suite says."),
]
TierHolds = Annotated[
    Literal["on-average", "in-every-scene"] | None,
    typer.Option(help="Where the quality must be reached. By default, as the suite says."),
]
Results = Annotated[Path, typer.Option(metavar="DIR", help="The results folder.")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Workers; by default one a core, if memory allows.")
]
Timeout = Annotated[float, typer.Option(metavar="S", help="Seconds for one conversion or metric.")]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Save the plots as .png, .svg or .pdf.")
]
