"""What an author is told of a controller that is slower than its circuit need be."""

import warnings

from readoutbench._base.errors import Advice
from readoutbench._circuit.chip import Chip
from readoutbench._referee.technique import Technique


def tell_of_free_running(technique: Technique, chip: Chip, operation: str) -> None:
    """Advise a free-running ramp. The text is the same for all settings, so a run says it once."""
    circuit = chip.circuit
    stepwise = chip.full_scale * (circuit.clocks_for(1, 1) + circuit.latency)
    text = (
        f"{technique.name} waits for the answer of every step. Where it does not need the answers, "
        f"use {operation}. In this circuit, that shortens the plain ramp from {stepwise:.0f} "
        f"clocks to {chip.plain_clocks:.0f}"
    )
    warnings.warn(text, Advice, stacklevel=2)
