"""Keeps tables and charts from Markdown, which would spend half of a build on copying them."""

import re
from typing import Any

from mkdocs.config.base import LegacyConfig
from mkdocs.plugins import BasePlugin

_BULKY = re.compile(r"<(section|tbody|svg)\b.*?</\1>", re.DOTALL)
_STAND_IN = re.compile(r'<(section|tbody|svg) data-kept="(\d+)"></\1>')


class Verbatim(BasePlugin[LegacyConfig]):
    def __init__(self) -> None:
        self._kept: list[str] = []

    def on_page_markdown(self, markdown: str, /, **_: Any) -> str:
        def stand_in(found: re.Match[str]) -> str:
            self._kept.append(found[0])
            return f'<{found[1]} data-kept="{len(self._kept) - 1}"></{found[1]}>'

        return _BULKY.sub(stand_in, markdown)

    def on_page_content(self, html: str, /, **_: Any) -> str:
        return _STAND_IN.sub(lambda found: self._kept[int(found[2])], html)
