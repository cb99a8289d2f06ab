"""The results' names and figures as a reader wants them, in plain text."""

import math
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

import readoutbench as rb
from readoutbench_leaderboard.board import Row, Suite

_ACRONYMS = r"\b(ssim|psnr|mse|snr|fpn|ccm|niqe|piqe|brisque|dac|hfm|hs|lsb|snm)\b"
_PACKED, _HUGE = r"[A-Za-z]{20,}", r"10{8,}"
_SETTINGS = {
    "charged=true": "including the time to plan them",
    "levels": "{} levels a row",
    "lsb": "finest step {}",
    "snm": "shot-noise margin {}",
    "main_snm": "main margin {}",
    "fallback_snm": "fall-back margin {}",
    "reconstruct": "{} code of each window",
}
_FLAWS = {
    "slew": "a slew limit of {:g} codes a clock",
    "latency": "a latency of {:g} clocks",
    "delay_spread": "a delay spread of {:g} clocks rms",
    "comparator_noise": "comparator noise of {:g} codes rms",
    "reference_mismatch": "a reference mismatch of {:g} codes rms",
    "reset_range": "digital CDS with reset levels within {:g} codes",
    "settling": "a settling time constant of {:g} clocks",
}
_SETTLES = {
    "window": "settling to half a step",
    "code": "settling to half a code at every step",
    "decision": "settling to half a code at each decision",
}
_PREFIXES = {-18: "a", -15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: ""}


def name_of(row: Row) -> str:
    return row["full_name"].strip() or row["technique"]


def spelt_out(name: str) -> str:
    """Write a metric's or an event's name in words, so that `snr-loss` becomes SNR loss."""
    return re.sub(_ACRONYMS, lambda word: word[0].upper(), re.sub("[-_]", " ", name))


def unit_of(metric: str) -> str:
    try:
        return rb.find_metric(metric).unit
    except rb.UserError:  # results need no plugin
        return ""


def with_unit(metric: str) -> str:
    """Name a metric and its unit, for the heading of a column."""
    return ", ".join(filter(None, [spelt_out(metric), unit_of(metric)]))


def demand_of(tier: dict[str, Any], suite: Suite) -> str:
    if not tier["metric"]:
        return "every code exact"
    if suite.in_every_scene:
        return f"{limit_of(tier)} in every scene{_picture_of(tier)}"
    return f"a mean {limit_of(tier)}{_picture_of(tier)}"


def limit_of(tier: dict[str, Any]) -> str:
    return (
        f"{spelt_out(tier['metric'])} of {_bound(tier)}" if tier["metric"] else "every code exact"
    )


def _picture_of(tier: dict[str, Any]) -> str:
    picture = tier.get("picture")
    return (
        f", and {spelt_out(picture['metric'])} {_bound(picture)} in every scene" if picture else ""
    )


def circuit_of(circuit: dict[str, Any]) -> str:
    flaws = [words.format(circuit[key]) for key, words in _FLAWS.items() if circuit.get(key)]
    if circuit.get("flash_phases", 8) != 8:
        flaws.append(f"flash timers of up to {circuit['flash_phases']:g} phases")
    if "settle_to" in circuit and circuit.get("settling", True):
        flaws.append(_SETTLES[circuit["settle_to"]])
    return (
        listed(flaws).replace(" 1 clocks", " 1 clock").replace(" 1 codes", " 1 code") or "no flaws"
    )


def rules_of(suite: Suite) -> str:
    """State what no menu changes: the suite's version, its limits and its overheads."""
    facts, costs = suite.facts, suite.facts["overheads"]
    limits = [
        f"{n} for {spelt_out(part)}" for part, n in facts["hardware"].items() if n is not None
    ]
    sentences = [
        f"This is version {facts['version']} of {suite.name}, computed by readoutbench "
        f"{listed(suite.releases)}.",
        f"Its limits on hardware are {listed(limits)}." * bool(limits),
        f"A fall-back costs {counted(costs['fallback_cost'], 'clock')}, a jump "
        f"{costs['jump_cost']:g}, and a switch of ramps {costs['switch_cost']:g}.",
        f"It ranks by the fewest {spelt_out(facts['rank_by'])} a pixel, and not by speed."
        * (facts["rank_by"] != "speedup"),
        "It has only one frame, so chance cannot be told from a real lead."
        * (not suite.has_intervals),
    ]
    return " ".join(filter(None, sentences))


def _bound(tier: dict[str, Any]) -> str:
    side = "at least" if tier["better"] == "higher" else "at most"
    return f"{side} {tier['limit']:g} {unit_of(tier['metric'])}".strip()


def cost_unit(rank_by: str, rows: Sequence[Row]) -> tuple[str, float]:
    """Return the unit of what a suite ranks by, and how many of the stored unit it holds."""
    if rank_by != "joules":
        return spelt_out(rank_by), 1
    least = min((row["cost_at_tier"] for row in rows if row["cost_at_tier"] > 0), default=1)
    power = min(max(3 * math.floor(math.log10(least) / 3), min(_PREFIXES)), 0)
    return f"{_PREFIXES[power]}J", 10.0**power


def number(value: Any, digits: int = 3) -> str:
    if pd.isna(value):
        return ""
    if math.isinf(value):
        return "∞"
    magnitude = math.floor(math.log10(abs(value))) if value else 0
    return f"{value:.{min(max(digits - 1 - magnitude, 0), 6)}f}"


def figure(value: float) -> str:
    return "–" if pd.isna(value) else number(value)


def interval_of(row: Row) -> str:
    ends = row["speedup_low"], row["speedup_high"]
    return "–" if pd.isna(ends[0]) else "–".join(map(figure, ends))


def settings_of(label: str) -> str:
    return re.sub(f"={_PACKED}", "=(a long table)", label).replace(",", ", ") or "default settings"


def settings_in_words(label: str) -> list[str]:
    """Write settings for reading, without packed tables and huge bounds."""

    def in_words(setting: str) -> str:
        key, _, value = setting.partition("=")
        if words := _SETTINGS.get(setting) or _SETTINGS.get(key):
            return words.format(value)
        if value in ("true", "false"):
            return "no " * (value == "false") + spelt_out(key)
        if re.fullmatch(_PACKED, value):
            return f"its own {spelt_out(key)}"
        return f"{spelt_out(key)} {'unlimited' if re.fullmatch(_HUGE, value) else value}".strip()

    return [in_words(setting) for setting in label.split(",") if setting]


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: float, noun: str) -> str:
    return f"{count:g} {noun}{'' if count == 1 else 's'}"
