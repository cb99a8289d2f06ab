"""Columns of numbers in text, as MATLAB, a spreadsheet or a logic analyser saves them."""

import csv
import re
import warnings
from itertools import zip_longest
from statistics import mode

import numpy as np

from readoutbench._analysis.measured.record_cells import Column, column_of, number_in, radix_of
from readoutbench._analysis.measured.record_headings import headings_in, says_time, stated_radix
from readoutbench._base.errors import ReadoutWarning, UserError

_NOT_DATA = re.compile(r'[\s,;|"\x1a]*$|\s*"?(#(?![A-Z/0]+[!?,;\t]|N/A)|%|//|sep=)')
_SPOILT = re.compile(r"[-+−]?\d.*|#.*|n/?a|null|none|-+", re.IGNORECASE)
_BLANKS = str.maketrans("", "", "\u00a0\u202f")  # between digits, these can only group them
_SAMPLED = 300  # lines, to learn how the data is written
FEWEST_ROWS = 16
"""A table with fewer, and more columns than that, holds its records in rows."""

_Row = tuple[int, list[str]]
"""A line's number, and its cells."""


def read_columns(text: str) -> list[Column]:
    """Those that hold numbers. Titles, comments and columns of text are passed over."""
    everything = text.split("\n")
    lines = [each for each in enumerate(everything, 1) if not _NOT_DATA.match(each[1])]
    if not lines:
        raise UserError("holds no numbers")
    models = _models([line for _, line in lines], len(text))
    delimiter = mode(map(_delimiter, models))
    # A million samples are a few thousand different codes, so each is parsed once.
    split = {line: _split(line, delimiter) for line in {line for _, line in lines}}
    rows = [(number, split[line]) for number, line in lines]
    width = mode(len(_trimmed(split[line])) for line in models)
    if width > len(rows) and len(rows) < FEWEST_ROWS:
        return _from_rows(rows, split[models[0]])
    radixes = _radixes([split[line] for line in models])
    if not radixes:
        raise UserError(f"holds {models[0].strip()[:40]!r} where numbers should be")
    start = _start(rows, radixes)
    _warn_of_lost_values(rows, start)
    above = [_trimmed(row) for _, row in rows[:start] if not _is_spoilt_data(row, radixes)]
    if not above and rows[0][0] > 1:  # numpy and MATLAB write the names as a comment
        comment = _split(everything[rows[0][0] - 2].lstrip("#%/ "), delimiter)
        above = [comment] if len(comment) == width else []
    headings = headings_in(above, max(radixes) + 1)
    if delimiter == " " and len(headings) != width:  # names with spaces, or a title
        headings = [()] * (max(radixes) + 1)
    for index, names in enumerate(headings):
        if index not in radixes and says_time(Column(names, index, np.empty(0))):
            _warn(f"column {names[0]} holds no plain numbers, so the lines are taken as even steps")
    rows = _complete(rows[start:], width, max(radixes) + 1, len(headings))
    return [
        column_of(
            headings[i], i + 1, [(n, row[i]) for n, row in rows], stated_radix(headings[i]) or radix
        )
        for i, radix in radixes.items()
    ]


def _models(lines: list[str], length: int) -> list[str]:
    """Titles are at the top, so later lines show how the data is written; a row vector is long."""
    longest = max(lines, key=len)
    if 4 * len(longest) > length and len(lines) < FEWEST_ROWS:
        return [longest]
    later = lines[len(lines) // (4 if len(lines) > _SAMPLED else 2) :]
    # At random, since even steps could meet a periodic signal at one phase.
    return [later[i] for i in np.random.default_rng(0).permutation(len(later))[:_SAMPLED]]


def _radixes(models: list[list[str]]) -> dict[int, int]:
    """For the index of each column that holds mostly numbers."""
    found = {}
    for index, cells in enumerate(zip_longest(*models, fillvalue="")):
        radix = radix_of(set(cells) - {""})
        if sum(number_in(cell, radix) is not None for cell in cells) > len(cells) / 2:
            found[index] = radix
    return found


def _are_numbers(row: list[str], radixes: dict[int, int]) -> list[bool]:
    """The headings adc and dac are hexadecimal too."""
    is_heading = all(cell.lower() in ("adc", "dac", "") for cell in row)
    return [
        i < len(row) and not is_heading and number_in(row[i], radix) is not None
        for i, radix in radixes.items()
    ]


def _start(rows: list[_Row], radixes: dict[int, int]) -> int:
    """A row with a bad cell is still data, if that is one of many."""
    for index, (_, row) in enumerate(rows):
        numbers = _are_numbers(row, radixes)
        labels = [cell for cell in row if cell]
        counts_columns = any(labels == list(map(str, range(n, n + len(labels)))) for n in (0, 1))
        if counts_columns and len(labels) > 3 and not index:
            continue
        if np.mean(numbers) > (0.5 if numbers[0] else 0.9):
            return index
    raise UserError("holds no full line of numbers")


def _is_spoilt_data(row: list[str], radixes: dict[int, int]) -> bool:
    """As a simulator's first lines are, while its bus is still unknown."""
    return len(radixes) > 1 and number_in(row[0]) is not None


def _complete(rows: list[_Row], width: int, needed: int, named: int) -> list[_Row]:
    """A remark may follow the numbers. One more number may be the rest of 1,024."""
    if needed > 2 and len(_trimmed(rows[-1][1])) < needed and len(rows) > 1:
        _warn(f"line {rows[-1][0]} of the record is short, and is left out")
        rows = rows[:-1]
    for number, row in rows:
        if len(row) == width:
            continue
        beyond = row[needed] if len(row) > needed else ""
        is_named = needed < named and not re.fullmatch(r"\d{3}", beyond)
        if len(row) < needed or (number_in(beyond) is not None and not is_named):
            raise UserError(
                f"line {number} has {len(row)} values where others have {width}; "
                "keep only the numbers, with no thousands separators"
            )
    return rows


def _from_rows(rows: list[_Row], model: list[str]) -> list[Column]:
    """Each may start with its name."""
    model = _trimmed(model)
    radix = radix_of(set(model))
    radixes = {i: radix for i, cell in enumerate(model) if number_in(cell, radix) is not None}
    if not radixes:
        raise UserError(f"holds {' '.join(model)[:40]!r} where numbers should be")
    first = 1 if model[0].lower() in ("adc", "dac") else min(radixes)
    columns: list[Column] = []
    for number, row in ((number, _trimmed(row)) for number, row in rows):
        radix = radix_of(set(row[first:]))
        if columns or np.mean(_are_numbers(row, dict.fromkeys(radixes, radix))) > 0.9:
            if len(row) != len(model):
                raise UserError(f"line {number} has {len(row)} values, and others {len(model)}")
            cells = [(number, cell) for cell in row[first:]]
            columns.append(column_of(tuple(row[:first]), len(columns) + 1, cells, radix))
    return columns


def _warn_of_lost_values(rows: list[_Row], start: int) -> None:
    """Either may be harmless, but a lost sample puts a step in a sine's phase."""
    number, above = rows[start - 1]
    is_unit = start > 1 and above[0] == "-"
    if start and len(above) <= len(rows[start][1]) and _SPOILT.fullmatch(above[0]) and not is_unit:
        _warn(f"line {number} of the record is taken for a heading")
    steps = np.diff([number for number, _ in rows[start:]])
    if len(steps) and steps.max() > steps.min():
        _warn(f"line {rows[start + steps.argmax()][0] + 1} of the record holds no value")


def _warn(doubt: str) -> None:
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
        joined = re.sub(r"(?<=\d) (?=[fpnuµm]?s\b)", "", line.strip())  # 10 ns is one cell
        cells = [cell.strip('",;') for cell in re.split(r"[ \t]+", joined)]
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip().translate(_BLANKS) for cell in cells]


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]
