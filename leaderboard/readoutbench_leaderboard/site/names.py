"""What converters are called, and what each declares itself to be."""

import re
from collections.abc import Iterable

from readoutbench_leaderboard.board import Board
from readoutbench_leaderboard.project import PACKAGE
from readoutbench_leaderboard.wording import listed

_YEAR = r"(?<![\w./:–-])(?:19|20)\d\d(?![\w/–-]|\.\d)"  # and no page, or part of a DOI


class Names:
    def __init__(self, board: Board) -> None:
        pairs = zip(board.ranking["technique"], board.ranking["full_name"], strict=True)
        self._full = {name: full.strip() for name, full in pairs if full.strip()}
        self._infos = board.techniques
        baselines = [info for info in self._infos.values() if info.get("baseline")]
        self._textbooks = {info["citation"] for info in baselines} - {""}

    def has_page(self, name: str) -> bool:
        return name in self._infos

    def full(self, name: str) -> str:
        """Return its full name, which old results and some plugins lack."""
        return self._full.get(name, "")

    def role(self, name: str) -> str:
        """Return `control` or `proposal` if the converter declares so, and otherwise nothing."""
        return str(self._infos[name]["listed_as"]) if name in self._infos else ""

    def standing(self, name: str) -> str:
        """Describe its role, in words that follow "is"."""
        if self.role(name) != "proposal":
            purpose = (
                "a reference point, which only shows where another converter's gain comes from"
            )
            return purpose * bool(self.role(name))
        whose = "this project's own" if self._infos[name]["package"] == PACKAGE else "a"
        return f"{whose} proposal" + ", with no silicon" * (not self._infos[name]["silicon"])

    def year(self, name: str) -> str:
        """Return the year of its earliest paper, unless it is or shares a baseline's textbook."""
        info = self._infos.get(name)
        if info is None or info["baseline"] or info["citation"] in self._textbooks:
            return ""
        dates = [paper.get("year", "") for paper in info["papers"]] or [info["citation"]]
        return min(re.findall(_YEAR, " ".join(dates)), default="")

    def is_baseline(self, name: str) -> bool:
        return name in self._infos and bool(self._infos[name]["baseline"])

    def is_from_a_paper(self, name: str) -> bool:
        """Tell whether it cites a paper, and is no baseline, reference point or proposal."""
        cites = name in self._infos and bool(self._infos[name]["citation"])
        return cites and not (self.role(name) or self.is_baseline(name))

    def plain(self, name: str) -> str:
        return f"{self.full(name)} ({name})" if self.full(name) else name

    def prose(self, name: str) -> str:
        """Name it for the filter `prose`, to which a backquote in a full name would be markup."""
        full = self.full(name).replace("`", "'")
        return f"{full} (`{name}`)" if full else f"`{name}`"

    def listed(self, names: Iterable[str]) -> str:
        return listed([self.prose(name) for name in names])
