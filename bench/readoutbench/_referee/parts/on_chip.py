"""The figures of the chip that every controller may read."""

from readoutbench._circuit.chip import Chip

ChipFigures = tuple[int, float, float, int, int]


def figures_of(chip: Chip) -> ChipFigures:
    ranges = chip.level_range, chip.circuit.reset_range
    return chip.bits, float(chip.gain), float(chip.black_level), *ranges


class OnChip:
    full_scale: int
    """The number of codes."""
    bits: int
    gain: float
    """Codes per electron; 1 without a sensor."""
    black_level: float
    level_range: int
    """Every level is below this: `full_scale`, or `reset_range` while a reset is converted."""
    reset_range: int
    """With digital CDS, black lies up to so many codes above `black_level`."""

    def _place_on(self, chip: ChipFigures) -> None:
        self.bits, self.gain, self.black_level, self.level_range, self.reset_range = chip
        self.full_scale = 1 << self.bits
