"""The flags that say how to read images, for every command that reads them."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

_PARAMETER = "read_options"


def _flag(name: str, kind: type, metavar: str | None, text: str) -> inspect.Parameter:
    option = typer.Option(
        f"--{name.replace('_', '-')}",
        metavar=metavar,
        help=text,
        show_default=False,
        rich_help_panel="Reading images",
    )
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )


# The fields of ReadOptions, which checks the values but is too slow to import for --help.
_FLAGS = (
    _flag("bits", int, "N", "The depth of the codes in bits, if the file does not state it."),
    _flag(
        "align",
        str,
        "low|high",
        "Whether the codes are in the low or the high bits of a wider word.",
    ),
    _flag(
        "white",
        float,
        "VALUE",
        "The value of white, in floating-point data or in camera codes that are used as light.",
    ),
    _flag("black", float, "CODE", "The black level to subtract."),
    _flag(
        "dither", bool, None, "When codes are a sensor's light, spread each evenly over its width."
    ),
    _flag("cfa", str, "PATTERN", "The Bayer pattern: rggb, grbg, gbrg, bggr or none."),
    _flag("clip", bool, None, "Clip values outside the range instead of refusing them."),
    _flag("page", int, "N", "The page of a stack to read, counted from 1."),
    _flag("planes", str, "colour|frames", "Whether the planes of an array are colours or frames."),
    _flag(
        "variable",
        str,
        "NAME",
        "The array of a MAT file to read, such as s.img, or the layer of an EXR file.",
    ),
    _flag("labels", str, "WHICH", "The labels around a CSV matrix: none, row, column or both."),
    _flag("shape", str, "ROWSxCOLUMNS", "The size of a file without a header, such as 512x768."),
    _flag("byte_order", str, "little|big", "The byte order of a file without a header."),
    _flag("offset", int, "BYTES", "The number of bytes to skip before the pixels."),
    _flag("stride", int, "BYTES", "The number of bytes in a row, including its padding."),
    _flag(
        "packing",
        str,
        "LAYOUT",
        "How a camera packs its pixels: bytes, words, mipi, high-first, mono10p, mono12p or "
        "mono12packed.",
    ),
)


def with_read_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's `read_options` parameter with flags; it receives those that are given."""
    if _PARAMETER not in inspect.signature(command).parameters:
        return command
    signature = inspect.signature(command, eval_str=True)
    own = [each for each in signature.parameters.values() if each.name != _PARAMETER]
    # A command's own flag of the same name keeps its meaning.
    flags = [flag for flag in _FLAGS if flag.name not in signature.parameters]

    @functools.wraps(command)
    def with_flags(*arguments: Any, **keywords: Any) -> None:
        values = {flag.name: keywords.pop(flag.name, None) for flag in flags}
        given = {name: value for name, value in values.items() if value is not None}
        command(*arguments, **keywords, read_options=given)

    parameters = [*own, *flags]
    with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {
        each.name: each.annotation for each in parameters if each.annotation is not each.empty
    }
    return with_flags
