"""Which columns of a record hold its codes and its times, and which lines hold a sample."""

import re
from dataclasses import dataclass

import numpy as np

from readoutbench._analysis.measured import record_times as timing
from readoutbench._analysis.measured.record_cells import Column
from readoutbench._analysis.measured.record_headings import says, stem
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError, unknown

_MOST_NAMED = 8
_ALIKE = 0.1  # of the range, between the ends of two columns of readings
_FEW_VALUES = 16  # as a temperature or a status has


@dataclass(frozen=True, eq=False)
class Samples:
    readings: Array
    """There is a row for each line that holds a sample, and a column for each of `columns`."""
    columns: list[Column]
    clocks: list[Column]
    """The columns that hold times or sample numbers. The most informative comes first."""
    is_stepped: bool
    """Whether another column shows that the input rose or fell by one equal step per line."""


def named(columns: list[Column], variable: str) -> list[Column]:
    """Return one column by its name or its number, or several, as in 2:5 or a,b."""
    pattern = re.compile(rf"{re.escape(variable)}(\s*[(\[].*)?", re.IGNORECASE)  # adc[11:0] is adc
    found = [each for each in columns if each.name.lower() == variable.lower()]
    if found := found or [each for each in columns if any(map(pattern.fullmatch, each.headings))]:
        if len(found) > 1:
            raise which_of(found, "record")
        return found
    if span := re.fullmatch(r"(\d+)(?::(\d+|end))?", variable):
        first, last = int(span[1]), len(columns) if span[2] == "end" else int(span[2] or span[1])
        if 0 < first <= last <= len(columns):
            return [
                each for each in columns[first - 1 : last] if len(each.different) or not span[2]
            ]
    elif "," in variable:
        parts = (named(columns, part.strip()) for part in variable.split(","))
        return list(dict.fromkeys(column for part in parts for column in part))
    raise UserError(unknown("column", variable, (each.name for each in columns[:_MOST_NAMED])))


def which_of(columns: list[Column], wanted: str) -> UserError:
    names = ", ".join(column.name for column in columns[:_MOST_NAMED])
    return UserError(
        f"does not show which column holds the {wanted} ({names:.200}); name it with --variable, "
        "or pool several of one converter, as in --variable 2:5"
    )


def samples_in(columns: list[Column], chosen: list[Column]) -> tuple[Samples, list[str]]:
    """Return the samples, and a warning for each part of the file that was passed over."""
    numeric = [each for each in columns if is_numeric(each)]
    doubts = [
        f"column {each.name} holds no plain numbers, so the lines are taken as even steps"
        for each in columns
        if says(each, "time") and each not in numeric
    ]
    chosen = chosen or _codes_among(numeric)
    # Where each signal has its own X column, the others' times are not this one's.
    others = [each for each in numeric if each not in chosen]
    others = [c for c in others if not stem(c).endswith(" x") or c.number + 1 == chosen[0].number]
    _check_one_run([each for each in others if _may_be_time(each)], columns)
    has_sample = np.any([each.is_filled() for each in chosen], axis=0)
    if not has_sample.any():
        raise UserError(f"column {chosen[0].name} is empty; name the codes with --variable")
    doubts += _skipped(chosen[0], has_sample)
    _check_one_channel([each.only(has_sample) for each in columns if each not in chosen], chosen[0])
    chosen, others = ([each.only(has_sample) for each in part] for part in (chosen, others))
    readings = np.column_stack([each.whole() for each in chosen])
    axes = [each for each in others if _is_axis(each, chosen[0])]
    clocks = [each for each in axes if _may_be_time(each) or each.number == numeric[0].number]
    clocks.sort(key=lambda c: (not says(c, "time"), timing.is_exactly_even(np.sort(c.numbers()))))
    is_stepped = any(not _may_be_time(each) and timing.is_even(each.values) for each in axes)
    return Samples(readings, chosen, clocks, is_stepped), doubts


def is_numeric(column: Column) -> bool:
    return bool(2 * np.isfinite(column.values).sum() > column.is_filled().sum())


def _codes_among(columns: list[Column]) -> list[Column]:
    """Take the column that is headed as codes, or else the only one that can hold them."""
    if len(columns) == 1 and not timing.is_exactly_even(columns[0].values):
        return columns
    others = [each for each in columns if not _is_named_clock(each)]
    # Triggers and flags have two values, and volts have fractions.
    varied = [each for each in others if len(each.different) > 2 or stem(each) == "code"] or others
    whole = [each for each in varied if each.is_mostly_whole() or stem(each) == "code"]
    if not varied:
        raise which_of(columns, "codes")
    free = [each for each in varied if not _is_axis(each, varied[-1])]
    if pooled := _readings_among(whole, free):
        return pooled
    if any(says(each, "codes") for each in whole):
        found = [each for each in whole if says(each, "output")]
        found = [each for each in found if each in free] or found
        # Such a column may also hold what a DAC was given, or a status.
        if timing.is_exactly_even(found[0].values) or len(found[0].different) <= 2:
            found += [c for c in whole if c in free and len(c.different) > _FEW_VALUES]
    else:
        found = [each for each in whole if each in free]
        # With a line for each change, a ramp's codes rise as a time does.
        if not found and not all(timing.is_exactly_even(each.values) for each in columns):
            found = varied[-1:] if varied[-1] in whole else free
    if len(found) != 1:
        raise which_of(columns, "codes")
    return found


def _readings_among(columns: list[Column], free: list[Column]) -> list[Column]:
    """Return the columns whose names differ only in a number, unless that is a channel's."""
    if not columns or (says(last := columns[-1], "channel") and not says(last, "reading")):
        return []
    ends = last.different[[0, -1]]
    alike = [each for each in columns if stem(each) == stem(last)]
    alike = [c for c in alike if np.abs(c.different[[0, -1]] - ends).max() <= _ALIKE * np.ptp(ends)]
    if timing.is_exactly_even(alike[0].values) and not timing.is_exactly_even(last.values):
        alike = alike[1:]  # the level of the input, in the same units
    is_enough = len(alike) >= (2 if says(last, "reading") else 3)
    return alike if is_enough and set(free) & set(columns) <= set(alike) else []


def _skipped(column: Column, has_sample: Array) -> list[str]:
    if column.lines is None:
        return []
    lines = column.lines[has_sample]
    # A file may have an empty line after every line.
    step = max(np.diff(column.lines).min(initial=2), 1)
    skipped = np.setdiff1d(np.arange(column.lines[0], column.lines[-1] + 1, step), lines)
    more = f" and {len(skipped) - 1} more hold" if len(skipped) > 1 else " holds"
    return [
        f"line {n}{more} no sample; such lines are skipped, so check that no number is lost"
        for n in skipped[:1]
    ]


def _check_one_run(clocks: list[Column], columns: list[Column]) -> None:
    """Refuse a file in which the time starts again below a heading, as it holds several runs.

    A counter that only overflows is accepted.
    """
    headings_above = np.cumsum(~np.any([each.is_filled() for each in columns], axis=0))
    for clock in clocks:
        rows = np.flatnonzero(np.isfinite(clock.values))
        times = clock.values[rows]
        starts_again = (times[1:] <= times[:1]) & (np.sum(np.diff(times) > 0) > 0.9 * len(times))
        for row in rows[1:][starts_again & (np.diff(headings_above[rows]) > 0)][:1]:
            raise UserError(
                f"holds several runs, since column {clock.name} starts again at "
                f"{clock.place(row)}; save each run in a file of its own"
            )


def _check_one_channel(others: list[Column], codes: Column) -> None:
    for column in others:
        if column.cells is None or not says(column, "channel number"):
            continue
        count = len(set(column.cells) - {""})
        if 1 < count <= len(codes.different) / 4 and not re.search(r"\d", column.name):
            raise UserError(
                f"column {column.name} shows {count} converters, whose codes must not be mixed; "
                "save the lines of each in a file of its own"
            )


def _is_named_clock(column: Column) -> bool:
    """Tell whether the column is headed as a time, or is headed as a counter and counts.

    A heading such as n is not enough, because codes may have it too.
    """
    if not says(column, "counter"):
        return says(column, "time")
    values = column.values[np.isfinite(column.values)]
    return bool(4 * np.sum(np.diff(values) == 1) > 3 * len(values) or len({*values}) == len(values))


def _may_be_time(column: Column) -> bool:
    return stem(column) in ("", "sample", "x") or says(column, "time") or says(column, "counter")


def _is_axis(column: Column, codes: Column) -> bool:
    """Tell whether the column orders the lines, as a time or the level of the input does."""
    values, different = column.values[np.isfinite(column.values)], column.different
    if _is_named_clock(column) or len(different) <= max(len(values) / 2, 2):
        return _is_named_clock(column) and len(different) > 2
    if (np.diff(values) >= 0).all() or (np.diff(values) <= 0).all():
        return True
    if len(different) < len(column.values):
        return False
    # The lines are shuffled. Sorted, they must lie on a clock, or give a ramp's changes.
    tick = timing.clock_of(different) if _may_be_time(column) else None
    is_clocked = bool(tick and np.ptp(different) < 1.25 * tick * len(different))
    return is_clocked or timing.is_ramp_of_changes(codes.values[np.argsort(values), None])
