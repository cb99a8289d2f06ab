"""The events that cost energy, and a user's own figures for them."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from readoutbench._base.validation import Model, sensible

Events = dict[str, float]
"""For each of `EVENTS`, how often it happens for a pixel."""
Price = Annotated[float, Field(ge=0), sensible(0, 1e15)]


class Energy(Model):
    """The user gives the joules of each event, from their own circuit simulation."""

    comparator_clocks: Price = 0
    gated_comparator_clocks: Price = 0
    counter_clocks: Price = 0
    reference_travel: Price = 0
    dac_decisions: Price = 0
    amplifier_cycles: Price = 0
    samples: Price = 0

    @model_validator(mode="after")
    def _costs_something(self) -> Self:
        if not any(cost for _, cost in self):
            raise ValueError(f"give the joules of at least one of {', '.join(EVENTS)}")
        return self

    def joules(self, events: Mapping[str, float]) -> float:
        return sum(cost * events[name] for name, cost in self)


EVENTS = tuple(Energy.model_fields)
RankBy = Literal[
    "speedup",
    "joules",
    "comparator_clocks",
    "gated_comparator_clocks",
    "counter_clocks",
    "reference_travel",
    "dac_decisions",
    "amplifier_cycles",
    "samples",
]
