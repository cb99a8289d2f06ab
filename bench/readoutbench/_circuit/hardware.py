"""The bill of the hardware that a setting needs, a suite's limits on it, and its static power."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Literal

from pydantic import Field

from readoutbench._base.validation import Model
from readoutbench._circuit.energy import Price

Bill = dict[str, int]
"""The number of each part. It is empty where the referee has seen no controller."""

Limit = Annotated[int | None, Field(ge=0)]

# The singular and the plural of each part.
_WORDS = {
    "ramps": ("1 ramp", "{} ramps"),
    "holds": ("1 hold capacitor", "{} hold capacitors"),
    "comparators": ("1 comparator", "{} comparators"),
    "amplifiers": ("1 amplifier", "{} amplifiers"),
    "dac_bits": ("1 DAC bit", "{} DAC bits"),
    "timer": ("a timer", "{} timers"),
    "feedback": ("feedback to the ramp", "{} feedback loops"),
    "memory": ("1 word of memory", "{} words of memory"),
    "memory_bits": ("1 bit of memory a pixel", "{} bits of memory a pixel"),
    "samples": ("1 sample", "{} samples"),
}
PARTS = tuple(_WORDS)
_OF_THE_ARRAY = ("ramps", "feedback", "memory")


class Hardware(Model):
    """A ranked setting may need at most so many of each part. None means no limit."""

    ramps: Limit = None
    holds: Limit = None
    comparators: Limit = None
    amplifiers: Limit = None
    dac_bits: Limit = None
    timer: Limit = None
    feedback: Limit = None
    memory: Limit = None
    memory_bits: Limit = None
    samples: Limit = None

    def allows(self, **parts: int) -> bool:
        return not self._exceeded(parts)

    def _exceeded(self, bill: Mapping[str, int]) -> list[str]:
        return [part for part, most in self if most is not None and bill.get(part, 0) > most]

    def _why_none_fits(self, bills: list[Bill]) -> str:
        least = {part: min(bill[part] for bill in bills) for part in PARTS}
        needed = least if self._exceeded(least) else bills[0]
        return "; ".join(
            f"it needs {_counted(part, needed[part])}, and the suite allows "
            f"{getattr(self, part) or 'none'}"
            for part in self._exceeded(needed)
        )


class SuiteHardware(Hardware):
    """A suite's file may also give `dac_bits` as "depth", since it may not know the depth."""

    dac_bits: Limit | Literal["depth"] = None  # type: ignore[assignment]

    def at_depth(self, bits: int) -> Hardware:
        return Hardware(**{part: bits if most == "depth" else most for part, most in self})


class Power(Model):
    """Each part always draws so many watts. A ramp, feedback and memory serve all columns."""

    ramps: Price | None = None
    holds: Price | None = None
    comparators: Price | None = None
    amplifiers: Price | None = None
    dac_bits: Price | None = None
    timer: Price | None = None
    feedback: Price | None = None
    memory: Price | None = None
    memory_bits: Price | None = None

    def watts(self, bill: Bill, converters: float) -> float:
        return sum(
            price * bill.get(part, 0) * (1 if part in _OF_THE_ARRAY else converters)
            for part, price in self
            if price
        )


def in_words(bill: Mapping[str, int]) -> str:
    """Name the parts, as in "8 ramps, 1 comparator". Every converter takes one sample."""
    needed = (part for part in PARTS if bill.get(part, 0) > (part == "samples"))
    return ", ".join(_counted(part, bill[part]) for part in needed)


def most_of(bills: Iterable[Mapping[str, int]]) -> Bill:
    every = list(bills)
    return {part: max(int(bill.get(part, 0)) for bill in every) for part in PARTS}


def _counted(part: str, count: int) -> str:
    return _WORDS[part][count != 1].format(count)
