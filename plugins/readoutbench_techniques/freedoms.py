"""What any converter of its kind could do, whether or not its paper does.

Each is off by default and is swept in every ranking, so that no rank is owed to it alone.
"""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

import readoutbench as rb
from readoutbench_techniques import sweeps

DETECTOR = "A detector tells, after the circuit's latency, that the last column has tripped."


class StopsEarly(rb.Technique):
    beyond_paper: ClassVar[tuple[str, ...]] = ("early_stop", "true_middles")

    early_stop: bool = rb.setting(False, "stop once every column has tripped, as in rankings")


def with_early_stop(
    sweep: Iterable[dict[str, Any]], chip: rb.Chip | None = None, **more: bool
) -> Iterator[dict[str, Any]]:
    """Add an early stop wherever feedback is allowed, since it costs no code and no clock."""
    may_stop = chip is None or chip.hardware.allows(feedback=1)
    return (settings | {"early_stop": may_stop} | more for settings in sweep)


class StepsCoarsely(rb.Technique):
    beyond_paper: ClassVar[tuple[str, ...]] = ("lsb",)

    lsb: int = rb.setting(1, "the finest step, in codes", ge=1, le=65536)


def lsbs(chip: rb.Chip, most: int = 32) -> list[int]:
    """Return finest steps over the same range as the plain ramp's sweep."""
    return sweeps.whole_ladder(1, chip.full_scale / 16, most)


class DropsBits(rb.Technique):
    beyond_paper: ClassVar[tuple[str, ...]] = ("dropped_bits",)

    dropped_bits: int = rb.setting(0, "last decisions that are left out", ge=0, le=15)


def dropped_bits(chip: rb.Chip) -> range:
    """Return the choices that leave at least three bits, one for each stage of a pipeline."""
    return range(chip.bits - 2)
