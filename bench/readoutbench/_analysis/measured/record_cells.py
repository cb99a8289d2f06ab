"""The numbers in a column of text: decimal, hexadecimal or binary, or times with a unit."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from readoutbench._base.arrays import Array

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
    """Its name, and then its unit or its radix."""
    number: int
    values: Array
    """NaN where a cell holds no number."""
    doubt: str = ""
    """Why it must not be taken as codes or counts."""
    radix: int = 10

    @property
    def name(self) -> str:
        return self.headings[0] if self.headings else str(self.number)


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


def radix_of(cells: Collection[str]) -> int:
    """As far as the different cells of a column show it. One slip of the hand does not."""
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


def column_of(
    headings: tuple[str, ...], number: int, cells: list[tuple[int, str]], radix: int
) -> Column:
    """Each cell comes with its line. A fault matters only if the column is used."""
    lines = {cell: line for line, cell in reversed(cells)}
    numbers = {cell: number_in(cell, radix) for cell in lines}
    values = np.array([numbers[cell] for _, cell in cells], float)
    doubt = ""
    if bad := [(lines[cell], cell) for cell, value in numbers.items() if value is None]:
        line, cell = min(bad)
        doubt = f"line {line} holds {cell!r:.40}; put a plain number there"
    elif grouped := _perhaps_thousands(numbers):
        line, cell = min((lines[cell], cell) for cell in grouped)
        doubt = f"line {line} holds {cell}; save whole numbers, with no thousands separators"
    return Column(headings, number, values, doubt, radix)


def _perhaps_thousands(numbers: dict[str, float | None]) -> list[str]:
    """2.000 is two among other fractions, and may be two thousand among plain numbers."""
    grouped = {cell for cell in numbers if _GROUPED.fullmatch(cell)}
    others = numbers.keys() - grouped
    if grouped and any(cell.lstrip("-+−").isdigit() for cell in others):
        return [] if any(math.modf(numbers[cell] or 0)[0] for cell in others) else list(grouped)
    return []
