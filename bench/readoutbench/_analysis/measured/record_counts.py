"""Which columns of a histogram hold its codes and its counts."""

import numpy as np

from readoutbench._analysis.measured import record_headings as headings
from readoutbench._analysis.measured.record_cells import Column
from readoutbench._analysis.measured.record_columns import is_mostly_whole, several, whole
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError


def histogram_in(columns: list[Column], chosen: list[Column], bits: int) -> tuple[Array, Array]:
    """Codes, in any order and perhaps repeated, and the count of each."""
    others = [each for each in columns if each not in chosen]
    labels = _labels_among(others) if len(columns) > 1 else []
    chosen = chosen or _counts_among([each for each in columns if each not in labels], columns)
    counts = np.array([whole(each) for each in chosen])
    if counts.min() < 0:
        raise UserError(f"holds a count of {counts.min()}; for a list of codes, change --kind")
    if labels:
        return whole(_nearest(labels, chosen[0])), counts.sum(axis=0)
    if _is_dense(chosen[0]) and len(set(counts[0])) == counts.shape[1]:
        raise UserError("holds each code once, and no counts; save the counts beside them")
    if counts.shape[1] != 1 << bits:
        raise UserError(
            f"holds {counts.shape[1]} counts, and {bits} bits have {1 << bits} codes; save a count "
            f"for each, as from histcounts(codes, 0:{1 << bits}), or columns headed code and count"
        )
    return np.arange(1 << bits), counts.sum(axis=0)


def _labels_among(columns: list[Column]) -> list[Column]:
    """Those that may hold the codes. Sorted counts are in order too, but leave wide gaps."""
    columns = [each for each in columns if not headings.says_counts(each) or _is_dense(each)]
    return (
        [each for each in columns if headings.says_codes(each) and is_mostly_whole(each)]
        or [each for each in columns if _is_dense(each)]
        or [each for each in columns if _is_ordered(each.values)]
    )


def _counts_among(others: list[Column], columns: list[Column]) -> list[Column]:
    """Shares, row numbers and running totals may stand beside them."""
    others = [each for each in others if is_mostly_whole(each)] or others
    for likely in (
        [each for each in others if headings.says_counts(each) and not _is_dense(each)],
        others,
        [each for each in others if not (_is_dense(each) or (np.diff(each.values) >= 0).all())],
    ):
        if len(likely) == 1:
            return likely
    raise several(columns, "counts")


def _nearest(labels: list[Column], counts: Column) -> Column:
    """A table may start with its own row numbers."""
    labels = [each for each in labels if not headings.says_counter(each)] or labels
    nearest = min(labels, key=lambda each: abs(each.number - counts.number))
    for rival in labels:
        if rival.number > counts.number > nearest.number and np.ptp(rival.values - nearest.values):
            raise UserError(
                f"does not show whether column {nearest.name} or {rival.name} holds the codes; "
                "head that column with the word code"
            )
    return nearest


def _is_dense(column: Column) -> bool:
    """Nearly every whole number of its range occurs, and none much more often than others."""
    values = column.values[np.isfinite(column.values)]
    different, repeats = np.unique(values, return_counts=True)
    if len(different) < 4 or not is_mostly_whole(column):
        return False
    is_flat = repeats.max() == 1 or (repeats.max() <= 4 and np.median(repeats) == repeats.max())
    return bool(is_flat and np.ptp(different) < 2 * len(different))


def _is_ordered(values: Array) -> bool:
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())
