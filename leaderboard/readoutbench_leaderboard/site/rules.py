"""The manual's page of rules, for a site that has no manual."""

import re
from pathlib import Path

_IN_A_WHEEL = Path(__file__).with_name("rules.md")  # pyproject.toml puts it there
SOURCE = _IN_A_WHEEL if _IN_A_WHEEL.exists() else Path(__file__).parents[3] / "docs" / "rules.md"

_LINK = re.compile(r"(!?)\[([^\]]*)\]\((?!\w+:)([^)#]+)[^)]*\)")


def copy_rules(folder: Path) -> str:
    """Copy the rules after the other pages. Links to what the folder lacks become plain words."""

    def mended(link: re.Match[str]) -> str:
        is_picture, words, target = link.groups()
        if target == SOURCE.name or (folder / target).exists():
            return link[0]
        return "" if is_picture else words

    text = _LINK.sub(mended, SOURCE.read_text(encoding="utf-8"))
    (folder / SOURCE.name).write_text(text, encoding="utf-8")
    return SOURCE.name
