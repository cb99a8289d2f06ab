"""Converters that make a coarse decision, and then run a fine ramp over the part that it chose."""

import bisect
import itertools
import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

import readoutbench as rb
from readoutbench_techniques import freedoms, sources, sweeps


class Ramps(NamedTuple):
    """A column that passes i of the `questions` follows fine ramp i, for `length` clocks."""

    questions: rb.Array
    starts: rb.Array
    steps: rb.Array
    length: int


class Subranging(freedoms.StepsCoarsely):
    """The coarse phase shares one reference; in the fine phase each column follows its ramp."""

    division = "multi-ramp"
    assumptions: ClassVar[tuple[str, ...]] = (
        "It is ranked with no offset, mismatch or settling time but those of the suite's circuit.",
    )

    coarse_offset: float = rb.setting(0.0, "offset of the coarse comparison, in codes")
    gain_error: float = rb.setting(0.0, "relative error of the fine slope", ge=-0.5, le=0.5)

    def ramps(self, chip: rb.Chip) -> Ramps:
        raise NotImplementedError

    def slopes(self, ramps: Ramps) -> rb.Array:
        """Return how far each fine ramp really rises in a clock. The counter assumes `steps`."""
        return ramps.steps * (1 + self.gain_error)

    def prepare(self, chip: rb.Chip) -> tuple[Ramps, rb.Array]:
        ramps = _shortened(self.ramps(chip), chip)
        offset = ramps._replace(questions=ramps.questions + float(self.coarse_offset))
        return offset, self.slopes(ramps).astype(float)

    def drive_column(self, column: rb.Column, prepared: tuple[Ramps, rb.Array]) -> float:
        (questions, starts, steps, length), slopes = prepared
        chosen = column.staircase(questions) if len(questions) else 0
        count = min(column.ramp(starts[chosen], slopes[chosen], length), length - 1)
        return starts[chosen] + count * steps[chosen] + (steps[chosen] - 1) / 2


def _shortened(ramps: Ramps, chip: rb.Chip) -> Ramps:
    """Leave out the coarse steps and the part of the ramp that a low reset level does not need."""
    if chip.level_range == chip.full_scale:
        return ramps
    questions, starts, steps, length = ramps
    passed = int(np.searchsorted(questions, chip.level_range))
    if np.ptp(starts[: passed + 1]) or np.ptp(steps[: passed + 1]):
        return ramps._replace(questions=questions[: passed + 1])
    needed = math.ceil((chip.level_range - starts[0]) / steps[0])
    return ramps._replace(questions=questions[:0], length=min(length, needed))


def _length(chip: rb.Chip, parts: int, lsb: int) -> int:
    """Return the steps of a ramp over one of so many equal parts of the range."""
    return math.ceil(chip.full_scale / (parts * lsb))


def _equal_parts(
    chip: rb.Chip, parts: int, lsb: int, overlap: int, *, ask_starts: bool = False
) -> Ramps:
    """Ask about each part's top, or its start. Fine ramps go `overlap` steps beyond both ends."""
    length = _length(chip, parts, lsb)
    passed = np.arange(parts + 1)
    part = np.clip(passed - ask_starts, 0, parts - 1)
    questions, starts = (passed[1:] - ask_starts) * length * lsb, (part * length - overlap) * lsb
    return Ramps(questions, starts, np.full_like(part, lsb), length + 2 * overlap)


def _overlap_setting() -> Any:
    return rb.setting(0, "steps that each ramp reaches beyond its part", ge=0, le=65536)


def _coarse_may_err(chip: rb.Chip) -> bool:
    return bool(chip.circuit.reference_mismatch or chip.circuit.delay_spread)


def _overlap(chip: rb.Chip, lsb: int, length: int, sigmas: float) -> int:
    """Return the overlap that mends mismatch and delays. A clock of delay is a whole part."""
    circuit = chip.circuit
    for_delays = (sweeps.LATEST + sigmas / 3 - 1) * circuit.delay_spread * length
    return min(math.ceil(sigmas * circuit.reference_mismatch / lsb + for_delays), 65536)


def _overlaps(chip: rb.Chip, lsb: int, length: int, *sigmas: float) -> dict[str, list[int]]:
    overlaps = [*dict.fromkeys(_overlap(chip, lsb, length, each) for each in sigmas)]
    return {"overlap": overlaps} if _coarse_may_err(chip) else {}


def _room_for(chip: rb.Chip, rungs: int) -> int:
    """Return fewer rungs where each must be tried with and without an overlap."""
    return rungs * 2 // 3 if _coarse_may_err(chip) else rungs


def _quickest_count(chip: rb.Chip, lengths: Mapping[int, int]) -> int:
    """Choose by the fine ramp's length for each number of parts. Of equals, the fewest win."""
    stretch = sweeps.stretch_for_delays(chip)
    return min(lengths, key=lambda count: count + lengths[count] * stretch)


def _equal_parts_sweep(chip: rb.Chip, key: str, counts: range) -> Iterator[dict[str, Any]]:
    """For each finest step, try the quickest number of parts, named `key`, and its overlaps."""
    for lsb in freedoms.lsbs(chip, _room_for(chip, 32)):
        lengths = {count: _length(chip, count, lsb) for count in counts}
        count = _quickest_count(chip, lengths)
        sigmas = (0, 1, 2, 3, 4) if lsb == 1 else (0, 3)
        overlaps = _overlaps(chip, lsb, lengths[count], *sigmas) or {"overlap": [0]}
        yield from rb.grid(**{key: [count]}, lsb=[lsb], **overlaps)


class TwoStep(Subranging):
    """A coarse ramp finds the upper bits, and each column holds the level at which it tripped. One
    fine ramp on top of that level then finds the other bits.

    A wrong coarse decision leaves missing codes. Overlap widens the fine range and mends it.
    """

    name = "two-step"
    full_name = "Two-step single slope"
    papers = (sources.LIM,)
    citation = sources.surveyed(*papers)
    silicon = {"Speed": "10 times the plain ramp, at 10 bits", "Power": "25% more"}
    shares_ramps_by = "hold"
    beyond_paper = ("coarse_steps", "lsb")

    coarse_bits: int | None = rb.setting(
        None, "bits of the coarse ramp; half if unset", ge=1, le=15
    )
    coarse_steps: int | None = rb.setting(None, "coarse steps, instead of bits", ge=2, le=65536)
    overlap: bool | Annotated[int, Field(ge=0, le=65536)] = rb.setting(
        True,
        "true or 1 doubles the fine range; from 2, the steps that it reaches beyond either end",
    )

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield from rb.grid(coarse_bits=[chip.bits // 2], overlap=[False, True])
        for settings in _equal_parts_sweep(chip, "coarse_steps", range(2, 513)):
            yield settings | {"overlap": 2} if settings["overlap"] == 1 else settings

    def objection(self, chip: rb.Chip) -> str | None:
        if self.coarse_bits and self.coarse_steps:
            return "coarse_steps takes the place of coarse_bits; give one or the other"
        if (self.coarse_bits or 0) >= chip.bits:
            return f"coarse_bits must leave a fine bit; allowed: 1 to {chip.bits - 1}"
        return None

    def ramps(self, chip: rb.Chip) -> Ramps:
        parts = self.coarse_steps or 1 << (self.coarse_bits or chip.bits // 2)
        overlap = _length(chip, parts, self.lsb) // 2 if self.overlap == 1 else int(self.overlap)
        return _equal_parts(chip, parts, self.lsb, overlap)


class DRSS(Subranging):
    """One comparison with mid-scale gives the top bit. A ramp over the chosen half then gives the
    other bits.
    """

    name = "drss"
    full_name = "Differential-ramp single slope"
    papers = (sources.LIU_DRSS,)
    citation = sources.surveyed(*papers)
    silicon = {"Speed": "twice the plain ramp, at 14 bits"}
    beyond_paper = ("overlap", "lsb")

    overlap: int = _overlap_setting()

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        for lsb in freedoms.lsbs(chip):
            yield from rb.grid(lsb=[lsb], **sweeps.against_mismatch(chip, lsb))

    def ramps(self, chip: rb.Chip) -> Ramps:
        questions, starts, steps, length = _equal_parts(chip, 2, self.lsb, self.overlap)
        return Ramps(questions[:1], starts[:2], steps[:2], length)


class MRSS(Subranging):
    """A coarse pass connects each column to one of several ramps. These then run at the same time,
    each over its own part of the range.
    """

    name = "mrss"
    full_name = "Multiple-ramp single slope"
    papers = (sources.SNOEIJ_MRSS,)
    citation = sources.surveyed(*papers)
    silicon = {
        "Conversion time": "3.3 times shorter than the plain ramp's",
        "Power": "16% more, by its abstract",
    }

    ramp_count: int = rb.setting(8, "ramps that run at once", ge=2, le=256)
    overlap: int = _overlap_setting()

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield from rb.grid(ramp_count=[2, 4, 8], **_overlaps(chip, 1, _length(chip, 8, 1), 3))
        yield from _equal_parts_sweep(chip, "ramp_count", range(2, sweeps.most_ramps(chip) + 1))

    def ramps(self, chip: rb.Chip) -> Ramps:
        return _equal_parts(chip, self.ramp_count, self.lsb, self.overlap)


class SMSR(MRSS):
    """Several ramps run at the same time, each over its own part of the range. A column is first
    compared with the start of every ramp, and then follows the highest one that starts below its
    level.
    """

    name = "smsr"
    full_name = "Simultaneous multiple slopes"
    papers = (sources.LINDGREN,)
    citation = sources.surveyed(*papers)
    silicon = {"Speed": "almost twice the plain ramp"}

    def ramps(self, chip: rb.Chip) -> Ramps:
        return _equal_parts(chip, self.ramp_count, self.lsb, self.overlap, ask_starts=True)


class _Slopes(NamedTuple):
    ramps: int
    snm: float
    lsb: int
    gain: float
    top: int
    reset_range: int

    def laid(self, length: int) -> tuple[list[int], list[int]]:
        """Return the edges and the steps of ramps of this length."""
        edges, steps = [0], []
        for _ in range(self.ramps):
            signal = max(min(edges[-1], self.top) - self.reset_range, 0)
            allowed = self.snm * math.sqrt(self.gain * signal) / self.lsb
            steps.append(self.lsb << (max(int(allowed), 1).bit_length() - 1))
            edges.append(edges[-1] + length * steps[-1])
        return edges, steps


def _slopes(chip: rb.Chip, ramps: int, snm: float, lsb: int) -> _Slopes:
    return _Slopes(ramps, snm, lsb, chip.gain, chip.full_scale, chip.circuit.reset_range)


@lru_cache(maxsize=1024)  # for the next scene
def _shortest(slopes: _Slopes) -> int:
    top = slopes.top
    return bisect.bisect_left(range(top), top, key=lambda length: slopes.laid(length)[0][-1])


class MRMS(MRSS):
    """Several ramps run at the same time, as in MRSS, and each column chooses one. The brighter
    ramps are steeper, by powers of two, as far as the shot noise at their start allows.

    All ramps run for the shortest time that covers the range.
    """

    name = "mrms"
    full_name = "Multiple-ramp multiple slope"
    papers = (sources.SNOEIJ_MRMS,)
    citation = sources.surveyed(*papers)
    silicon = {"Speed": "25% above MRSS, at the same power"}
    beyond_paper = ("ramp_count", "lsb")
    defining_mechanism, simpler_converter = "steeper ramps", "mrss"

    snm: float = rb.setting(0.5, "the largest step, over the shot noise", gt=0, le=1000)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        visible = max(sweeps.visible_step(chip), 1)
        finest = sweeps.whole_ladder(1 if chip.sensor else visible / 2, visible * 2, 5)
        rungs = 6 if _coarse_may_err(chip) else 12 if chip.sensor else 10
        ladder = np.geomspace(0.4, 2, rungs) * (1 + 2 * sweeps.is_dim(chip))
        for snm, lsb in itertools.product(sweeps.margins(chip, ladder), finest):
            lengths = {
                count: _shortest(_slopes(chip, count, snm, lsb))
                for count in sweeps.whole_ladder(
                    2, min(chip.full_scale**0.5, sweeps.most_ramps(chip)), 16
                )
            }
            count = _quickest_count(chip, lengths)
            # An early column drops into a shallower part, where its error is more steps long.
            steps = np.array(_slopes(chip, count, snm, lsb).laid(lengths[count])[1])
            overlaps = _overlaps(chip, lsb, lengths[count] * max(steps[1:] // steps[:-1]), 0, 3)
            yield from rb.grid(ramp_count=[count], snm=[snm], lsb=[lsb], **overlaps)

    def is_switched_off(self, chip: rb.Chip) -> bool:
        ramps = self.ramps(chip)
        return not np.ptp(ramps.steps[ramps.starts + self.overlap * ramps.steps < chip.full_scale])

    def ramps(self, chip: rb.Chip) -> Ramps:
        slopes = _slopes(chip, self.ramp_count, self.snm, self.lsb)
        length = _shortest(slopes)
        edges, steps = map(np.array, slopes.laid(length))
        part = np.minimum(np.arange(self.ramp_count + 1), self.ramp_count - 1)
        # The overlap is whole steps, so that it shifts no window.
        starts = edges[part] - self.overlap * steps[part]
        return Ramps(edges[1:], starts, steps[part], length + 2 * self.overlap)


class TwoGains(Subranging):
    """Fine steps over the dark part of the range, or steps `ratio` times as large over all."""

    beyond_paper = ("ratio", "overlap", "lsb")
    defining_mechanism, simpler_converter = "second gain", "ssr"

    ratio: int = rb.setting(4, "the ratio of the two gains", ge=1, le=64)
    overlap: int = _overlap_setting()

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield {}
        for ratio, lsb in cls._ratios_and_steps(chip):
            yield from rb.grid(ratio=[ratio], lsb=[lsb], **sweeps.against_mismatch(chip, lsb))

    @classmethod
    def _ratios_and_steps(cls, chip: rb.Chip) -> Iterator[tuple[int, int]]:
        visible = max(sweeps.visible_step(chip), 2)
        if sweeps.is_dim(chip):  # the bright part of the range is hardly used
            finest = sweeps.whole_ladder(1, visible * 2, 5)
            yield from itertools.product(sweeps.whole_ladder(6, 64, 12), finest)
            return
        for ratio in [3, 4, 5, 6, 8] if chip.sensor else [2, 3, 4]:
            finest = sweeps.whole_ladder(visible / ratio, visible * 14 / ratio, 12)
            yield from ((ratio, lsb) for lsb in finest)

    def is_switched_off(self, chip: rb.Chip) -> bool:
        return self.ratio == 1

    def ramps(self, chip: rb.Chip) -> Ramps:
        length, steps = _length(chip, self.ratio, self.lsb), self.lsb * np.array([1, self.ratio])
        return Ramps(np.array([length * self.lsb]), np.array([0, 0]), steps, length + self.overlap)


class DualGain(TwoGains):
    """A column amplifier gives dark pixels, those below a quarter of the range, a gain of four. One
    short ramp then reads them in steps of one code, and bright pixels in steps of four.
    """

    name = "dual-gain"
    full_name = "Dual-gain single slope"
    papers = (sources.TOTSUKA,)
    citation = sources.surveyed(*papers)
    silicon = {"Dynamic range": "66.7 dB, 6 dB above the plain ramp", "Power": "1.97 W at 5 fps"}
    assumptions = (
        *Subranging.assumptions,
        "The amplifier's lower read noise is not modelled, so neither is the 6 dB.",
    )
    shares_ramps_by = "amplifier"

    gain_error: float = rb.setting(0.0, "relative error of the high gain", ge=-0.5, le=0.5)

    def slopes(self, ramps: Ramps) -> rb.Array:
        return ramps.steps / np.array([1 + self.gain_error, 1])


class GainAdaptive(TwoGains):
    """Two ramps run at once, one four times as steep as the other. Each column takes the shallow
    one if its pixel is below a quarter of the range, and the steep one if not.
    """

    name = "gain-adaptive"
    full_name = "Gain-adaptive single slope"
    papers = (sources.OIKE,)
    citation = sources.surveyed(*papers)
    silicon = {"Frame rate": "480 fps at 8.3 megapixels", "Dark noise": "140 µV rms of 923 mV"}

    gain_error: float = rb.setting(0.0, "relative error of the steep slope", ge=-0.5, le=0.5)

    def slopes(self, ramps: Ramps) -> rb.Array:
        return ramps.steps * np.array([1, 1 + self.gain_error])
