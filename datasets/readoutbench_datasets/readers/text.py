"""Matrices as text: CSV, and what `writematrix`, `dlmwrite` and `save -ascii` write."""

import re
from itertools import islice, pairwise

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import warn
from readoutbench_datasets.readers.planes import are_frames
from readoutbench_datasets.readers.table import Row, Table, are_counting, find_table, is_number

_TABLE_SUFFIXES = (".csv", ".tsv")
_PREVIEW = 1 << 20
# Decimal commas, typographic minus signs, and the blanks and ticks that can only group digits.
_PLAIN = str.maketrans(",−", ".-", "\u00a0\u202f'")
_THOUSANDS = re.compile(r"[1-9]\d?[.,]\d{3}")


def _recognises(file: rb.ImageFile) -> bool:
    try:
        preview = file.text(_PREVIEW)
        if re.search(r"[\x00-\x08\x0e-\x19]", preview):
            raise rb.UserError("is not text; save it as CSV")
        table = find_table(preview if len(preview) < _PREVIEW else preview.rpartition("\n")[0])
        if all(len(row.cells) == 1 for row in islice(table.rows(), 3)) and not file.options.shape:
            raise rb.UserError(
                "is a list of numbers; if they are pixels, pass --shape ROWSxCOLUMNS"
            )
    except rb.UserError:
        if file.suffix in _TABLE_SUFFIXES:
            raise
        return False
    if file.suffix in _TABLE_SUFFIXES:
        return True
    # Under any other name, a note with some figures in it must not pass for a damaged matrix.
    rows = list(islice(table.rows(), 3))
    return len(rows) > 1 and all(
        len(row.cells) == len(rows[0].cells) and all(map(is_number, row.cells)) for row in rows
    )


def _read(file: rb.ImageFile) -> rb.Samples:
    table = find_table(file.text())
    width = len(next(islice(table.rows(), min(1, len(table.lines) - 1), None)).cells)
    file.check_size(len(table.lines), width)
    top, left = _labels(table, file)
    values = np.empty((len(table.lines) - top, width - left))
    for target, row in zip(values, islice(table.rows(), top, None), strict=True):
        numbers = _numbers(row, left)
        if len(row.cells) != width:
            raise rb.UserError(
                f"line {row.line} has {len(row.cells)} values where others have {width}; "
                "give every row the same number"
            )
        target[:] = numbers
    if values.size and values.max() < 1000:
        _check_thousands(table, top, left, is_analog=file.options.white is not None)
    if (shape := file.options.shape) and 1 in values.shape:
        if values.size % (shape[0] * shape[1]):
            raise rb.UserError(f"holds {values.size} numbers, which do not fit --shape; check it")
        return rb.Samples(values.reshape(-1, *shape)[file.page_index])
    blocks = _blocks(table, top)
    if blocks > 1 and are_frames(file, 1):
        return rb.Samples(np.split(values, blocks)[file.page_index])
    if blocks > 1:
        warn(file, f"its {blocks} blocks of rows are joined; --planes frames makes each a page")
    return rb.Samples(values)


def _count_pages(file: rb.ImageFile) -> int:
    shape = file.options.shape
    if not (shape or are_frames(file, 1)):
        return 1  # without parsing it
    table = find_table(file.text())
    top, left = _labels(table, file)
    sides = len(table.lines) - top, len(next(table.rows()).cells) - left
    if shape and 1 in sides:
        return max(sides[0] * sides[1] // (shape[0] * shape[1]), 1)
    return _blocks(table, top) if are_frames(file, 1) else 1


def _blocks(table: Table, top: int) -> int:
    """Count the matrices of equal height that empty lines or comments separate."""
    gaps = [after - before for (before, _), (after, _) in pairwise(table.lines[top:])]
    usual = min(gaps, default=1)
    starts = [0, *(row for row, gap in enumerate(gaps, 1) if gap > usual), len(gaps) + 1]
    heights = {end - start for start, end in pairwise(starts)}
    return len(starts) - 1 if len(heights) == 1 else 1


def _labels(table: Table, file: rb.ImageFile) -> tuple[int, int]:
    """Return how many rows at the top and columns at the left are labels: 0 or 1 of each."""
    if labels := file.options.labels:
        return int(labels in ("row", "both") and not table.heading), int(
            labels in ("column", "both")
        )
    rows = [row.cells for row in islice(table.rows(), 2)]
    if len(rows[0]) < 2:
        return 0, 0
    columns = list(zip(*([*row.cells, ""][:2] for row in table.rows()), strict=False))
    corner, across, down = rows[0][0], rows[0], columns[0]
    has_row_names = not is_number(corner) and are_counting(down)
    if table.heading:
        return 0, int(has_row_names or not are_counting(table.heading))
    if len(rows) < 2:
        return 0, 0
    if has_row_names:
        return 0, 1
    is_framed = are_counting(across[1:]) and are_counting(down[1:])
    if is_framed and not is_number(corner):
        return 1, 1
    # Bare numbers that count up may be labels or pixels, unless the next row or column does too.
    top = len(across) > 2 and are_counting(across) and across != rows[1]
    left = len(down) > 2 and are_counting(down) and down != columns[-1]
    if (top and left) or (is_framed and min(len(across), len(down)) > 3):
        raise _may_be_labels(file, "row and column", "both")
    if top or left:
        side = "row" if top else "column"
        raise _may_be_labels(file, side, side)
    return 0, 0


def _may_be_labels(file: rb.ImageFile, place: str, option: str) -> rb.UserError:
    return file.needs(
        f"its first {place} may be labels, counting up in ones; "
        f"pass --labels {option} to drop them, or --labels none if they are pixels",
        labels=option,
    )


def _numbers(row: Row, left: int) -> list[float]:
    numbers = []
    for column, cell in enumerate(row.cells[left:], left + 1):
        try:
            numbers.append(float(cell.translate(_PLAIN)))
        except ValueError:
            what = f"holds {cell!r:.40}" if cell else "is empty"
            labels = ", or drop labels with --labels" if column == 1 else ""
            raise rb.UserError(
                f"line {row.line}, column {column} {what}; put a plain number there{labels}"
            ) from None
    return numbers


def _check_thousands(table: Table, top: int, left: int, *, is_analog: bool) -> None:
    """Refuse numbers such as 1.024, which may mean a fraction or one thousand and twenty-four."""
    example, has_plain, has_fraction = "", False, False
    for row in islice(table.rows(), top, None):
        for cell in row.cells[left:]:
            if cell.isdigit():
                has_plain = True
            elif not _THOUSANDS.fullmatch(cell):
                return
            else:
                example = example or f"line {row.line} holds {cell}"
                has_fraction |= not cell.endswith("000")
    if example and (has_plain or has_fraction) and not is_analog:
        raise rb.UserError(
            f"{example}, which may be a fraction or have a thousands separator; "
            "save it without separators, or pass --white if these are fractions"
        )


CSV = rb.Reader(
    name="csv",
    summary="a matrix as text, separated by commas, semicolons, tabs or spaces",
    recognises=_recognises,
    count_pages=_count_pages,
    read=_read,
)
