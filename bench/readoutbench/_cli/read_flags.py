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
    _flag("bits", int, "N", "Depth of the codes, where the file does not state it."),
    _flag("align", str, "low|high", "End of a wider word at which the codes sit."),
    _flag(
        "white", float, "VALUE", "White of floating-point data, or of a camera's codes as light."
    ),
    _flag("black", float, "CODE", "Black level to take off."),
    _flag("dither", bool, None, "As a sensor's light, spread each code over its own width."),
    _flag("cfa", str, "PATTERN", "Bayer pattern: rggb, grbg, gbrg, bggr or none."),
    _flag("clip", bool, None, "Clip values outside the range instead of refusing them."),
    _flag("page", int, "N", "Page of a stack, counted from 1."),
    _flag("planes", str, "colour|frames", "What the planes of an array are."),
    _flag("variable", str, "NAME", "Array of a MAT file, such as s.img, or layer of an EXR file."),
    _flag("labels", str, "WHICH", "Labels around a CSV matrix: none, row, column or both."),
    _flag("shape", str, "ROWSxCOLUMNS", "Size of headerless data, such as 512x768."),
    _flag("byte_order", str, "little|big", "Byte order of headerless data."),
    _flag("offset", int, "BYTES", "Bytes to skip before headerless data."),
    _flag("stride", int, "BYTES", "Length of a row of headerless data, with its padding."),
    _flag(
        "packing",
        str,
        "LAYOUT",
        "Of a camera's bytes: bytes, words, mipi, high-first, mono10p, mono12p or mono12packed.",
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
