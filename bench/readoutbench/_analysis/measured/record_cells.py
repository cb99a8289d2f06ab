"""The numbers in a column of text: decimal, hexadecimal or binary, or times with a unit."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError

_DECIMAL = r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?"
_NUMBER = re.compile(rf"{_DECIMAL}|[-+−]?(nan|inf)", re.IGNORECASE)
_TIME = re.compile(rf"(?P<number>{_DECIMAL}) ?(?P<unit>[fpnuµμm]s?|s)")
_PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "m": 1e-3, "s": 1} | dict.fromkeys("uµμ", 1e-6)
_MARKED = {
    16: re.compile(r"(?:0x|\$|\d*'?h)([\da-f]+)|([\da-f]+)h", re.IGNORECASE),
    2: re.compile(r"(?:0b|\d*'b)([01]+)", re.IGNORECASE),
}
_DIGITS = {16: re.compile(r"[\da-f]+", re.I), 8: re.compile("[0-7]+"), 2: re.compile("[01]+")}
_MOST_DIGITS = 64
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = str.maketrans(",−", ".-", "'")


@dataclass(frozen=True, eq=False)
class Column:
    headings: tuple[str, ...]
    """The column's name comes first, and then its unit or its radix."""
    number: int
    values: Array
    """A cell that holds no number has the value NaN."""
    cells: Array | None = None
    lines: Array | None = None
    radix: int = 10

    @property
    def name(self) -> str:
        return self.headings[0] if self.headings else str(self.number)

    @cached_property
    def different(self) -> Array:
        return np.unique(self.values[np.isfinite(self.values)])

    def place(self, row: int) -> str:
        return f"sample {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def only(self, rows: Array) -> "Column":
        cells, lines = (each if each is None else each[rows] for each in (self.cells, self.lines))
        return replace(self, values=self.values[rows], cells=cells, lines=lines)

    def is_filled(self) -> Array:
        return np.ones(len(self.values), bool) if self.cells is None else self.cells != ""

    def refuse(self, is_wrong: Array, advice: str) -> None:
        """Raise an error that names the first wrong cell, if there is one."""
        for row in np.flatnonzero(is_wrong)[:1]:
            cell = f"{self.values[row]:g}" if self.cells is None else repr(self.cells[row])
            raise UserError(f"{self.place(row)} holds {cell:.40} in column {self.name}; {advice}")

    def numbers(self) -> Array:
        self.refuse(~np.isfinite(self.values), "put a plain number there")
        return self.values

    def has_thousands(self) -> Array:
        """Mark cells such as 2.000, which may mean two thousand if the others are plain digits."""
        cells = set() if self.cells is None else set(self.cells)
        grouped = set(filter(_GROUPED.fullmatch, cells))
        others = [cell.lstrip("-+−") for cell in cells - grouped if cell]
        if self.cells is None or not (grouped and others and all(map(str.isdigit, others))):
            return np.zeros(len(self.values), bool)
        return np.array([cell in grouped for cell in self.cells])

    def is_mostly_whole(self) -> bool:
        values = self.values[np.isfinite(self.values)]
        return bool(4 * np.sum(values % 1 == 0) > 3 * len(values) or self.has_thousands().any())

    def whole(self) -> Array:
        self.refuse(self.has_thousands(), "save whole numbers, with no thousands separators")
        is_wrong = (self.numbers() % 1 != 0) | (np.abs(self.values) >= 2**62)
        self.refuse(
            is_wrong, "codes and counts are whole numbers, so do not save volts or fractions"
        )
        return self.values.astype(np.int64)


def number_in(cell: str, radix: int = 10) -> float | None:
    if radix != 10:
        marked = _MARKED[radix].fullmatch(cell) if radix in _MARKED else None
        digits = marked[marked.lastindex or 0] if marked else cell
        is_word = len(digits) <= _MOST_DIGITS and _DIGITS[radix].fullmatch(digits)
        return float(int(digits, radix)) if is_word else None
    if _NUMBER.fullmatch(plain := cell.replace("'", "")):
        return float(plain.translate(_PLAIN))
    if time := _TIME.fullmatch(cell):
        return float(time["number"].translate(_PLAIN)) * _PREFIXES[time["unit"][0]]
    return None


def numbers_in(cells: Sequence[str], radix: int) -> Array:
    # A million samples are a few thousand different codes, so each is parsed once.
    numbers = {cell: number_in(cell, radix) for cell in set(cells)}
    return np.array([numbers[cell] for cell in cells], float)


def radix_of(cells: Collection[str]) -> int:
    """Return the radix that most of a column's different cells show, ignoring a few typos."""
    for radix in 2, 16:
        if sum(bool(_MARKED[radix].fullmatch(cell)) for cell in cells) > len(cells) * 3 / 4:
            return radix
    words = [cell for cell in cells if _DIGITS[16].fullmatch(cell)]
    if len(words) <= len(cells) * 3 / 4:
        return 10
    if len(words) > 4 and len(set(map(len, words))) == 1 and not "".join(words).strip("01"):
        return 2
    lettered = sum(not _NUMBER.fullmatch(word) for word in words)
    return 16 if lettered > max(len(cells) / 8, 2) and not "".join(words).isalpha() else 10
