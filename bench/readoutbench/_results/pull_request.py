"""The text that goes with a submission, in Markdown."""

import re
from typing import Any

from readoutbench._base.release import RELEASE
from readoutbench._results.records import TechniqueInfo

HEADINGS = ("suite", "tier", "rank", "speed-up", "status")

Row = dict[str, Any]


def standings(name: str, rows: list[Row]) -> list[tuple[str, ...]]:
    """Return a table line for each suite. `rows` must hold one tier of each suite."""

    def line(row: Row) -> tuple[str, ...]:
        rivals = [r for r in rows if (r["suite"], r["division"]) == (row["suite"], row["division"])]
        place = f"{row['rank']} of {sum(bool(r['rank']) for r in rivals)}" if row["rank"] else ""
        if not any(r["published"] for r in rows if r["suite"] == row["suite"]):
            place = "no rivals"
        speedup = f"{row['speedup_at_tier']:.3g}" if row["speedup_at_tier"] else ""
        return row["suite"], row["tier"], place, speedup, row["status"]

    return [line(row) for row in rows if row["technique"] == name]


def pull_request(info: TechniqueInfo, lines: list[tuple[str, ...]], not_run: list[str]) -> str:
    table = [HEADINGS, ["---"] * len(HEADINGS), *lines]
    paragraphs = [
        f"# Add {_text(info.full_name)} (`{info.name}`)",
        *map(_text, info.description.split("\n\n")),
        f"- Division: {info.division}\n"
        f"- Package: {_text(info.package)} {_text(info.version)}\n"
        f"- Licence: {_text(info.licence)}\n"
        f"- Source: <{info.address}>, at commit `{info.commit}`\n"
        f"- Citation: {_text(info.citation) or 'none'}",
        "\n".join(["```sh", *info.install_lines, "```"]),
        f"It passes `readoutbench check`. Its place in its division, by readoutbench {RELEASE}:",
        "\n".join(f"| {' | '.join(map(_text, cells))} |" for cells in table),
        f"Not run: {', '.join(not_run)}." if not_run else "",
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _text(words: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|#&@~$]", r"\\\g<0>", " ".join(words.split()))
