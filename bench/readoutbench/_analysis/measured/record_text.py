"""Columns of numbers in text, as MATLAB, a spreadsheet or a logic analyser saves them."""

import csv
import re
import warnings
from dataclasses import dataclass

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import ReadoutWarning, UserError

_NOT_DATA = re.compile(r'[\s,;|"\x1a]*$|\s*"?(#(?![A-Z/0]+[!?,;\t]|N/A)|%|//|sep=)')
_NUMBER = re.compile(r"[-+−]?((\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?|nan|inf)", re.IGNORECASE)
_SPOILT = re.compile(r"[-+−]?\d.*|#.*|n/?a|null|none|-+", re.IGNORECASE)
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = str.maketrans(",−", ".-")
_BLANKS = str.maketrans("", "", "\u00a0\u202f'")  # between digits, these can only group them


@dataclass(frozen=True)
class Column:
    name: str
    """Its heading, or else its number from 1."""
    number: int
    values: Array
    doubt: str = ""
    """Why it must not be taken as codes or counts, though it may be a time."""


def read_columns(text: str) -> list[Column]:
    """Those that hold numbers. Titles, comments and columns of text are passed over."""
    lines = [each for each in enumerate(text.split("\n"), 1) if not _NOT_DATA.match(each[1])]
    if not lines:
        raise UserError("holds no numbers")
    # Titles are at the top, so the middle shows how the data is written; a row vector is last.
    longest = max(lines, key=lambda each: len(each[1]))[1]
    is_row = 4 * len(longest) > len(text) and len(lines) < 16
    model = longest if is_row else lines[len(lines) // 2][1]
    delimiter = _delimiter(model)
    cells = _split(model, delimiter)
    numeric = [index for index, cell in enumerate(cells) if _NUMBER.fullmatch(cell)]
    if not numeric:
        raise UserError(f"holds {model.strip()!r:.40} where numbers should be; save decimal codes")
    # A million samples are a few thousand different codes, so each is parsed once.
    split = {line: _split(line, delimiter) for line in {line for _, line in lines}}
    rows = [(number, split[line]) for number, line in lines]
    start = next(index for index, (_, row) in enumerate(rows) if _starts_data(row, numeric))
    heading = rows[start - 1][1] if start else []
    _warn_of_lost_values(rows, start)
    rows = rows[start:]
    for number, row in rows:
        if len(row) != len(cells):
            raise UserError(
                f"line {number} has {len(row)} values where others have {len(cells)}; "
                "keep only the numbers, with no thousands separators"
            )
    if len(numeric) > len(rows):
        return [
            _column(str(place), place, [(number, cell) for cell in row[numeric[0] :]])
            for place, (number, row) in enumerate(rows, 1)
        ]
    names = heading if len(heading) == len(cells) else [""] * len(cells)
    return [
        _column(names[i] or str(i + 1), i + 1, [(number, row[i]) for number, row in rows])
        for i in numeric
    ]


def _starts_data(row: list[str], numeric: list[int]) -> bool:
    """A long row with a bad cell is still data, to be reported."""
    numbers = sum(bool(_NUMBER.fullmatch(row[index])) for index in numeric if index < len(row))
    return numbers > 0.9 * len(numeric)


def _warn_of_lost_values(rows: list[tuple[int, list[str]]], start: int) -> None:
    """Either may be harmless, but a lost sample puts a step in a sine's phase."""
    doubts = []
    number, above = rows[start - 1]
    if start and len(above) <= len(rows[start][1]) and _SPOILT.fullmatch(above[0]):
        doubts.append(f"line {number} of the record is taken for a heading")
    steps = np.diff([number for number, _ in rows[start:]])
    if len(steps) and steps.max() > steps.min():
        doubts.append(f"line {rows[start + steps.argmax()][0] + 1} of the record holds no value")
    for doubt in doubts:
        warnings.warn(f"{doubt}; check that no number is lost", ReadoutWarning, stacklevel=2)


def _delimiter(line: str) -> str:
    bare = re.sub(r'"[^"]*"', "0", line).strip()
    for mark in ";\t|":
        if mark in bare:
            return mark
    # A space between two digits parts two numbers, and then commas are decimal.
    return "," if "," in bare and not re.search(r"\d +-?\d+(?![\d:])", bare) else " "


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = [cell.strip('",;') for cell in re.split(r"[ \t]+", line.strip())]
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [cell.strip().translate(_BLANKS) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _column(name: str, number: int, cells: list[tuple[int, str]]) -> Column:
    first_lines = {cell: line for line, cell in reversed(cells)}
    if bad := [(line, cell) for cell, line in first_lines.items() if not _NUMBER.fullmatch(cell)]:
        line, cell = min(bad)
        raise UserError(f"line {line} holds {cell!r:.40}; put a plain number there")
    numbers = {cell: float(cell.translate(_PLAIN)) for cell in first_lines}
    values = np.array([numbers[cell] for _, cell in cells])
    grouped = [(line, cell) for cell, line in first_lines.items() if _GROUPED.fullmatch(cell)]
    doubt = ""
    # 2.000 is two among other fractions, and may be two thousand among plain numbers.
    if grouped and any(cell.lstrip("-+−").isdigit() for cell in numbers):
        line, cell = min(grouped)
        doubt = f"line {line} holds {cell}; save whole numbers, with no thousands separators"
    return Column(name, number, values, doubt)
