"""The figures of the chip that every controller may read."""

from readoutbench._circuit.chip import Chip

ChipFigures = tuple[int, float, float]


def figures_of(chip: Chip) -> ChipFigures:
    return chip.bits, float(chip.gain), float(chip.black_level)


class OnChip:
    full_scale: int
    """The number of codes."""
    bits: int
    gain: float
    """Codes per electron; 1 without a sensor."""
    black_level: float

    def _place_on(self, chip: ChipFigures) -> None:
        self.bits, self.gain, self.black_level = chip
        self.full_scale = 1 << self.bits
