"""Ramps that look a window ahead, and jump it if few columns are in it."""

from collections.abc import Iterator
from copy import copy
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

import readoutbench as rb
from readoutbench_techniques import freedoms, sources, sweeps, windows


class SSLAR(freedoms.StopsEarly):
    """The ramp steps a whole window of codes ahead, and counts the comparators that trip. If few
    trip, it jumps on and they read the window's middle; if many trip, it falls back and crosses the
    window code by code.

    With a threshold of 0 it is lossless, and gains only where a row leaves windows empty.
    """

    name = "sslar"
    full_name = "Single-slope look-ahead ramp"
    papers = (sources.ELMEZAYEN, sources.THESIS, sources.AY)
    citation = f"{sources.thesis(3)}; {sources.cited(sources.AY)}"
    silicon = {
        "Chip": "200×150 pixels, 10 bits",
        "Frame rate": "3.65 fps as a plain ramp, up to 22.5 fps with look-ahead",
        "Power": "8.4 mW as a plain ramp, 4.6 mW when the saved time is spent idle",
    }
    assumptions = (
        "A window with exactly `threshold` columns is jumped. The thesis's prose says fewer; "
        "its code, which made its figures, says at most.",
        "The event detector counts columns exactly.",
        "The look-ahead ramp is patented.",
    )
    defining_mechanism, simpler_converter = "look-ahead", "early-stop"

    step: int = rb.setting(8, "the window, in codes", ge=1, le=65536)
    threshold: int = rb.setting(4, "the most columns that a jump may pass", ge=0, le=sweeps.NEVER)

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        wider = sweeps.widening_for_looks(chip)
        widest = min(chip.full_scale**0.5 * 2 * wider, chip.full_scale / 2)
        lossless = rb.grid(step=sweeps.whole_ladder(3, widest, 8), threshold=[0])
        narrowest = max(sweeps.visible_step(chip), 2)
        shares = [1 / 64, 1 / 16, 1 / 8, 3 / 16, 1 / 4, 1 / 2, 0.9]
        if chip.sensor:  # SNR loss climbs faster with the step than SSIM falls, so it has one more
            shares = [1 / 32, 1 / 12, 1 / 6, 1 / 4, 1 / 2, 0.9]
        steps = sweeps.whole_ladder(narrowest, narrowest * 5.3 * wider, 56 // len(shares))
        lossy = (
            {"step": step, "threshold": threshold}
            for step in steps
            # The wider a window, the fewer columns may read its middle.
            for threshold in sweeps.thresholds(
                chip, np.multiply(shares, min(narrowest * 6 / step, 1) ** 2)
            )
        )
        return freedoms.with_early_stop([*lossless, *lossy], chip)

    def is_switched_off(self, chip: rb.Chip) -> bool:
        return not 1 < self.step < chip.full_scale or self.threshold >= chip.typical_width

    def prepare(self, chip: rb.Chip) -> float:
        return float(chip.overheads.jump_cost)

    def drive_ramp(self, ramp: rb.Ramp, jump_cost: float) -> None:
        step, threshold, early_stop = self.step, self.threshold, self.early_stop
        pause = jump_cost - 1 if step > 1 else 0.0  # the look is a jump's first clock
        if not pause and (threshold >= ramp.width or step == 1):  # no answer could change its way
            ramp.climb(range(0, ramp.level_range + step, step), None, early_stop)
            return
        low = ramp.jump_from(0, step, threshold, pause, early_stop)
        while low < ramp.full_scale:
            ramp.climb(range(low, low + step), None, early_stop)
            ramp.latch_rest(low + step - 1)
            low = ramp.jump_from(low + step, step, threshold, pause, early_stop)


class AsslarLayout(NamedTuple):
    edges: rb.Array
    reads: rb.Array
    without_a_look: int
    """The windows at the dark end that are one code wide."""
    fine_edges: rb.Array
    """Those of each window's fall-back in turn, less its top, which the look has asked about."""
    fine_reads: rb.Array
    firsts: rb.Array
    """Where each window's begin among them."""
    threshold: int
    early_stop: bool


@lru_cache(maxsize=256)  # a sweep asks again for each scene
def _layout(
    main_snm: float, fallback_snm: float, true_middles: bool, chip: rb.Chip
) -> tuple[Any, ...]:
    """Return the fields of an `AsslarLayout`, up to `firsts`."""

    def reads_of(bottoms: rb.Array, tops: rb.Array) -> rb.Array:
        return (bottoms + tops - 1) / 2 if true_middles else (bottoms + tops + 1) // 2 * 1.0

    edges = windows.accelerated_on(chip, main_snm)
    fine = windows.accelerated_edges(fallback_snm, chip.gain, int(np.diff(edges).max()))
    counts = np.searchsorted(fine, np.diff(edges))
    firsts = np.append(0, np.cumsum(counts))
    window = np.repeat(np.arange(len(counts)), counts)
    step = np.arange(len(window)) - firsts[window]
    bottoms, tops = edges[window] + fine[step], edges[window] + fine[step + 1]
    if true_middles:
        tops = np.minimum(tops, edges[window + 1])
    reads, narrow = reads_of(edges[:-1], edges[1:]), np.diff(edges) == 1
    reads[narrow] = edges[:-1][narrow]
    return edges, reads, int(narrow.sum()), bottoms, reads_of(bottoms, tops), firsts


def look_ahead(ramp: rb.Ramp, layout: AsslarLayout) -> None:
    """Convert one row as ASSLAR does."""
    edges, reads, free, fine_edges, fine_reads, firsts, threshold, early_stop = layout
    if threshold >= ramp.width:  # no answer could change its way
        free = len(reads)
    ramp.climb(edges[: free + 1], reads, early_stop)
    for window in range(free, len(reads)):
        if early_stop and not ramp.waiting:
            return
        if ramp.step_to(edges[window + 1]) <= threshold:
            ramp.latch(reads[window])
        else:
            first, end = firsts[window], firsts[window + 1]
            ramp.climb(fine_edges[first:end], fine_reads[first:end], early_stop)
            ramp.latch_rest(fine_reads[end - 1])


class ASSLAR(freedoms.StopsEarly):
    """This is the look-ahead ramp (SSLAR) with steps that grow with the shot noise. Its main ramp
    and its fall-back ramp are both accelerated ramps, and each has its own margin.

    The thesis's modes 1 to 16 are the pairs of margins from 1, 2, 4 and 6; it recommends mode 6, in
    which both are 2.
    """

    name = "asslar"
    full_name = "Accelerated look-ahead ramp"
    papers = (sources.THESIS,)
    citation = sources.thesis(5)
    assumptions = (
        "By default it reads its windows as the thesis's code does: up to a code too high, and "
        "with a fall-back's last step overhanging its window. Rankings read true middles.",
        "A jump takes one clock.",
    )
    defining_mechanism, simpler_converter = "look-ahead", "ar"

    main_snm: float = rb.setting(2.0, "shot-noise margin of the main ramp", gt=0, le=1000)
    fallback_snm: float = rb.setting(2.0, "shot-noise margin of a fall-back", gt=0, le=1000)
    threshold: int = rb.setting(1, "the most columns that a jump may pass", ge=0, le=sweeps.NEVER)
    true_middles: bool = rb.setting(False, "read each window's middle, as in rankings")

    @classmethod
    def sweep(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        return freedoms.with_early_stop(cls._margins_and_thresholds(chip), chip, true_middles=True)

    def is_switched_off(self, chip: rb.Chip) -> bool:
        widest = np.diff(windows.accelerated_on(chip, self.main_snm)).max()
        return bool(widest == 1 or self.threshold >= chip.typical_width)

    @classmethod
    def _margins_and_thresholds(cls, chip: rb.Chip) -> Iterator[dict[str, Any]]:
        yield {}
        yield {"main_snm": 1, "fallback_snm": sweeps.lossless_margin(chip), "threshold": 0}
        wider = sweeps.widening_for_looks(chip)
        yield from rb.grid(
            main_snm=sweeps.margins(chip, wider * np.array([0.45, 0.6, 0.75, 1, 1.25, 1.6, 2.4])),
            fallback_snm=sweeps.margins(chip, np.array([1, 2]) / min(wider, 2)),
            threshold=sweeps.thresholds(chip, np.array([1 / 64, 1 / 16, 1 / 8]) / wider**2),
        )
        # With a fixed line time, every fall-back is time lost.
        yield from rb.grid(
            main_snm=sweeps.margins(chip, np.geomspace(0.28, 1.7, 20)),
            threshold=sweeps.thresholds(chip, [0.9]),
        )

    def prepare(self, chip: rb.Chip) -> AsslarLayout:
        margins = self.main_snm, self.fallback_snm
        layout = _layout(*margins, self.true_middles, chip)
        return AsslarLayout._make([*map(copy, layout), self.threshold, self.early_stop])

    def drive_ramp(self, ramp: rb.Ramp, layout: AsslarLayout) -> None:
        look_ahead(ramp, layout)


class LookAheadLimit(rb.Technique):
    """This is a bound, and not a circuit: it knows the row in advance, and spends one clock on each
    code that occurs in it. No lossless look-ahead ramp can be faster.
    """

    name = "look-ahead-limit"
    full_name = "Look-ahead limit"
    baseline = True
    assumptions = ("It reads the hidden levels, so it reports its own clock count.",)

    def fast(self, frame: rb.Frame) -> tuple[rb.Array, rb.Array]:
        return frame.codes.copy(), _distinct_codes(frame.codes, frame.chip.full_scale)


@rb.kernel
def _distinct_codes(codes: rb.Array, full_scale: int) -> rb.Array:
    last_seen_in = np.full(full_scale, -1)
    counts = np.zeros(len(codes))
    for row in range(len(codes)):
        for code in codes[row]:
            counts[row] += last_seen_in[code] != row
            last_seen_in[code] = row
    return counts
