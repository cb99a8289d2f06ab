"""What a converter's designer knows about the chip around it."""

from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field, field_validator

from readoutbench._base.errors import UserError
from readoutbench._base.mosaic import Pattern, as_pattern
from readoutbench._base.validation import Model, sensible
from readoutbench._circuit.circuit import Circuit, free_grain
from readoutbench._circuit.hardware import Hardware

Amount = Annotated[float, sensible(0, 1e9)]


class Overheads(Model):
    """A suite fixes these costs, in clocks, for every converter alike."""

    fallback_cost: Amount = Field(
        default=2, ge=0, description="clocks added each time a reference steps down"
    )
    jump_cost: Amount = Field(default=1, ge=1, description="clocks for a look-ahead that succeeds")
    switch_cost: Amount = Field(
        default=0, ge=0, description="clocks to switch to each column's own reference"
    )


class Sensor(Model):
    """The pixel array is linear, as in EMVA 1288. Charges and rms noises are in electrons."""

    full_well: Annotated[float, sensible(1, 1e9)] = Field(gt=0, le=1e9)
    gain: Annotated[float | None, sensible(1e-6, 1e6)] = Field(
        default=None, gt=0, description="codes per electron; by default the well fills the range"
    )
    black_level: Amount = Field(default=0, ge=0, description="codes added to every level")
    exposure: Annotated[float, sensible(1e-9, 1e3)] = Field(
        default=0.9, gt=0, le=1e3, description="a scene's white, as a share of the full well"
    )
    read_noise: Amount = Field(default=0, ge=0)
    dark_current: float = Field(default=0, ge=0, le=1e9, description="per exposure")
    dsnu: Amount = Field(default=0, ge=0)
    prnu: float = Field(default=0, ge=0, le=0.5, description="as a share of the signal")
    column_offsets: Amount = Field(default=0, ge=0, description="fixed; CDS leaves them")
    reset_level: Amount = Field(default=0, ge=0, description="the mean reset sample")
    reset_offsets: Amount = Field(default=0, ge=0, description="fixed; CDS removes them")
    reset_noise: Amount = Field(default=0, ge=0, description="kTC; CDS removes it")
    doublings: int = Field(
        default=0, ge=0, le=15, description="how often the exposure may be doubled and sampled"
    )
    exposure_clocks: Amount = Field(
        default=0, ge=0, description="the length of one exposure, in clocks"
    )
    cfa: Pattern | None = Field(default=None, description="the Bayer pattern of a colour sensor")

    @field_validator("cfa", mode="before")
    @classmethod
    def _in_any_case(cls, cfa: object) -> Pattern | None:
        return as_pattern(cfa)


@dataclass(frozen=True, kw_only=True)
class Chip:
    """A chip has a depth, overheads, a circuit, and a sensor's data sheet if there is a sensor."""

    bits: int
    overheads: Overheads = field(default_factory=Overheads)
    sensor: Sensor | None = None
    circuit: Circuit = field(default_factory=Circuit)
    typical_width: int = 512
    """The median width of the suite's scenes, for use in `sweep`."""
    typical_histogram: tuple[float, ...] = field(default=(), repr=False)
    """Each code's share of the pixels of the suite's scenes, for use in `sweep`."""
    hardware: Hardware = field(default_factory=Hardware, repr=False)
    """The suite's limits on hardware, for use in `sweep`."""
    _converts_reset: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        if self.circuit.reset_range >= self.full_scale:
            raise UserError(
                f"reset_range must be below {self.full_scale}, the number of codes at this depth"
            )

    @property
    def full_scale(self) -> int:
        """Return the number of codes."""
        return 1 << self.bits

    @property
    def level_range(self) -> int:
        """Return the top of the levels: `full_scale`, or `reset_range` while converting a reset."""
        return self.circuit.reset_range if self._converts_reset else self.full_scale

    @property
    def plain_clocks(self) -> float:
        """Return the plain ramp's clocks for a row: `full_scale`, unless the circuit adds more."""
        circuit, top = self.circuit, self.full_scale
        grain = free_grain(1, top) if circuit.settle_to == "decision" else 1
        steps, ramps = top + circuit.reset_range, 1 + bool(circuit.reset_range)
        return steps * float(circuit.clocks_for(1, grain)) + ramps * circuit.latency

    @property
    def black_level(self) -> float:
        return self.sensor.black_level if self.sensor else 0.0

    @property
    def gain(self) -> float:
        """Return the codes per electron, or 1 without a sensor."""
        if self.sensor is None:
            return 1.0
        return self.sensor.gain or (self.full_scale - self.black_level) / self.sensor.full_well
