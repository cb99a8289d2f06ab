"""What a user can say about a file that the file does not say itself."""

import re
from typing import Any, Literal

from pydantic import Field, field_validator

from readoutbench._base.validation import Model

_Packing = Literal["bytes", "words", "mipi", "high-first", "mono10p", "mono12p", "mono12packed"]


class ReadOptions(Model):
    """Holds the keywords of `load_image`, the reading flags, or the `[read]` table of a suite."""

    bits: int | None = Field(default=None, ge=1, le=16)
    """The depth of the codes."""
    align: Literal["low", "high"] | None = None
    """The end of a wider word at which the codes sit."""
    white: float | None = Field(default=None, gt=0)
    """The floating-point value that becomes the top code; with `black` or `dither`, also a code."""
    black: float | None = Field(default=None, ge=0)
    """The code of no light, which is taken off."""
    dither: bool = False
    """Take the codes as linear light for a sensor, each spread over its own width."""
    cfa: Literal["rggb", "grbg", "gbrg", "bggr", "none"] | None = None
    """The Bayer pattern. A colour picture is seen through it."""
    clip: bool = False
    """Clip values outside the range instead of refusing them."""
    page: int | None = Field(default=None, ge=1)
    """The page of a stack, counted from 1."""
    planes: Literal["colour", "frames"] | None = None
    """What the planes of an array are, where the file leaves it open."""
    variable: str | None = None
    """The array to take from a MAT file, or the layer from an OpenEXR file."""
    labels: Literal["none", "row", "column", "both"] | None = None
    """Whether the first row and column of a CSV matrix are labels."""
    shape: tuple[int, int] | None = None
    """Rows and columns of headerless data."""
    byte_order: Literal["little", "big"] | None = None
    """The byte order of headerless data."""
    offset: int = Field(default=0, ge=0)
    """Bytes to skip before headerless data."""
    stride: int | None = Field(default=None, ge=1)
    """Bytes from the start of one row of headerless data to the next."""
    packing: _Packing | None = None
    """How the bytes of a camera's buffer hold its codes."""

    @field_validator("packing", "planes", "cfa", mode="before")
    @classmethod
    def _as_spelt_elsewhere(cls, word: Any) -> Any:
        return word.lower().replace("color", "colour") if isinstance(word, str) else word

    @field_validator("shape", mode="before")
    @classmethod
    def _rows_and_columns(cls, shape: Any) -> tuple[int, int] | None:
        if shape is None:
            return None
        text = " ".join(map(str, shape)) if isinstance(shape, list | tuple) else str(shape)
        if sides := re.fullmatch(r"([1-9]\d*)[xX×, ]+([1-9]\d*)", text.strip("[]() ")):
            return int(sides[1]), int(sides[2])
        raise ValueError(f"{shape!r:.60} is not rows by columns; write it like 512x768")
