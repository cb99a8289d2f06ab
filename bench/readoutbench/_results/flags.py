"""Signs that a technique's figure owes something to its sweep, or to luck."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from readoutbench._plugins.settings import parse_label
from readoutbench._results.at_tier import AtTier
from readoutbench._results.judging import Entry
from readoutbench._results.records import Header
from readoutbench._suites.edition import Edition

_FAR = 1.1
_FEWEST_RUNGS = 3
_parsed = lru_cache(maxsize=256)(parse_label)  # each tier looks at the whole sweep


def flags_of(
    best: Entry,
    meeting: Sequence[Entry],
    found: AtTier,
    header: Header,
    edition: Edition,
    draws_unmet: float,
) -> str:
    """Name the doubts. `draws_unmet` is their share, if so many miss that no interval is left."""
    flags = []
    if len(header.settings) == 1:
        flags.append("its sweep is " + ("one setting" if best.settings else "only its default"))
    if keys := list(_edges(best.settings, {entry.settings for entry in meeting}, header)):
        flags.append(f"a wider range of {' and '.join(keys)} might do better")
    if best.cost(edition) > _FAR * found.cost:
        flags.append("its best single setting is over 10% worse")
    unchecked = any(case.references is None for e in [best, *found.between] for case in e.cases)
    if unchecked and header.technique.has_controller:
        flags.append("a setting was not replayed")
    if best.cases[0].bits_read and (untimed := _untimed(edition)):
        flags.append(f"the suite gives no time to {' or '.join(untimed)}")
    if draws_unmet:
        flags.append(f"misses the tier in {100 * draws_unmet:.2g}% of the draws")
    return "; ".join(flags)


def _untimed(edition: Edition) -> list[str]:
    exposure = edition.sensor and edition.sensor.exposure_clocks
    times = {"exposure": exposure, "read-out": edition.timing.bus_bits}
    return [name for name, time in times.items() if not time]


def _edges(label: str, meeting: set[str], header: Header) -> Iterator[str]:
    """Give the settings that are at an end of their ladder, and that could have gone further."""
    ours = _parsed(label)
    sweep = {each: _parsed(each) for each in header.settings}
    family = {each: settings for each, settings in sweep.items() if _kind(settings) == _kind(ours)}
    allowed = {each.name: each.allowed for each in header.technique.parameters}
    for key, value in ours.items():
        if _is_number(value):
            rungs = sorted({each[key] for each in family.values()})
            bounds = map(float, re.findall(r"-?\d[\d.]*(?:e[-+]?\d+)?", allowed.get(key, "")))
            at_an_end = len(rungs) >= _FEWEST_RUNGS and value in (rungs[0], rungs[-1])
            # If no other rung meets the tier, those beyond would only be better than need be.
            had_a_choice = any(family[each][key] != value for each in meeting & family.keys())
            if at_an_end and had_a_choice and value not in bounds:
                yield key


def _kind(settings: dict[str, Any]) -> dict[str, Any]:
    """Tell the grids of a sweep apart, by their keys and their words."""
    return {key: None if _is_number(value) else [value] for key, value in settings.items()}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
