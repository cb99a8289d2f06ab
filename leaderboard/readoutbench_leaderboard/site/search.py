"""The index that `assets/search.js` reads.

It is a script, because a page opened from disk may not fetch a file. The theme's own search needs
a server or a CDN for that reason.
"""

import html
import json
import re
from pathlib import Path
from typing import Any

from mkdocs.config.base import LegacyConfig
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import BasePlugin
from mkdocs.structure.pages import Page

_HEADING = re.compile(r'<h[1-3] id="([^"]*)">(.*?)<a class="headerlink".*?</h[1-3]>')
_TAG = re.compile("<[^>]*>")
_MOST_LETTERS = 8000  # of a section; only long tables have more


class Search(BasePlugin[LegacyConfig]):
    def __init__(self) -> None:
        self._sections: list[tuple[str, str, str, str]] = []

    def on_page_content(self, content: str, /, *, page: Page, **_: Any) -> None:
        parts = _HEADING.split(content)[1:]
        for anchor, heading, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            address, title = f"{page.url}#{anchor}", _words(parts[1])
            self._sections.append((address, title, _words(heading), _words(text)[:_MOST_LETTERS]))

    def on_post_build(self, *, config: MkDocsConfig) -> None:
        script = f"window.searchIndex = {json.dumps(self._sections)};\n"
        Path(config.site_dir, "assets", "search-index.js").write_text(script, encoding="utf-8")


def _words(markup: str) -> str:
    spaced = re.sub(r"</(?:td|th|p|li|option|label)>", " ", markup)
    return " ".join(html.unescape(_TAG.sub("", spaced)).split())
