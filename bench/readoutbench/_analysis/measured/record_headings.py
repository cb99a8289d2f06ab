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
_OUTPUT = r"(adc|codes?|counts?|d?out|output|raw|data|value|result|reading|measured|digital|lsb)"
_CHANNEL = r"(ch|chan|channel|kanal|adc|lane|col|column|chip|die|dut|device|sensor|core|slice)"
_MEANINGS = {
    "time": r"(.* )?(time(stamp)?s?|zeit)( .*)?|(t|[fpnum]?s|sec|seconds?)( \w{1,3})?|.+ x",
    "counter": r"[nik]|no|nr|row|line|(sample )?(index|idx|number|num|no|nr|id)|ticks?|cycles?"
    r"|unnamed|sample in \w+|seq(uence)?",
    "codes": rf"({_OUTPUT} |v )*(codes?|adc|dout)( {_OUTPUT}| hex| dec| y)*",
    "output": rf"(.* )?{_OUTPUT}( .*)?|hits",
    "bins": r"(?!.*count)((\w+ )?(codes?|bins?)( \w+)?|values?|dout|dn|adu)",
    "counts": r"(?!.*cum)((\w+ )?(counts?|hits|occurrences|freq(uency)?)( \w+)?|n|hist(ogram)?)",
    "channel": rf"(.* )?{_CHANNEL}( .*)?",
    "channel number": rf"(adc )?{_CHANNEL}( (id|no|nr|number|name|index))?",
    "reading": r"(.* )?(r|read(ing)?|rep(eat)?|sample|take|trial|run|meas(urement)?)( .*)?",
}


def says(column: Column, meaning: str) -> bool:
    if meaning == "time":
        if any(re.fullmatch(r"\W*[fpnuµμm]?s\W*", unit) for unit in column.headings[1:]):
            return True
        if re.fullmatch(r"[st]_?\d+", column.name, re.IGNORECASE):  # s1 and s2 head samples
            return False
    return bool(re.fullmatch(_MEANINGS[meaning], stem(column)))


def stem(column: Column) -> str:
    """Return the words of the column's name without its numbers, or "" if it says nothing."""
    words = " ".join(_WORD.findall(column.headings[0])).lower() if column.headings else ""
    return "" if words == "var" else words


def headings_in(above: list[list[str]], width: int) -> list[tuple[str, ...]]:
    """Return each column's name, followed by the other words above it, such as its unit."""

    def holds_names(index: int) -> bool:
        return len(above[index]) >= width and all(number_in(c) is None for c in above[index])

    top = len(above) - 1
    while top > 0 and any(map(_UNIT.fullmatch, above[top])) and holds_names(top - 1):
        top -= 1
    rows = above[top:] if above and len(above[top]) >= width else []
    if len(rows) == 1 and top > 0 and width > 1 and holds_names(top - 1):
        rows.append(above[top - 1][: len(rows[0])])  # a title, or names above unknown units
    return [tuple(filter(None, cells)) for cells in zip_longest(*rows, fillvalue="")]


def stated_radix(headings: tuple[str, ...]) -> int | None:
    """Return the radix that the headings state.

    In a column's name only hex counts, since `offset binary` names the coding and not the digits.
    """
    for heading in headings:
        words = {word.lower() for word in _WORD.findall(heading)}
        # But not in hex2dec, nor in a title's sentence.
        if words & {"hex", "hexadecimal"} and not words & {"dec", "decimal"} and len(words) < 4:
            return 16
    below = (heading.lower().rpartition("radix")[2].strip(" -:=()[]") for heading in headings[1:])
    return next((_RADIXES[word] for word in below if word in _RADIXES), None)
