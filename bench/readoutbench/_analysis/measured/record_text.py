"""The columns of a text file, as MATLAB, a spreadsheet, a simulator or an analyser saves them."""

import csv
import re
from collections.abc import Sequence
from itertools import zip_longest
from statistics import mode
from typing import TypeVar

import numpy as np

from readoutbench._analysis.measured.record_cells import Column, number_in, numbers_in, radix_of
from readoutbench._analysis.measured.record_headings import headings_in, stated_radix
from readoutbench._base.errors import UserError

_COMMENT = re.compile(r'[\s,;|"\x1a]*$|\s*"?(#(?![A-Z/0]+[!?,;\t]|N/A)|%|//|sep=|[-=]{4}[-=\s]*$)')
_DAMAGED_CELL = re.compile(r"[-+−]?\d.*|#.*|n/?a|null|none|-+", re.IGNORECASE)
_BLANKS = str.maketrans("", "", "\u00a0\u202f")  # between digits, these can only group them
_SAMPLED = 300  # lines, to learn how the data is written
FEWEST_ROWS = 16
"""A table with fewer rows, and more columns than rows, holds its records in rows."""

_Line = TypeVar("_Line")
_Rows = dict[int, list[str]]
"""The cells of each line, by the line's number."""


def read_columns(text: str) -> list[Column]:
    """Return the table's columns. A line of words inside the table gives an empty cell in each."""
    everything = text.split("\n")
    lines = {n: line for n, line in enumerate(everything, 1) if not _COMMENT.match(line)}
    if not lines:
        raise UserError("holds no numbers")
    longest = max(lines.values(), key=len)
    is_short = len(lines) < FEWEST_ROWS
    delimiter = mode(map(_delimiter, [longest] if is_short else _later(list(lines.values()))))
    split = {line: _split(line, delimiter) for line in set(lines.values())}
    rows = {n: split[line] for n, line in lines.items()}
    if is_sideways := is_short and len(split[longest]) > max(len(rows), 4):
        rows = _transposed(rows, len(split[longest]))
    radixes = _radixes(_later(list(rows.values())))
    start = _start(rows, radixes)
    if start is None:
        raise UserError(f"holds {longest.strip()[:40]!r} where numbers should be")
    earlier = [n for n in rows if n < start]
    while earlier and _is_damaged([rows[n] for n in earlier[-2:]], radixes):
        start = earlier.pop()
        rows[start] = []
    # numpy and MATLAB write the names as a comment.
    comment = [_split(everything[start - 2].lstrip("#%/ "), delimiter)] * (start > 1)
    above = [rows[n] for n in earlier] or comment
    width = mode(map(len, _later(list(rows.values()))))
    names = above
    if above and len(above[-1]) == 1 < width:
        # ngspice lines its names up with spaces, and LTspice puts a remark below them.
        words = above[-1][0].split()
        names = above[:-1] + [words] * (len(words) == width and "  " in above[-1][0])
    headings = headings_in(names, max(radixes) + 1)
    if delimiter == " " and len(headings) != width and not is_sideways:
        headings = []  # The names hold spaces, or they are a title.
    body = {n: row for n, row in rows.items() if n >= start}
    _keep_only_samples(body, radixes, above, len(headings) * (delimiter != " " or is_sideways))
    columns, numbers = [], None if is_sideways else np.array(list(body))
    for i, cells in enumerate(zip_longest(*body.values(), fillvalue="")):
        heading = headings[i] if i < len(headings) else ()
        radix = stated_radix(heading) or radixes.get(i) or radix_of(set(cells) - {""})
        values = numbers_in(cells, radix)
        columns.append(Column(heading, i + 1, values, np.array(cells, object), numbers, radix))
    return columns


def _later(lines: list[_Line]) -> list[_Line]:
    """Pick lines below any title. Even steps could meet a periodic signal at one phase."""
    later = lines[len(lines) // (4 if len(lines) > _SAMPLED else 2) :]
    return [later[i] for i in np.random.default_rng(0).permutation(len(later))[:_SAMPLED]]


def _radixes(rows: Sequence[list[str]]) -> dict[int, int]:
    """Map the index of each column that holds mostly numbers to its radix."""
    found = {}
    for index, cells in enumerate(zip_longest(*rows, fillvalue="")):
        radix = radix_of(set(cells) - {""})
        if 3 * sum(number_in(cell, radix) is not None for cell in cells) > len(cells):
            found[index] = radix
    return found


def _start(rows: _Rows, radixes: dict[int, int]) -> int | None:
    """Return the first line of numbers. Settings that stand above the names are not samples."""
    start = None
    words: list[list[str]] = []
    for index, (n, row) in enumerate(rows.items() if radixes else ()):
        numbers = [i < len(row) and number_in(row[i], r) is not None for i, r in radixes.items()]
        labels = [cell.lower() for cell in row if cell]
        counts_columns = any(labels == list(map(str, range(i, i + len(labels)))) for i in (0, 1))
        # The headings adc and dac are hexadecimal numbers too.
        is_heading = set(labels) <= {"adc", "dac"} or (counts_columns and len(labels) > 3)
        if start and index >= FEWEST_ROWS:
            break
        if not any(numbers) and len(labels) >= len(radixes) > 1 and row not in words:
            start, words = None, [*words, row]
        elif not (start or is_heading) and np.mean(numbers) > (0.5 if numbers[0] else 0.9):
            start = n
    return start


def _is_damaged(rows: list[list[str]], radixes: dict[int, int]) -> bool:
    """Tell whether the last row is a damaged sample, as a simulator's unknown bus gives."""
    top, row = ([number_in(cell) is not None for cell in each] for each in (rows[0], rows[-1]))
    if len(radixes) > 1:
        return len(row) > 1 and (row[0] or (any(row) and not any(top) and len(top) >= len(row)))
    return len(rows) == len(row) == 1 and bool(_DAMAGED_CELL.fullmatch(rows[0][0]))


def _keep_only_samples(
    body: _Rows, radixes: dict[int, int], above: list[list[str]], named: int
) -> None:
    """Empty the lines that hold words, and refuse a line whose cells are shifted, as by 1,024."""
    first, needed, last = min(radixes), max(radixes) + 1, max(body)
    for n, row in body.items():
        cell = row[first] if first < len(row) else ""
        is_number = cell[:1].isdigit() or number_in(cell, radixes[first]) is not None
        is_cut_off = n == last and len(row) < min(needed, len(body.get(n - 1, row)))
        is_words = not (is_number or (row and _DAMAGED_CELL.fullmatch(row[0]))) and (
            not any(number_in(cell) is not None for cell in row) or (row[0] and not named)
        )
        beyond = row[max(named, needed) :]
        if not row or row in above or is_cut_off or is_words:
            body[n] = []
        elif (len(row) < needed and not named) or (beyond and number_in(beyond[0]) is not None):
            raise UserError(
                f"line {n} has {len(row)} values where {max(named, needed)} are expected; "
                "keep only the numbers, with no thousands separators"
            )


def _transposed(rows: _Rows, width: int) -> _Rows:
    for n, row in rows.items():
        if len(row) != width and np.isfinite(numbers_in(row, radix_of(set(row)))).sum() > width / 4:
            raise UserError(f"line {n} has {len(row)} values, and another line has {width}")
    turned = zip(*(row for row in rows.values() if len(row) == width), strict=True)
    return dict(enumerate(map(list, turned), 1))


def _delimiter(line: str) -> str:
    bare = re.sub(r'"[^"]*"', "0", line).strip()
    for mark in ";\t|":
        if mark in bare:
            return mark
    # A space between two digits parts two numbers, and then commas are decimal.
    return "," if "," in bare and not re.search(r"\d +-?\d+(?![\d:])", bare) else " "


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        joined = re.sub(r"(?<=\d) (?=[fpnuµm]?s\b)", "", line.strip())  # 10 ns is one cell
        cells = [cell.strip('",;') for cell in re.split(r"[ \t]+", joined)]
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [cell.strip().translate(_BLANKS) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
