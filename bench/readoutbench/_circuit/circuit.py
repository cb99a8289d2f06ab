"""The flaws of the circuit around every converter, and the time that its reference takes."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from readoutbench._base.validation import Model, sensible


class Circuit(Model):
    """The host applies these flaws to every converter alike. By default the circuit is ideal."""

    slew: Annotated[float | None, sensible(1e-6, math.inf)] = Field(
        default=None, gt=0, description="most codes moved in a clock"
    )
    settling: float = Field(default=0, ge=0, le=1e6, description="time constant, in clocks")
    settle_to: Literal["window", "code", "decision"] = "window"
    comparator_noise: float = Field(default=0, ge=0, le=1e5, description="codes rms")
    reference_mismatch: float = Field(default=0, ge=0, le=1e5, description="codes rms")
    flash_phases: int = Field(default=8, ge=1, le=65536, description="most that a timer may have")
    latency: float = Field(default=0, ge=0, le=1e6, description="clocks until an answer can steer")
    delay_spread: float = Field(default=0, ge=0, le=1e3, description="clocks rms, over the columns")
    reset_range: int = Field(default=0, ge=0, description="codes that a reset level lies within")

    @property
    def is_timed(self) -> bool:
        """Return whether a comparison can take more than one clock."""
        return self.slew is not None or self.settling > 0 or self.latency > 0

    @property
    def is_ideal(self) -> bool:
        errors = self.comparator_noise, self.reference_mismatch, self.delay_spread
        return not (self.is_timed or any(errors) or self.reset_range)

    def clocks_for(self, move: Any, grain: Any) -> Any:
        return question_clocks(move, grain, self.slew or math.inf, self.settling)


# These take numbers or arrays, and are compiled into controllers as well.
def question_clocks(move: Any, grain: Any, slew: float, settling: float) -> Any:
    """Return a comparison's clocks. A first-order lag needs τ·ln(2·move / grain) to settle.

    It is then within half a grain of its target.
    """
    settled = settling * np.log(np.maximum(2 * move / grain, 1.0))
    return np.maximum(np.maximum(move / slew, settled), 1.0)


def free_grain(move: Any, full_scale: int) -> Any:
    """Return the grain that a step of a free-running ramp has to settle to.

    Such a ramp is driven ahead of its lag, by at most a quarter of the range.

    That makes a step take τ·ln(1 + 4·move / full_scale), as if it settled to this grain.
    """
    return 2 * move / (1 + 4 * move / full_scale) + (move == 0)
