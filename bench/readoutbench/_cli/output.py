"""Results on standard output, as tables or JSON; everything else on standard error."""

import json
import math
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Literal

from readoutbench._base.errors import TechniqueError, UserError, describe_with_line
from readoutbench._runner import progress

_LONG, _NARROWEST, _IN_A_PIPE = 24, 12, 100


class _Styled(float):
    """This number carries the format of its column."""

    style = ""


def print_json(data: Any) -> None:
    """Print strict JSON: a missing value is null, and infinity is the string "Infinity"."""
    print(json.dumps(_plain(data), indent=2, allow_nan=False))


def alike(rows: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Give all rows the same keys, which MATLAB's `jsondecode` needs to make a struct array."""
    keys = dict.fromkeys(key for row in rows for key in row)
    return [keys | dict(row) for row in rows]


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[Any]], *, title: str | None = None
) -> None:
    """Print a table. Numbers are rounded and aligned right; text is never read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [_plain(list(row)) for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    texts = [[_cell(value) for value in row] for row in cells]
    # Columns of names and figures are not wrapped, as long as wrapping the sentences makes room.
    columns = list(zip(headings, *texts, strict=True))
    whole = [all(len(text) <= _LONG and " " not in text for text in each[1:]) for each in columns]
    needed = [
        max(map(len, each)) if w else _NARROWEST for each, w in zip(columns, whole, strict=True)
    ]
    fits = sum(needed) + 2 * (len(columns) - 1) <= output_width()
    for index, heading in enumerate(headings):
        numeric = any(isinstance(row[index], int | float) for row in cells)
        justify: Literal["right", "left"] = "right" if numeric else "left"
        no_wrap = fits and whole[index]
        table.add_column(Text(heading), justify=justify, no_wrap=no_wrap, overflow="fold")
    for row in texts:
        table.add_row(*map(Text, row))
    console = Console(width=output_width())
    if title:
        console.print(Text(printable(title), "bold"))
    console.print(table, "")


def print_columns(columns: Mapping[str, Sequence[Any]], title: str | None = None) -> None:
    """Print a table in which each column holds one quantity, and so has one precision."""
    rows = zip(*map(_to_one_precision, columns.values()), strict=True)
    print_table(list(columns), rows, title=title)


def _to_one_precision(column: Sequence[Any]) -> list[Any]:
    """Format a column to four digits of its largest number, and at least two of its smallest."""
    sizes = [abs(each) for each in column if isinstance(each, float) and 0 < abs(each) < math.inf]
    if not sizes:
        return list(column)
    largest, smallest = (math.floor(math.log10(each(sizes))) for each in (max, min))
    decimals = max(3 - largest, min(1 - smallest, 4), 0)

    def styled(value: float) -> _Styled:
        number = _Styled(value)
        number.style = ".3e" if largest < -3 else f".{decimals}f"
        return number

    return [styled(each) if isinstance(each, float) else each for each in column]


def output_width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _IN_A_PIPE


@contextmanager
def reporting_errors_of(technique: str) -> Iterator[None]:
    """Report an error in a converter's code as its failure, and not as the user's mistake."""
    try:
        yield
    except TechniqueError as error:
        raise UserError(describe_with_line(error)) from error
    except UserError:
        raise
    except Exception as error:
        notify(f"error: {technique} failed: {describe_with_line(error)}; try readoutbench check")
        raise SystemExit(1) from error


def progress_bar() -> AbstractContextManager[progress.Progress]:
    return progress.progress_bar(
        lambda doing, done, total: notify(f"{doing}: {total} tasks") if done == 1 else None
    )


def print_figures(figures: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(figures)
    else:
        print_table(["figure", "value"], figures.items())


def notify(message: str) -> None:
    print(printable(message), file=sys.stderr)


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, _Styled):
        return f"{value:{value.style}}"
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    return "" if value is None else printable(str(value))


def printable(text: str) -> str:
    """Replace control characters, so that names from others' files cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "\N{REPLACEMENT CHARACTER}" for c in text)


def _plain(value: Any) -> Any:
    if hasattr(value, "to_dict") and hasattr(value, "columns"):
        value = value.to_dict("records")
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    return None if type(value).__name__ == "NAType" else value
