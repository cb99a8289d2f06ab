"""Successive approximation, alone or in a hybrid with a ramp."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import readoutbench as rb
from readoutbench_techniques import freedoms, sources, sweeps

Stage = tuple[bool, int]
"""Whether it is a binary search rather than a ramp, and its bits."""
RAMP, SEARCH = False, True
Prepared = tuple[tuple[Stage, ...], int, int, bool, int, int]


class Staged(freedoms.DropsBits):
    """Each stage finds some bits, by a ramp or a binary search, on top of those found before."""

    division = "column-dac"
    assumptions = ("A column's DAC moves either way at no cost but that of the suite's circuit.",)

    coarse_offset: float = rb.setting(0.0, "comparator offset in the first stage, in codes")
    mismatch: float = rb.setting(0.0, "relative error of the largest capacitor", ge=-0.5, le=0.5)

    def stages(self, bits: int) -> tuple[Stage, ...]:
        raise NotImplementedError

    def waits(self) -> bool:
        """Tell whether its ramp waits for the answer of each step."""
        return False

    def spare_decisions(self) -> int:
        """Return the extra decisions, each of which doubles the range that the search covers."""
        return 0

    def spare_steps(self) -> int:
        """Return how many steps the ramp reaches beyond either end of the part that was chosen."""
        return 0

    def objection(self, chip: rb.Chip) -> str | None:
        if (decided := chip.bits - self.dropped_bits) < 1:
            return f"dropped_bits must leave a bit; allowed: 0 to {chip.bits - 1}"
        if min(bits for _, bits in self.stages(decided)) < 1:
            return f"the first stage must leave a bit for the second; allowed: 1 to {decided - 1}"
        return None

    def prepare(self, chip: rb.Chip) -> Prepared:
        stages = self.stages(chip.bits - self.dropped_bits)
        searches, bits = stages[0]
        largest_capacitor = chip.full_scale >> (1 if searches else bits + 1)
        # There are always two, to be compiled once. A reset level has no upper bits to find.
        (first, upper), (second, lower) = (*stages, (SEARCH, 0))[:2]
        known = min(chip.bits - (chip.level_range - 1).bit_length(), upper + lower - 1)
        two = (first, max(upper - known, 0)), (second, min(lower, upper + lower - known))
        spare = (self.spare_decisions(), self.spare_steps()) if upper > known else (0, 0)
        return two, chip.full_scale >> known, largest_capacitor, self.waits(), *spare

    def drive_column(self, column: rb.Column, prepared: Prepared) -> float:
        stages, weight, largest, waits, spare, overlap = prepared
        code, offset = 0, self.coarse_offset
        for searches, bits in stages:
            if searches:
                code -= ((weight << spare) - weight) >> 1
                weight <<= spare
                for _ in range(bits + spare):
                    weight >>= 1
                    trial = code + weight
                    below = column.below(trial + self.mismatch * (trial & largest) + offset)
                    code = code if below else trial
            elif bits:
                weight >>= bits
                held = code + self.mismatch * (code & largest) + offset
                if waits:
                    for step in range(1, 1 << bits):
                        code += weight * (not column.below(held + step * weight))
                else:
                    steps = (1 << bits) + 2 * overlap
                    passed = column.ramp(held - overlap * weight, weight, steps)
                    code += weight * (min(passed, steps - 1) - overlap)
            offset = 0.0
        return code + (weight - 1) / 2


class SAR(Staged):
    """Each column has its own capacitor DAC. It makes a binary search for the level, and finds one
    bit in each decision.
    """

    name = "sar"
    full_name = "Successive approximation"
    papers = (sources.THESIS,)
    citation = sources.thesis(2)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterable[dict[str, Any]]:
        return rb.grid(dropped_bits=freedoms.dropped_bits(chip))

    def stages(self, bits: int) -> tuple[Stage, ...]:
        return ((SEARCH, bits),)


class SingleSlopeSAR(Staged):
    """A shared ramp finds the upper bits. A small capacitor DAC in each column then searches for
    the lower bits.
    """

    name = "ss-sar"
    full_name = "Single-slope/SAR"
    papers = (sources.TANG,)
    citation = sources.surveyed(*papers)
    silicon = {"Resolution": "11 bits: 3 by the ramp, 8 by the SAR"}
    beyond_paper = ("dropped_bits", "settled", "spare_bits")
    defining_mechanism, simpler_converter = "ramp", "sar"
    shares_ramps_by = "hold"

    ramp_bits: int = rb.setting(3, "upper bits, found by the ramp", ge=1, le=15)
    settled: bool = rb.setting(False, "wait at each step of the ramp, so that no trip is late")
    spare_bits: int = rb.setting(0, "more decisions, which mend a late trip", ge=0, le=15)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield {}
        dropped = freedoms.dropped_bits(chip)[:12]
        spare = math.ceil(math.log2(sweeps.stretch_for_delays(chip)))
        spare = max(spare, bool(chip.circuit.reference_mismatch))
        # Where a decision costs as much as many steps, the ramp takes more of the bits.
        most = min(chip.bits - 2, 7) if chip.circuit.is_timed else min(chip.bits // 2 - 1, 5)
        for each in dropped[: 9 if most > 5 else 12]:
            for_the_dac = chip.bits - each + spare - sweeps.most_dac_bits(chip)
            ramp_bits = sorted({max(bits, for_the_dac) for bits in range(1, most + 1)})
            more = {"spare_bits": [spare]} if spare else {}
            yield from rb.grid(ramp_bits=ramp_bits, dropped_bits=[each], **more)

    def is_switched_off(self, chip: rb.Chip) -> bool:
        return self.settled

    def waits(self) -> bool:
        return self.settled

    def spare_decisions(self) -> int:
        return self.spare_bits

    def stages(self, bits: int) -> tuple[Stage, ...]:
        return (RAMP, self.ramp_bits), (SEARCH, bits - self.ramp_bits)


class SARSingleSlope(Staged):
    """A capacitor DAC in each column searches for the upper bits. A ramp on top of the DAC's level
    then converts the residue.
    """

    name = "sar-ss"
    full_name = "SAR/single-slope"
    papers = (sources.KIM,)
    citation = sources.surveyed(*papers)
    silicon = {"Resolution": "12 bits: 6 by the SAR, 6 by the ramp"}
    beyond_paper = ("dropped_bits", "overlap")

    sar_bits: int | None = rb.setting(None, "upper bits, by search; half if unset", ge=1, le=15)
    overlap: int = rb.setting(0, "steps that the ramp reaches beyond either end", ge=0, le=65536)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield {}
        longest, count = (6, 10) if chip.circuit.is_timed else (3, None)  # as for `ss-sar`
        for dropped in freedoms.dropped_bits(chip)[:count]:
            decided = chip.bits - dropped
            most = min(decided - 1, sweeps.most_dac_bits(chip))
            sar_bits = range(max(min(decided - longest, most), 1), most + 1)
            overlap = sweeps.against_mismatch(chip, 1 << dropped)
            yield from rb.grid(sar_bits=sar_bits, dropped_bits=[dropped], **overlap)

    def spare_steps(self) -> int:
        return self.overlap

    def stages(self, bits: int) -> tuple[Stage, ...]:
        upper = self.sar_bits or bits // 2
        return (SEARCH, upper), (RAMP, bits - upper)


class PredictiveSAR(freedoms.DropsBits):
    """This SAR converter guesses its upper bits from the same column's last row, and checks them
    with two comparisons. Where the guess is wrong, it makes the full search.

    Guessing changes no code, and saves DAC decisions. A row waits for its slowest column, so it
    saves time only where every guess of the row holds.
    """

    name = "predictive-sar"
    full_name = "Predictive SAR"
    division = "column-dac"
    papers = (sources.LIU_SAR,)
    citation = sources.cited(*papers)
    assumptions = (sources.TEXTBOOK, "Above the first row, every code counts as 0.")

    upper_bits: int = rb.setting(3, "bits that are predicted", ge=1, le=16)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield from rb.grid(upper_bits=range(1, min(chip.bits, 8)))
        for dropped in freedoms.dropped_bits(chip)[1:]:
            upper_bits = {min(bits, chip.bits - dropped) for bits in (1, 3, 5, 10)}
            yield from rb.grid(upper_bits=sorted(upper_bits), dropped_bits=[dropped])

    def objection(self, chip: rb.Chip) -> str | None:
        if self.upper_bits > (decided := chip.bits - self.dropped_bits):
            return f"upper_bits cannot be {self.upper_bits}; allowed: 1 to {decided}"
        return None

    def drive_column(self, column: rb.Column) -> float:
        whole = 2 << self.dropped_bits
        while whole < column.level_range:  # a reset level has no upper bits to find
            whole <<= 1
        weight = column.full_scale >> self.upper_bits
        code = column.predict(weight) if weight < whole else -1
        if code < 0:
            code, weight = 0, whole
        while weight > 1 << self.dropped_bits:
            weight >>= 1
            code += 0 if column.below(code + weight) else weight
        return code + (weight - 1) / 2
