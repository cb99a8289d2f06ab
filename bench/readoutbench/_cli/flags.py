"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

SPEC_HELP = 'Name the converter, with any settings after a colon: "sslar:step=8,threshold=4".'

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
PluginFiles = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="Load a .py or .m plugin. May be repeated."),
]
Techniques = Annotated[
    list[str] | None,
    typer.Option(
        "--technique",
        "-t",
        metavar="NAME",
        help="Run only this converter and the baselines. May be repeated.",
    ),
]
LineTime = Annotated[
    Literal["variable", "fixed"] | None,
    typer.Option(
        help="With variable, each row takes only the time that it needs. With fixed, every row "
        "takes as long as the slowest. By default, the suite decides."
    ),
]
TierHolds = Annotated[
    Literal["on-average", "in-every-scene"] | None,
    typer.Option(
        help="Require the quality as a mean over the scenes, or in every scene. "
        "By default, the suite decides."
    ),
]
Results = Annotated[Path, typer.Option(metavar="DIR", help="Keep the results in this folder.")]
Jobs = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="Run this many workers. The default is one for each core, if memory allows.",
    ),
]
Timeout = Annotated[
    float, typer.Option(metavar="S", help="Allow each conversion or metric this many seconds.")
]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Save the plots as .png, .svg or .pdf.")
]
