"""Pipelines of cyclic stages, which decide 1.5 bits a cycle and double the residue."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import readoutbench as rb
from readoutbench_techniques import freedoms, sources


class _Stages(NamedTuple):
    cycles: tuple[int, int]
    transfers: tuple[float, float]
    """The share of the charge that each stage's amplifier moves."""
    binary_bits: int
    has_third: bool
    """Whether the binary decisions have a stage of their own."""


class CyclicPipeline(freedoms.DropsBits):
    """Two cyclic stages, then plain binary decisions on what is left."""

    division = "column-dac"
    assumptions = (
        "A cycle counts as one clock, though it has several phases and an amplifier to settle.",
        "The clocks that fill the pipeline are shared out over the rows.",
        "The comparator offset is that of the 1.5-bit decisions; the last, binary ones have none.",
        "At depths other than 12 bits, the stages keep their proportions unless they are set.",
    )
    beyond_paper = ("first_bits", "last_bits", "dropped_bits")

    comparator_offset: float = rb.setting(0.0, "offset, as a share of the reference", ge=-1, le=1)
    first_gain_db: float | None = rb.setting(
        None, "first amplifier's gain; ideal if unset", ge=6, le=200
    )
    second_gain_db: float | None = rb.setting(
        None, "second amplifier's gain; ideal if unset", ge=6, le=200
    )
    mismatch: float = rb.setting(0.0, "relative error of the sampling capacitor", ge=-0.5, le=0.5)
    first_bits: int | None = rb.setting(
        None, "bits of the first stage; the paper's if unset", ge=1, le=14
    )

    def stage_bits(self, bits: int) -> tuple[int, ...]:
        raise NotImplementedError

    def objection(self, chip: rb.Chip) -> str | None:
        if min(self.stage_bits(decided := chip.bits - self.dropped_bits)) < 1:
            return f"every stage needs a bit, and these settings leave {decided} for all"
        return None

    def prepare(self, chip: rb.Chip) -> _Stages:
        first, second, *third = self.stage_bits(chip.bits - self.dropped_bits)
        binary_bits = third[0] if third else 1
        # A finite gain leaves the charge transfer short, by the inverse of the loop gain.
        transfers = [
            1.0 if db is None else 1 / (1 + (2 + self.mismatch) / 10 ** (db / 20))
            for db in (self.first_gain_db, self.second_gain_db)
        ]
        cycles = first, second if third else second - binary_bits
        return _Stages(cycles, (transfers[0], transfers[1]), binary_bits, bool(third))

    def drive_column(self, column: rb.Column, stages: _Stages) -> float:
        reference, ratio = column.full_scale / 2, 1 + self.mismatch
        low, high = self.comparator_offset - 0.25, self.comparator_offset + 0.25
        digits = 0
        for stage in range(2):
            transfer = stages.transfers[stage]
            gain, dac = (1 + ratio) * transfer, ratio * transfer * reference
            for _ in range(stages.cycles[stage]):
                digit = column.cycle(low * reference, high * reference, gain, dac)
                digits = 2 * digits + digit  # redundant digits become binary
            if stage == 0 or stages.has_third:
                column.next_stage()
        binary, weight = 0, column.full_scale >> stages.binary_bits
        for bit in range(stages.binary_bits - 1, -1, -1):
            trial = binary + (1 << bit)
            binary = binary if column.below(trial * weight) else trial
        lsb = 1 << self.dropped_bits
        from_the_middle = (digits - 1) * (1 << (stages.binary_bits - 1)) + binary
        return reference + from_the_middle * lsb + (lsb - 1) / 2


class CyclicCyclicSAR(CyclicPipeline):
    """Three stages form a pipeline: a cyclic converter for the upper 3 bits, a second for the
    middle 6, and a small SAR for the last 3. They work on three rows at once, so a row costs only
    the time of the slowest stage.

    The cyclic stages decide 1.5 bits a cycle, and that redundancy absorbs comparator offsets of up
    to a quarter of the reference. What they need is amplifier gain.
    """

    name = "cyclic-cyclic-sar"
    full_name = "Cyclic-cyclic-SAR"
    papers = (sources.SUMA,)
    citation = sources.cited(*papers)
    silicon = {
        "Line time": "0.92 µs at 12 bits",
        "Frame rate": "240 fps at 33 megapixels",
        "DNL": "+0.76/−0.85 LSB",
        "INL": "+0.90/−11.33 LSB",
        "Power": "3.0 W",
    }

    last_bits: int | None = rb.setting(None, "bits of the SAR; the paper's if unset", ge=1, le=14)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield {}
        for dropped in freedoms.dropped_bits(chip):
            decided = chip.bits - dropped
            # A SAR's later moves are small, so in a slow circuit it can take more than a third.
            for last in range(decided // 3, min(decided // 3 + 3, decided - 1)):
                first = math.ceil((decided - last) / 2)
                yield {"first_bits": first, "last_bits": last, "dropped_bits": dropped}

    def stage_bits(self, bits: int) -> tuple[int, ...]:
        first, last = self.first_bits or bits // 4, self.last_bits or bits // 4
        return first, bits - first - last, last


class CyclicCyclic(CyclicPipeline):
    """Two cyclic converters form a pipeline, one for the upper 4 bits and one for the lower 8. It
    is the predecessor of the cyclic-cyclic-SAR converter.
    """

    name = "cyclic-cyclic"
    full_name = "Two-stage cyclic"
    papers = (sources.KITAMURA,)
    citation = f"{sources.cited(*papers)}; as described in {sources.cited(sources.SUMA)}"
    silicon = {"Frame rate": "120 fps at 33 megapixels and 12 bits", "Power": "2.5 W"}

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield {}
        for dropped in freedoms.dropped_bits(chip):
            yield {"first_bits": (chip.bits - dropped) // 2, "dropped_bits": dropped}

    def stage_bits(self, bits: int) -> tuple[int, ...]:
        first = self.first_bits or bits // 3
        return first, bits - first
