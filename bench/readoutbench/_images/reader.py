"""The three types that an image reader is written with."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError
from readoutbench._base.text import encoding_of, read_text
from readoutbench._images.options import ReadOptions

MAX_PIXELS = 400_000_000
_HEAD_BYTES = 4096


class MissingFlag(UserError):
    """A flag is missing. Reading on with its `likely` value shows which others are missing too."""

    def __init__(self, message: str, **likely: Any) -> None:
        super().__init__(message)
        self.likely = likely


@dataclass(frozen=True)
class ImageFile:
    """Holds a file that is to be read, and what the user said about it."""

    path: Path
    options: ReadOptions

    @property
    def suffix(self) -> str:
        """Return the file's extension, in lower case and with its dot."""
        return self.path.suffix.lower()

    @property
    def page_index(self) -> int:
        """Return the page to read, counted from 0. The host has checked that it exists."""
        return (self.options.page or 1) - 1

    @cached_property
    def head(self) -> bytes:
        """Return the first 4096 bytes."""
        with self.path.open("rb") as stream:
            return stream.read(_HEAD_BYTES)

    def text(self, limit: int | None = None) -> str:
        """Return the file's text, from any Unicode encoding, with plain line ends.

        With `limit`, only that many characters are read, and undecodable bytes are no error.
        """
        if limit is None:
            return read_text(self.path)
        with self.path.open(encoding=encoding_of(self.head), errors="replace") as stream:
            return stream.read(limit)

    def needs(self, message: str, **likely: Any) -> UserError:
        """Return the error to raise for a missing flag, as in `needs("...", variable="img")`.

        The host reads on with the likely values, only to name every other missing flag too.
        """
        return MissingFlag(message, **likely)

    def check_size(self, rows: int, columns: int) -> None:
        """Refuse an image above the limit. Call it with the header's figures, before decoding."""
        if rows * columns > MAX_PIXELS:
            raise UserError(
                f"{rows} rows by {columns} columns is above the limit of "
                f"{MAX_PIXELS // 10**6} megapixels; crop it or split it"
            )


@dataclass(frozen=True, eq=False)
class Samples:
    """Holds the values of one page as they are stored, and what the file says about them."""

    values: Array
    """Rows by columns, or rows by columns by channels.

    Channels beyond `colour` are taken for alpha. They are dropped, with a warning if they vary.
    """
    _: KW_ONLY
    bits: int | None = None
    """The depth, if the file states it. A 16-bit word states nothing: it may hold 12 bits."""
    colour: Literal["grey", "min-is-white", "rgb", "cmyk"] = "grey"
    linear: bool = False
    """Floating-point values are linear light. With `bits` as well, white is at 1."""
    cfa: str | None = None
    """The Bayer pattern, if the file states it, such as `"rggb"`."""
    levels: tuple[float | Array, float] | None = None
    """The codes of black and of white, if the file states them; an unknown white is infinite.

    Black may be a tile, shaped as `values` is, that repeats from the top left corner.
    """


@dataclass(frozen=True, kw_only=True)
class Reader:
    """Describes a file format. Later plugins' readers are asked first, and built-in ones last."""

    name: str
    read: Callable[[ImageFile], Samples]
    """Raises `UserError` with the cause and what to do; the host adds the file's name."""
    recognises: Callable[[ImageFile], bool] | None = None
    """Tells the format by its content; without it, `suffixes` decide.

    Raises `UserError` for a sound file of this format that holds no image.
    """
    suffixes: tuple[str, ...] = ()
    """Extensions such as `".png"`. Such a file counts as damaged if no reader recognises it."""
    count_pages: Callable[[ImageFile], int] | None = None
    """Counts the pages of a file. Only formats that hold stacks need it."""
    summary: str = ""
