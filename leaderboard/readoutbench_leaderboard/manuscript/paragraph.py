"""The conditions and the outcome, in words. Each statement comes from the results."""

import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd

import readoutbench as rb
from readoutbench import tex
from readoutbench_leaderboard import wording
from readoutbench_leaderboard.board import Row
from readoutbench_leaderboard.manuscript import bibliography, table
from readoutbench_leaderboard.manuscript.selection import Selection
from readoutbench_leaderboard.wording import counted, figure, listed

_LINE_TIMES = {
    "variable": "each row takes only the clocks that it needs",
    "fixed": "every row is given the clocks of the slowest row of any scene",
}

_GRAINS = {
    "window": "half a step",
    "code": "half a code",
    "decision": "half a code at each decision",
}


def paragraph(selection: Selection) -> str:
    releases = _text(listed(selection.releases))
    ranked_with = f" (ranked with {rb.__version__})" * (selection.releases != [rb.__version__])
    tier = selection.tier
    ranks = (
        f"ranks the {selection.division} converters at the tier “{tier['name']}”, "
        f"that is, with {wording.demand_of(tier, selection.suite)}."
    )
    sentences = [
        "Behavioural models of the converters were run with "
        rf"readoutbench {releases} \cite{{{bibliography.KEY}}}{ranked_with} "
        + _text(_scenes(selection.facts)),
        *map(_text, _conditions(selection)),
        rf"Table~\ref{{{table.LABEL}}} {_text(ranks)}",
        *map(_text, _method(selection)),
        *map(_text, _field(selection)),
        *(_text(_outcome(row, selection)) for row in selection.featured),
    ]
    unbroken: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    return "".join(textwrap.fill(sentence, 99, **unbroken) + "\n" for sentence in sentences)


def _text(words: str) -> str:
    return tex.text(words, breakable=True)


def _scenes(facts: dict[str, Any]) -> str:
    text = (
        f"on the suite “{facts['name']}”, version {facts['version']}: "
        f"{counted(len(facts['scenes']), 'scene')} at {facts['bits']} bits"
    )
    if all(scene["cfa"] for scene in facts["scenes"]):
        text += ", as Bayer mosaics"
    if sensor := facts["sensor"]:
        text += (
            f", from a simulated sensor with a full well of {sensor['full_well']:g} electrons "
            f"and a read noise of {sensor['read_noise']:g} electrons rms"
        )
    return text + "."


def _conditions(selection: Selection) -> Iterator[str]:
    circuit, costs = selection.facts["circuit"], selection.facts["overheads"]
    grain = _GRAINS[circuit["settle_to"]]
    flaws = {
        "slew": "a reference that slews by at most {:g} codes a clock",
        "settling": f"a time constant of {{:g}} clocks for settling to within {grain}",
        "latency": "a latency of {:g} clocks from a step until its answer can steer anything",
        "delay_spread": "a spread of {:g} clocks rms in the columns' delays",
        "comparator_noise": "a comparator noise of {:g} codes rms",
        "reference_mismatch": "a reference mismatch of {:g} codes rms",
    }
    if has := [words.format(circuit[key]) for key, words in flaws.items() if circuit[key]]:
        yield f"The circuit has {listed(has)}."
    else:
        yield (
            "The circuit is ideal: it has no slew limit, settling, latency, delay spread, "
            "comparator noise or mismatch."
        )
    if circuit["settling"] and selection.suite.has_one_axis:
        yield "A free-running ramp does not wait to settle, and is driven ahead of its lag."
    if circuit["latency"]:
        yield "Each step that is waited for pays the latency; a free-running ramp pays it once."
    if codes := circuit["reset_range"]:
        yield f"CDS is digital: each row also converts its reset levels, within {codes} codes."
    limits = [
        (part, most) for part, most in selection.facts["hardware"].items() if most is not None
    ]
    if limits:
        named = [f"{most} for {wording.spelt_out(part)}" for part, most in limits]
        yield f"The limits on hardware are {listed(named)}."
    overheads = [f"a fall-back costs {counted(costs['fallback_cost'], 'clock')}"]
    overheads.append(f"a jump {costs['jump_cost']:g}")
    if costs["switch_cost"]:
        overheads.append(f"a switch of references {costs['switch_cost']:g}")
    yield listed(overheads).capitalize() + "."
    yield f"The line time is {selection.line_time}: {_LINE_TIMES[selection.line_time]}."


def _method(selection: Selection) -> Iterator[str]:
    text = "Speed-up is over the plain single-slope ramp in the same circuit"
    if selection.tier["metric"]:
        text += ", interpolated to the tier where settings lie near it on either side"
    yield text + "."
    if selection.facts["rank_by"] == "joules":
        yield "Energy is the counted events times the suite's own figure for each."
    if selection.has_intervals:
        yield (
            "The 95% intervals come from resampling the scenes. A range of ranks counts only those "
            "leads that hold in 95% of the resamples."
        )
    else:
        yield "A single frame gives no interval."


def _field(selection: Selection) -> Iterator[str]:
    """Say whom the rank is among."""
    infos = [selection.info(row) for row in selection.ranked]
    if taken := sum(info["published"] for info in infos):
        yield f"The figures of {counted(taken, 'converter')} are from the published leaderboard."
    kinds = Counter(i["listed_as"] for i in infos if i["name"] not in selection.mine)
    words = {"control": ("reference point", ""), "proposal": ("proposal", " without silicon")}
    if marked := [counted(kinds[k], noun) + more for k, (noun, more) in words.items() if kinds[k]]:
        yield f"The ranking includes {listed(marked)}, marked in the table."
    if selection.missing:
        yield (
            f"Rivals are missing: it lacks {listed(selection.missing)} of the published "
            "leaderboard, so a rank is only among the converters shown."
        )


def _outcome(row: Row, selection: Selection) -> str:
    name = wording.name_of(row)
    subject = f"This work ({name})" if row["technique"] in selection.mine else name
    if pd.isna(row["rank"]):
        return f"{subject} is not ranked: {row['reason']}."
    reached = f"a speed-up of {figure(row['speedup_at_tier'])}×"
    if selection.has_intervals and pd.isna(row["speedup_low"]):
        reached += f" (it misses the tier in {100 * row['draws_unmet']:.2g}% of the resamples)"
    elif selection.has_intervals:
        reached += f" (95% interval {wording.interval_of(row)})"
    if (rank_by := selection.facts["rank_by"]) != "speedup":
        unit, size = wording.cost_unit(rank_by, selection.rows)
        reached = f"{figure(row['cost_at_tier'] / size)} {unit} per pixel, at {reached}"
    standing = f"has place {row['position']} of {len(selection.ranked)}"
    if spread := row["place"].partition(" ")[2].strip("()"):
        standing += f" (other scenes might give {spread.replace('-', ' to ')})"
    return (
        f"{subject} reaches {reached}, and {standing}. Its best measured setting "
        f"({wording.settings_of(row['settings'])}) gives {figure(row['speedup'])}×"
        + (f", and needs {row['hardware']}." if row["hardware"] else ".")
    )
