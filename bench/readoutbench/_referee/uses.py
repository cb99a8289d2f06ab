"""The hardware that a controller was seen to use. Logic has no price here, so it is only listed."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._circuit.energy import Events

Uses = dict[str, int]
"""It maps `memory` to its words, `samples` to their number, and any other part in use to 1."""

_NAMES = {
    "feedback": "feedback",
    "memory": "{} word{} of memory",
    "samples": "{} samples",
    "dac": "DAC",
    "amplifier": "amplifier",
    "timer": "timer",
}


def uses_of(
    events: Events, *, feedback: bool = False, memory: int = 0, timer: bool = False
) -> Uses:
    """List what was used. `feedback` means that the shared ramp differs from row to row."""
    seen = {
        "feedback": feedback,
        "memory": memory,
        "samples": np.ceil(events["samples"] - 1e-6) * (events["samples"] > 1 + 1e-6),
        "dac": events["dac_decisions"] > 0,
        "amplifier": events["amplifier_cycles"] > 0,
        "timer": timer,
    }
    return {name: int(count) for name, count in seen.items() if count}


def in_words(each_scene: list[Uses]) -> str:
    most = {name: max(uses.get(name, 0) for uses in each_scene) for name in _NAMES}
    named = [
        _NAMES[name].format(count, "" if count == 1 else "s")
        for name, count in most.items()
        if count
    ]
    return ", ".join(named) or "none"


def words_in(memory: Any) -> list[Array]:
    """Return a copy of all the numbers that a controller's memory holds."""
    return [np.array(each).ravel() for each in _leaves(memory)]


def words_changed(before: list[Array], after: list[Array]) -> int:
    if [each.size for each in before] != [each.size for each in after]:
        return sum(each.size for each in after)
    return sum(int(np.count_nonzero(a != b)) for a, b in zip(before, after, strict=True))


def _leaves(value: Any, depth: int = 4) -> Iterator[Any]:
    if isinstance(value, np.ndarray | np.number | int | float):
        yield value
    elif depth and not callable(value):
        inside = value if isinstance(value, Mapping) else getattr(value, "__dict__", {})
        for each in value if isinstance(value, list | tuple | set) else inside.values():
            yield from _leaves(each, depth - 1)
