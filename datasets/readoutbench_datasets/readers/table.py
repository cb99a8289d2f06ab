"""Finding the block of numbers in text that a spreadsheet, MATLAB, pandas or a person wrote."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import readoutbench as rb

_NUMBER = re.compile(r"[-+−]?((\d[\d.,'\s]*|[.,]\d+)(e[-+]?\d+)?|nan|inf)", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D*)(\d+)(\D*)")
_NOT_DATA = re.compile(r'[\s,;|"\x1a]*$|\s*"?(#(?![A-Z/0]+[!?,;\t])|%|//|```|sep=)')
_INDEX_NAMES = ("", "row", "rows", "y", "index", "unnamed: 0")
_ROWS_SAMPLED = 20


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    lines: list[tuple[int, str]]
    """The lines from the first row of numbers on, each with its number in the file."""
    delimiter: str
    margin: int
    """Empty columns on the left."""
    heading: list[str]
    """The names above the columns, if any."""

    def rows(self) -> Iterator[Row]:
        for number, line in self.lines:
            cells = _split(line, self.delimiter)
            if any(cells[: self.margin]):
                raise rb.UserError(f"line {number} starts left of the rows above it; align it")
            yield Row(number, cells[self.margin :])


def find_table(text: str) -> Table:
    """Find the block of numbers. Raise `UserError` if the text is plainly not a matrix."""
    lines = [each for each in enumerate(text.split("\n"), 1) if not _NOT_DATA.match(each[1])]
    if not lines:
        raise rb.UserError("holds no numbers")
    # Titles and footnotes are at the ends, so the middle shows how the matrix is written.
    delimiter = _delimiter(lines[len(lines) // 2][1])
    width = len(_split(lines[len(lines) // 2][1], delimiter))
    split = (_split(line, delimiter) for _, line in lines)
    start = next((index for index, cells in enumerate(split) if _is_data(cells, width)), None)
    if start is None or start > max(len(lines) // 2, 2):
        raise rb.UserError("is text, but not a matrix of numbers")
    sample = [_split(line, delimiter) for _, line in lines[start : start + _ROWS_SAMPLED]]
    margin = min(next((i for i, cell in enumerate(cells) if cell), 0) for cells in sample)
    above = _split(lines[start - 1][1], delimiter)[margin:] if start else []
    # R leaves out the corner above its row names.
    missing = width - margin - len(above)
    if missing < 0 and are_counting(above):
        raise rb.UserError(
            f"names {len(above)} columns but fills {len(above) + missing}; fill or delete the rest"
        )
    is_heading = missing == 0 or (missing == 1 and are_counting(above))
    table = Table(lines[start:], delimiter, margin, [""] * missing + above if is_heading else [])
    _check_is_no_log(table)
    return table


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def are_counting(labels: Sequence[str]) -> bool:
    """Tell whether the labels run 0, 1, 2 or Var1, Var2, Var3 or A, B, C."""
    if not labels:
        return False
    if list(labels[:26]) == list("ABCDEFGHIJKLMNOPQRSTUVWXYZ"[: len(labels)]):
        return True
    first = _NUMBERED.fullmatch(labels[0])
    if first is None or int(first[2]) > 1:
        return False
    return all(
        (parts := _NUMBERED.fullmatch(label))
        and (parts[1], int(parts[2]), parts[3]) == (first[1], count, first[3])
        for count, label in enumerate(labels, int(first[2]))
    )


def _delimiter(line: str) -> str:
    bare = re.sub(r'"[^"]*"', "0", line)
    for mark in ";\t|":
        if mark in bare.strip():
            return mark
    # A space between two digits parts two numbers, and then commas are decimal.
    return "," if "," in bare and not re.search(r"\d +\d", bare) else " "


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in line.split()]
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str], width: int) -> bool:
    """Tell a row of data from a title such as `exposure,10`.

    A row with a few bad cells is still data, so that those cells are reported.
    """
    filled = [cell for cell in cells if cell]
    numbers = sum(map(is_number, filled))
    if numbers == len(filled):
        return bool(filled)
    return 2 * numbers >= len(filled) and 2 * len(cells) > width and len(filled) > min(width - 1, 2)


def _check_is_no_log(table: Table) -> None:
    rows = list(islice(table.rows(), _ROWS_SAMPLED))
    columns = list(zip(*(row.cells for row in rows), strict=False))
    has_index = len(rows) > 1 and bool(columns) and are_counting(columns[0])
    names = table.heading
    if names and not are_counting(names):
        is_indexed = len(names) > 1 and names[0].lower() in _INDEX_NAMES and are_counting(names[1:])
        if not is_indexed:
            raise rb.UserError(
                f"is a table with named columns ({', '.join(names[:3]):.60}), not an image; if it "
                "is an image, delete the line of names"
            )
    for index, column in enumerate(columns):
        is_text = len(rows) > 1 and all(cell and not is_number(cell) for cell in column)
        if is_text and not (index == 0 and has_index):
            raise rb.UserError(
                f"is a table with text in column {index + 1} ({column[0]!r:.40}), not an image"
            )
