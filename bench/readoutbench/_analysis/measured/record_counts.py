"""Which columns of a histogram hold its codes and its counts."""

import numpy as np

from readoutbench._analysis.measured.record_cells import Column
from readoutbench._analysis.measured.record_columns import is_numeric, which_of
from readoutbench._analysis.measured.record_headings import says
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError


def histogram_in(columns: list[Column], chosen: list[Column], bits: int) -> tuple[Array, Array]:
    """Return the codes, in any order and perhaps repeated, and the count of each."""
    columns = [each for each in columns if is_numeric(each) or each in chosen]
    rows = np.any([each.is_filled() for each in columns], axis=0)
    kept = {each: each.only(rows) for each in columns}
    columns, chosen = list(kept.values()), [kept[each] for each in chosen]
    labels = _labels_among([c for c in columns if c not in chosen]) if len(columns) > 1 else []
    if not chosen:
        # Shares, row numbers and running totals may stand beside the counts.
        chosen = [each for each in columns if each not in labels]
        chosen = [each for each in chosen if each.is_mostly_whole()] or chosen
        chosen = [each for each in chosen if not _is_dense(each)] or chosen
        chosen = [each for each in chosen if says(each, "counts")] or chosen
        chosen = [each for each in chosen if (np.diff(each.values) < 0).any()] or chosen
        if len(chosen) != 1:
            raise which_of(columns, "counts")
    counts = np.array([each.whole() for each in chosen])
    if counts.min() < 0:
        raise UserError(f"holds a count of {counts.min()}; for a list of codes, change --kind")
    if labels:
        # Row numbers come first, so the codes are the last such column before the counts.
        before = [each for each in labels if each.number < chosen[0].number][-1:]
        after = [each for each in labels if each.number > chosen[0].number][:1]
        if before and after and np.ptp(before[0].values - after[0].values):
            raise UserError(
                "does not show which column holds the codes; give that column the heading code"
            )
        return (before or after)[0].whole(), counts.sum(axis=0)
    if _is_dense(chosen[0]) and len(set(counts[0])) == counts.shape[1]:
        raise UserError("holds each code once, and no counts; save the counts beside them")
    if counts.shape[1] != 1 << bits:
        raise UserError(
            f"holds {counts.shape[1]} counts, and {bits} bits have {1 << bits} codes; save a count "
            f"for each code, as from histcounts(codes, 0:{1 << bits}), or save two columns headed "
            "code and count"
        )
    return np.arange(1 << bits), counts.sum(axis=0)


def _labels_among(columns: list[Column]) -> list[Column]:
    """Return the columns that may hold the codes. Sorted counts rise too, but leave wide gaps."""
    columns = [each for each in columns if not says(each, "counts") or _is_dense(each)]
    labels = (
        [each for each in columns if says(each, "bins") and each.is_mostly_whole()]
        or [each for each in columns if _is_dense(each)]
        or [each for each in columns if set(np.sign(np.diff(each.values))) in ({1}, {-1})]
    )
    return [each for each in labels if not says(each, "counter")] or labels


def _is_dense(column: Column) -> bool:
    """Tell whether nearly every whole number in the column's range occurs, about equally often."""
    different, repeats = np.unique(column.values[np.isfinite(column.values)], return_counts=True)
    if len(different) < 4 or not column.is_mostly_whole():
        return False
    return bool(np.median(repeats) == repeats.max() <= 4 and np.ptp(different) < 2 * len(different))
