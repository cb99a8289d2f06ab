"""What a ranked setting costs in time and energy: the ranking's columns for those."""

from typing import Any

from readoutbench._circuit.energy import EVENTS
from readoutbench._circuit.timing import timing_figures
from readoutbench._results.judging import Entry
from readoutbench._results.records import TechniqueInfo
from readoutbench._suites.edition import Edition

COST_COLUMNS = (
    *("frame_clocks", "line_time_us", "frame_rate", "frame_rate_gain"),
    *("activity", "activity_at_full_rate", "gated_activity"),
    *("energy_status", *EVENTS, "joules", "watts_per_column", "noise_energy"),
)


def cost_figures(entry: Entry, edition: Edition, info: TechniqueInfo) -> dict[str, Any]:
    events, rows = entry.events, edition.timing.rows
    # Each comparator of a pixel array is on for the whole frame.
    declared = info.comparators * entry.clocks * (rows if info.division == "pixel-parallel" else 1)
    figures = timing_figures(edition.timing, edition.chip, entry.line_clocks, events, declared)
    if events and edition.energy:
        joules, noise = edition.energy.joules(events), entry.mean_of("read-noise")
        figures |= {
            "joules": joules,
            "watts_per_column": joules / (figures["line_time_us"] * 1e-6),
            "noise_energy": None if noise is None else noise * joules,
        }
    return figures
