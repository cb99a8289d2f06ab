"""The rows above a record's numbers, and what their words say about a column."""

import re
from itertools import zip_longest

from readoutbench._analysis.measured.record_cells import Column, number_in

_RADIXES = {"hex": 16, "hexadecimal": 16, "octal": 8, "binary": 2}
_UNIT = re.compile(
    r"[(\[].*[)\]]|-|[fpnuµμm\ufffd]?[sV]|(?i:sec(ond)?s?|volts?|lsbs?|dn|adu|(radix|units?)\b.*"
    rf"|(un)?signed( decimal)?|dec(imal)?|{'|'.join(_RADIXES)})"
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[^\W\d_a-z]+(?![a-z])")
_TIME = re.compile(r"(.* )?(time(stamp)?s?|zeit)( .*)?|(t|[fpnum]?s|sec|seconds?)( \w{1,3})?|.+ x")
_COUNTER = re.compile(
    r"[nik]|no|nr|row|line|(sample )?(index|idx|number|num|no|nr|id)|ticks?|cycles?|unnamed"
    r"|sample in \w+|seq(uence)?"
)
_CODE = re.compile(r"(\w+ )?(codes?|bins?)( \w+)?|values?|dout|dn|adu")
_COUNT = re.compile(r"(\w+ )?(counts?|hits|occurrences|freq(uency)?)( \w+)?|n|hist(ogram)?")
_CHANNEL = re.compile(r"\b(ch|chan|channel|adc|lane|col|column|chip|die|dut|core|slice)\b")
_READING = re.compile(r"\b(r|read(ing)?|rep(eat)?|sample|take|trial|run|meas(urement)?)\b")


def headings_in(above: list[list[str]], width: int) -> list[tuple[str, ...]]:
    """For each column, its name, and then the other words above it, such as a unit or a radix."""
    top = len(above) - 1
    while top > 0 and _holds_units(above[top]) and _holds_names(above[top - 1], width):
        top -= 1
    rows = above[top:] if above and (len(above[top]) >= width or top < len(above) - 1) else []
    if len(rows) == 1 and top > 0 and width > 1 and _holds_names(above[top - 1], len(rows[0])):
        rows.append(above[top - 1])  # a title, or the names above units that are unknown here
    columns = [tuple(filter(None, cells)) for cells in zip_longest(*rows, fillvalue="")]
    return columns + [()] * (width - len(columns))


def stated_radix(headings: tuple[str, ...]) -> int | None:
    """A name such as `offset binary` tells the coding and not the digits, so only hex counts."""
    for heading in headings:
        words = {word.lower() for word in _WORD.findall(heading)}
        # But not in hex2dec, nor in a title's sentence.
        if words & {"hex", "hexadecimal"} and not words & {"dec", "decimal"} and len(words) < 4:
            return 16
    below = (heading.lower().rpartition("radix")[2].strip(" -:=()[]") for heading in headings[1:])
    return next((_RADIXES[word] for word in below if word in _RADIXES), None)


def is_named(column: Column, name: str) -> bool:
    """`adc` names adc[11:0] too."""
    bare = (re.sub(r"\s*[(\[].*", "", heading) for heading in column.headings[:1])
    return name.lower() in map(str.lower, (*column.headings, *bare))


def stem(column: Column) -> str:
    """The words of its name, without numbers. It is empty where the name says nothing."""
    words = " ".join(_WORD.findall(column.headings[0])).lower() if column.headings else ""
    return "" if words == "var" else words


def says_time(column: Column) -> bool:
    has_unit = any(re.fullmatch(r"\W*[fpnuµμm]?s\W*", unit) for unit in column.headings[1:])
    return has_unit or (bool(_TIME.fullmatch(stem(column))) and not _is_numbered(column))


def says_counter(column: Column) -> bool:
    return bool(_COUNTER.fullmatch(stem(column)))


def says_codes(column: Column) -> bool:
    return bool(_CODE.fullmatch(stem(column))) and not says_counts(column)


def says_counts(column: Column) -> bool:
    return bool(_COUNT.fullmatch(stem(column))) and "cum" not in stem(column)


def says_channel(column: Column) -> bool:
    return bool(_CHANNEL.search(stem(column))) and not says_reading(column)


def says_reading(column: Column) -> bool:
    return bool(_READING.search(stem(column)))


def _is_numbered(column: Column) -> bool:
    """As s1 and s2 are, which head samples and not seconds."""
    return bool(re.fullmatch(r"[st]_?\d+", column.name, re.IGNORECASE))


def _holds_units(row: list[str]) -> bool:
    return any(map(_UNIT.fullmatch, row))


def _holds_names(row: list[str], width: int) -> bool:
    return len(row) >= width and all(number_in(cell) is None for cell in row)
