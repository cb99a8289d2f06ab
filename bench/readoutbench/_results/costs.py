"""What a ranked setting costs in hardware, time and power: the ranking's columns for those."""

from typing import Any

from readoutbench._circuit.energy import EVENTS
from readoutbench._circuit.hardware import PARTS, Bill, Power, in_words
from readoutbench._circuit.timing import timing_figures
from readoutbench._results.judging import Entry
from readoutbench._results.records import Header
from readoutbench._suites.edition import Edition

COST_COLUMNS = (
    *("frame_clocks", "line_time_us", "frame_rate", "frame_rate_gain"),
    *("activity", "activity_at_full_rate", "gated_activity"),
    *("energy_status", *EVENTS, "joules", "watts_per_column", "noise_energy"),
)
PART_COLUMNS = tuple(part for part in PARTS if part not in EVENTS)  # `samples` is an event as well
CHIP_COLUMNS = ("hardware", *PART_COLUMNS, "reaches_frame_rate", "milliwatts", "unpriced")

# A part is not free if one of its events has a price.
_EVENTS_OF = {
    "ramps": ["reference_travel"],
    "comparators": ["comparator_clocks", "gated_comparator_clocks"],
    "amplifiers": ["amplifier_cycles"],
    "dac_bits": ["dac_decisions"],
}


def cost_figures(entry: Entry, edition: Edition, header: Header) -> dict[str, Any]:
    events, timing, info = entry.events, edition.timing, header.technique
    bill = header.hardware.get(entry.settings, {})
    is_array = info.division == "pixel-parallel"
    converters = timing.rows * info.comparators if is_array else 1
    declared = entry.clocks * (converters if is_array else info.comparators)
    figures = timing_figures(timing, edition.chip, entry.line_clocks, events, declared)
    figures |= {"hardware": in_words(bill), **{part: bill.get(part) for part in PART_COLUMNS}}
    if timing.frame_rate:
        figures["reaches_frame_rate"] = figures["frame_rate"] >= timing.frame_rate
    if events and edition.energy:
        joules, noise = edition.energy.joules(events), entry.mean_of("read-noise")
        figures |= {"joules": joules, "noise_energy": None if noise is None else noise * joules}
    if events and (edition.energy or edition.power):
        figures |= _power(entry, edition, bill, figures["frame_rate"], converters)
    return figures


def _power(
    entry: Entry, edition: Edition, bill: Bill, fastest: float, converters: float
) -> dict[str, Any]:
    """Return the power at the wanted frame rate, or else at the fastest."""
    timing, energy, power = edition.timing, edition.energy, edition.power or Power()
    lines_a_second = min(timing.frame_rate or fastest, fastest) * timing.rows
    # A comparator that is never switched off is on for the whole line time.
    comparators = entry.events["comparator_clocks"] / entry.clocks
    events = entry.events | {"comparator_clocks": comparators * timing.clock_hz / lines_a_second}
    a_column = energy.joules(events) * lines_a_second if energy else 0.0
    priced = {name for name, price in energy or () if price}
    free = {
        part: bill.get(part, 0)
        for part, price in power
        if price is None and priced.isdisjoint(_EVENTS_OF.get(part, ()))
    }
    figures = {"watts_per_column": a_column, "unpriced": in_words(free)}
    if timing.columns and bill:
        watts = a_column * timing.columns + power.watts(bill, timing.columns * converters)
        figures |= {"watts_per_column": watts / timing.columns, "milliwatts": 1000 * watts}
    return figures
