"""How much each built-in sweep loses against a dense grid, on strips of the suites' scenes.

Run it after changing a sweep: `python benchmarks/check_sweeps.py [SUITE ...] [CONVERTER ...]`.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

from readoutbench._results.ranking import as_table, ranking_rows
from readoutbench._runner.run import Request, carry_out
from readoutbench._suites import suite as suite_files

STRIPS = {
    "standard": (48, 512),
    "camera-12": (8, 2592),
    "low-light": (64, 256),
    "chip-12": (4, 2592),
}


def ladder(low, high, count):
    return sorted({round(each) for each in np.geomspace(low, high, count)})


def grids(bits, has_sensor):
    lsb, dropped = [*range(1, 17), 20, 24], list(range(6))
    counts, ramps = ladder(2, 2 ** (bits / 2), 16), list(range(2, 9))  # the suites allow 8 ramps
    margins = [float(f"{each:.3g}") for each in np.geomspace(0.2, 8, 24)]
    steps, stopping = ladder(2, 64, 24), {"early_stop": True}
    samples = [1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 24] if has_sensor else [1]
    thresholds = [0, 4, 8, 16, 32, 48, 64, 96, 128, 192, 256, 512, 1024, 100_000_000]
    by_stage = list(range(1, bits - 1))
    return {
        "dual-slope": {"knee": [0, *ladder(2, 2**bits / 2, 16)], "step": steps} | stopping,
        "sslar": {"step": ladder(2, 128, 24), "threshold": thresholds} | stopping,
        "asslar": {"main_snm": margins, "fallback_snm": [0.5, 1, 2], "threshold": thresholds}
        | {"true_middles": True, **stopping},
        "ccm-switch": {"snm": margins[:16:2], "main_snm": margins[:20:2], "fallback_snm": [1, 2]}
        | {
            "threshold": thresholds[1::2],
            "reconstruct": "middle",
            "true_middles": True,
            **stopping,
        },
        "cms": {"samples": samples, "dark_end": [30, 50, 120, 300, 600], "step": ladder(1, 32, 20)}
        | {"true_middles": True, **stopping},
        "two-step": {"coarse_steps": counts, "overlap": False, "lsb": lsb},
        "drss": {"lsb": lsb},
        "mrss": {"ramp_count": ramps, "lsb": lsb},
        "smsr": {"ramp_count": ramps, "lsb": lsb},
        "mrms": {"ramp_count": ramps, "snm": margins, "lsb": [1, 2, 3, 4, 5, 6, 8]},
        "dual-gain": {"ratio": ladder(1, 64, 20), "lsb": lsb},
        "gain-adaptive": {"ratio": ladder(1, 64, 20), "lsb": lsb},
        "time-stretched": {"stretch": counts, "lsb": lsb},
        "tdc-interpolated": {"phases": list(range(2, 9)), "lsb": lsb},
        "sar": {"dropped_bits": dropped},
        "ss-sar": {"ramp_bits": by_stage, "dropped_bits": dropped},
        "sar-ss": {"sar_bits": [*by_stage, bits - 1], "dropped_bits": dropped},
        "predictive-sar": {"upper_bits": [*by_stage, bits - 1, bits], "dropped_bits": dropped},
        "sigma-delta": {"cycles": ladder(4, 128, 48)},
        "folding-cyclic": {"samples": samples, "cycles": list(range(2, bits + 2))},
        "cyclic-cyclic-sar": {
            "first_bits": by_stage,
            "last_bits": by_stage,
            "dropped_bits": dropped,
        },
        "cyclic-cyclic": {"first_bits": by_stage, "dropped_bits": dropped},
    }


def against_delays(dense):
    """Add the settings that correct a late comparator, and drop steps that are far too coarse."""
    lsb, counts = [1, 2, 3, 4, 5, 6, 8], ladder(12, 96, 7)
    ramps = {"ramp_count": 8, "overlap": [0, *ladder(16, 320, 16)]}
    more = {
        "two-step": {"coarse_steps": counts, "overlap": [0, *ladder(3, 48, 8)], "lsb": lsb[:5]},
        "mrss": ramps | {"lsb": lsb},
        "smsr": ramps | {"lsb": lsb},
        "mrms": {"ramp_count": 8, "overlap": ladder(8, 96, 8), "lsb": lsb[:5]}
        | {"snm": [0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1, 1.2]},
        "ss-sar": {"spare_bits": [0, 1, 2]},
    }
    return {name: grid | more.get(name, {}) for name, grid in dense.items()}


def speedups(suite, techniques):
    with tempfile.TemporaryDirectory() as folder:
        request = Request(out=Path(folder), suites=[suite], techniques=techniques)
        table = as_table(ranking_rows(carry_out(request).suites))
    return table.set_index(["technique", "tier"])[["speedup_at_tier", "settings"]].loc[techniques]


def main(words):
    only = [word for word in words if word not in STRIPS]
    warnings.simplefilter("ignore")
    suite_files.MAX_SETTINGS = 5000
    for name in [word for word in words if word in STRIPS] or STRIPS:
        crop = STRIPS[name]
        suite = suite_files.load_suite(name).model_copy(update={"crop": crop, "metrics": []})
        dense = grids(suite.bits, bool(suite.sensor))
        dense = against_delays(dense) if suite.circuit.delay_spread else dense
        dense = {key: [grid] for key, grid in dense.items() if key in (only or dense)}
        ours = speedups(suite, list(dense))
        best = speedups(suite.model_copy(update={"sweeps": dense}), list(dense))
        best["lost"] = 1 - ours["speedup_at_tier"].fillna(0) / best["speedup_at_tier"]
        print(name, best.nlargest(16, "lost").round(3).to_string(), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
