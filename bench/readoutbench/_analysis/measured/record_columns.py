"""Which columns of a record hold its codes, and which tell when they were taken."""

import re
from dataclasses import dataclass

import numpy as np

from readoutbench._analysis.measured import record_headings as headings
from readoutbench._analysis.measured.record_cells import Column
from readoutbench._analysis.measured.record_times import (
    clock_of,
    is_even,
    is_exactly_even,
    is_ramp_of_changes,
)
from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError, unknown

_MOST_NAMED = 8
_ALIKE = 0.1  # of the range, between the ends of two columns of readings


@dataclass(frozen=True, eq=False)
class Samples:
    readings: Array
    """A row for each line of the file, and a column for each of `columns`."""
    columns: list[Column]
    clocks: list[Column]
    """Times or sample numbers, the most telling first."""
    is_stepped: bool
    """Another column shows that the input took one even step a line."""


def named(columns: list[Column], variable: str) -> list[Column]:
    """One column by its name or its number, or several, as in 2:5 or a,b."""
    for column in columns:
        if variable.lower() == column.name.lower():
            return [column]
    if found := [each for each in columns if headings.is_named(each, variable)]:
        if len(found) > 1:
            raise several(found, "record")
        return found
    if span := re.fullmatch(r"(\d+)(?::(\d+|end))?", variable):
        last = columns[-1].number if span[2] == "end" else int(span[2] or span[1])
        found = [each for each in columns if int(span[1]) <= each.number <= last]
        if found and len(found) == last - int(span[1]) + 1:
            return found
    elif "," in variable:
        parts = (named(columns, part.strip()) for part in variable.split(","))
        return list(dict.fromkeys(column for part in parts for column in part))
    raise UserError(unknown("column", variable, (each.name for each in columns[:_MOST_NAMED])))


def samples_in(columns: list[Column], chosen: list[Column]) -> Samples:
    chosen = chosen or _codes_among(columns)
    readings = np.column_stack([whole(each) for each in chosen])
    others = [each for each in columns if each not in chosen]
    axes = [each for each in others if _is_axis(each) or _orders_changes(each, readings)]
    clocks = [each for each in axes if _may_be_time(each) or each is columns[0]]
    clocks.sort(
        key=lambda each: (not headings.says_time(each), is_exactly_even(np.sort(each.values)))
    )
    for clock in clocks:
        if np.isfinite(clock.values).all() and (not clock.doubt or _runs_one_way(clock.values)):
            continue
        raise UserError(clock.doubt or f"column {clock.name} holds NaN or infinity as a time")
    is_stepped = any(not _may_be_time(each) and is_even(each.values) for each in axes)
    return Samples(readings, chosen, clocks, is_stepped)


def whole(column: Column) -> Array:
    if column.doubt:
        raise UserError(column.doubt)
    values = column.values
    with np.errstate(invalid="ignore"):
        codes = values.astype(np.int64)
    if len(wrong := np.flatnonzero(codes != values)):
        raise UserError(
            f"value {wrong[0] + 1} is {values[wrong[0]]:g}; "
            "codes and counts are whole numbers, so save those and not volts or shares"
        )
    return codes


def is_mostly_whole(column: Column) -> bool:
    """A column with a few faults is still the one that is meant, and its faults are told."""
    return "thousands" in column.doubt or np.mean(column.values == np.rint(column.values)) > 0.75


def several(columns: list[Column], wanted: str) -> UserError:
    names = ", ".join(column.name for column in columns[:_MOST_NAMED])
    return UserError(
        f"does not show which column holds the {wanted} ({names:.200}); name it with --variable, "
        "or pool several of one converter, as in --variable 2:5"
    )


def _codes_among(columns: list[Column]) -> list[Column]:
    unclaimed = [each for each in columns if len(columns) == 1 or not _is_named_as_time(each)]
    # Triggers and flags have two values, and volts have a name.
    varied = [each for each in unclaimed if len(_different(each)) > 2]
    varied = [each for each in varied if is_mostly_whole(each) or not headings.stem(each)] or varied
    if readings := _readings_among(varied):
        return readings
    others = [each for each in varied if not _is_axis(each)]
    if len(varied) == 2 and _orders_changes(varied[0], varied[1].values[:, None]):
        return varied[1:]
    # With a line for each change, a ramp's codes rise as a time does.
    rising = [each for each in varied if is_mostly_whole(each)][-1:]
    if not others and rising and not all(is_exactly_even(each.values) for each in columns):
        is_alone = len(columns) == 1 or any(_is_axis(c) for c in columns if c not in rising)
        others = rising if is_alone else []
    others = others or [each for each in unclaimed if not _is_axis(each)]
    if not others:
        raise UserError("only counts in even steps, as a time does; name the codes with --variable")
    if len(others) > 1:
        raise several(columns, "codes")
    return others


def _readings_among(columns: list[Column]) -> list[Column]:
    """The columns that differ only in their number, unless that is a channel's."""
    if not columns or headings.says_channel(last := columns[-1]) or not is_mostly_whole(last):
        return []
    ends = _different(last)[[0, -1]]
    alike = [
        each
        for each in columns
        if headings.stem(each) == headings.stem(last)
        and np.abs(_different(each)[[0, -1]] - ends).max() <= _ALIKE * np.ptp(ends)
    ]
    if is_exactly_even(alike[0].values) and not is_exactly_even(last.values):
        alike = alike[1:]  # the level of the input, in the same units
    rest = [each for each in columns if each not in alike]
    is_enough = len(alike) >= (2 if headings.says_reading(last) else 3)
    return alike if is_enough and all(map(_is_axis, rest)) else []


def _is_named_as_time(column: Column) -> bool:
    """Codes may be headed n too, so a counter must also look like one."""
    if not headings.says_counter(column):
        return headings.says_time(column)
    steps = np.diff(column.values)
    counts_up = np.mean((steps == 1) | np.isnan(steps)) > 0.75 if len(steps) else False
    return bool(counts_up or len(_different(column)) == np.isfinite(column.values).sum())


def _may_be_time(column: Column) -> bool:
    is_vague = headings.stem(column) in ("", "sample", "x")
    return is_vague or headings.says_time(column) or headings.says_counter(column)


def _is_axis(column: Column) -> bool:
    """It says so, or it runs one way, or it would do so on a clock if the lines were sorted."""
    different = _different(column)
    if _is_named_as_time(column):
        return len(different) > 2
    if len(different) <= max(len(column.values) / 2, 2):
        return False
    if _runs_one_way(column.values[np.isfinite(column.values)]):
        return True
    tick = clock_of(different) if len(different) == len(column.values) else None
    return _may_be_time(column) and bool(tick and np.ptp(different) < 1.25 * tick * len(different))


def _orders_changes(column: Column, readings: Array) -> bool:
    """Shuffled times with no heading show only by what they make of the codes."""
    is_distinct = len(_different(column)) == len(readings) > 2
    return is_distinct and is_ramp_of_changes(readings[np.argsort(column.values)])


def _runs_one_way(values: Array) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _different(column: Column) -> Array:
    return np.unique(column.values[np.isfinite(column.values)])
