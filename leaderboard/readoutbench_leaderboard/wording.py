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
_PREFIXES = {-18: "a", -15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: ""}


def name_of(row: Row) -> str:
    return row["full_name"].strip() or row["technique"]


def spelt_out(name: str) -> str:
    """A metric's or an event's name: `snr-loss` is SNR loss."""
    return re.sub(_ACRONYMS, lambda word: word[0].upper(), re.sub("[-_]", " ", name))


def unit_of(metric: str) -> str:
    try:
        return rb.find_metric(metric).unit
    except rb.UserError:  # results need no plugin
        return ""


def with_unit(metric: str) -> str:
    """As the heading of a column."""
    return ", ".join(filter(None, [spelt_out(metric), unit_of(metric)]))


def demand_of(tier: dict[str, Any], suite: Suite) -> str:
    if not tier["metric"]:
        return "every code exact"
    demand = f"a mean {spelt_out(tier['metric'])} of {_bound(tier)}"
    if suite.in_every_scene:
        demand = f"{spelt_out(tier['metric'])} of {_bound(tier)} in every scene"
    if picture := tier.get("picture"):
        demand += f", and {spelt_out(picture['metric'])} {_bound(picture)} in every scene"
    return demand


def _bound(tier: dict[str, Any]) -> str:
    side = "at least" if tier["better"] == "higher" else "at most"
    return f"{side} {tier['limit']:g} {unit_of(tier['metric'])}".strip()


def cost_unit(rank_by: str, rows: Sequence[Row]) -> tuple[str, float]:
    """The unit of what a suite ranks by, and how many of the stored unit it holds."""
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
    return label.replace(",", ", ") or "default settings"


def settings_in_words(label: str) -> list[str]:
    """For reading, and not for typing: a table packed into letters or a huge bound says nothing."""

    def in_words(setting: str) -> str:
        key, _, value = setting.partition("=")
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
