"""What a MAT file holds, whatever its version, and which of it is the image."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import warn

TYPES = {
    "double": "float64",
    "single": "float32",
    "logical": "bool",
    **{f"{sign}int{bits}": f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)},
}
_MOST_LISTED = 8

Load = Callable[[range], rb.Array]
"""Gives rows by columns by planes, which are counted over all further axes as MATLAB does."""


@dataclass(frozen=True)
class Variable:
    name: str
    """The name as MATLAB would write it: `img`, `s.img`, `s(2).img` or `c{2}`."""
    shape: tuple[int, ...]
    kind: str
    load: Load | None = None
    is_sparse: bool = False

    def __str__(self) -> str:
        return f"{self.name} ({' '.join(['x'.join(map(str, self.shape)), self.kind]).strip()})"

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_numeric(self) -> bool:
        return self.load is not None

    @property
    def is_matrix(self) -> bool:
        return self.is_numeric and min(self.shape[:2], default=0) > 1

    @property
    def is_plain(self) -> bool:
        """Tell whether this is a full array that is in no struct or cell."""
        return not (self.is_sparse or "." in self.name or "{" in self.name)

    def planes(self, wanted: range) -> rb.Array:
        assert self.load
        values = self.load(wanted)
        if values.dtype.kind not in "buif":
            raise is_complex(self.name)
        # MATLAB stores a double of small whole numbers as bytes, which would pass for 8 bits.
        return values.astype(TYPES[self.kind], copy=False)


def is_complex(name: str) -> rb.UserError:
    return rb.UserError(f"{name} is complex; save real numbers")


def field_name(struct: str, field: str, index: int, count: int) -> str:
    return f"{struct}.{field}" if count == 1 else f"{struct}({index + 1}).{field}"


def cell_name(cell: str, index: int) -> str:
    return f"{cell}{{{index + 1}}}"


def from_columns(
    shape: tuple[int, ...], starts: rb.Array, rows: rb.Array, values: rb.Array
) -> rb.Array:
    """Build the one plane of a sparse matrix. SciPy's own conversion does not check the indices."""
    counts: rb.Array = np.diff(starts.astype(np.int64))
    columns = np.repeat(np.arange(shape[1]), counts)
    return from_entries(shape, rows[: len(columns)], columns, values[: len(columns)])


def from_entries(
    shape: tuple[int, ...], rows: rb.Array, columns: rb.Array, values: rb.Array
) -> rb.Array:
    plane = np.zeros((*shape, 1), values.dtype)
    plane.flat[np.ravel_multi_index((rows.astype(np.intp), columns.astype(np.intp)), shape)] = (
        values
    )
    return plane


def choose(file: rb.ImageFile, variables: list[Variable]) -> Variable:
    numeric = [variable for variable in variables if variable.is_numeric]
    if not numeric:
        raise rb.UserError("holds no numeric array; save the image as a variable of its own")
    if wanted := file.options.variable:
        within = tuple(wanted + mark for mark in ".({")
        arrays = [each for each in numeric if each.name == wanted] or [
            each for each in numeric if each.name.startswith(within) and each.is_matrix
        ]
        if not arrays:
            raise rb.UserError(f"has no array {wanted!r}; --variable can name {listed(numeric)}")
    elif any(each.is_plain and each.is_matrix for each in numeric):
        arrays = [each for each in numeric if each.is_plain and each.size > 1]
    else:
        arrays = [each for each in numeric if each.is_matrix] or sorted(
            numeric, key=lambda each: -each.size
        )[:1]
    if len(arrays) > 1:
        largest = max(arrays, key=lambda variable: variable.size).name
        # Shells have their own uses for brackets.
        typed = f'"{largest}"' if "(" in largest or "{" in largest else largest
        raise file.needs(
            f"holds several arrays: {listed(arrays)}; name one, as in --variable {typed}",
            variable=largest,
        )
    return arrays[0]


def warn_of_others(file: rb.ImageFile, chosen: Variable, variables: list[Variable]) -> None:
    others = [each for each in variables if each.is_matrix and each is not chosen]
    if others and not file.options.variable:
        warn(file, f"{chosen.name} is read, and not {listed(others)}; name one with --variable")


def listed(variables: list[Variable]) -> str:
    more = " and more" if len(variables) > _MOST_LISTED else ""
    return ", ".join(map(str, variables[:_MOST_LISTED])) + more
