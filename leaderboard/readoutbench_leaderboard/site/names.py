"""What techniques are called, and which are the project's own."""

from collections.abc import Iterable

from readoutbench_leaderboard.board import Board
from readoutbench_leaderboard.project import PACKAGE
from readoutbench_leaderboard.wording import listed

OURS, EARLY_STOP, FITTED_RAMP = "predictive-ramp", "early-stop", "fitted-ramp"


class Names:
    def __init__(self, board: Board) -> None:
        pairs = zip(board.ranking["technique"], board.ranking["full_name"], strict=True)
        self._full = {name: full.strip() for name, full in pairs if full.strip()}
        self._infos = board.techniques

    def has_page(self, name: str) -> bool:
        return name in self._infos

    def full(self, name: str) -> str:
        """Empty in results of release 0.1.0, and where a plugin gives none."""
        return self._full.get(name, "")

    def role(self, name: str) -> str:
        """Empty, unless it is a control or a proposal."""
        listing = self._infos[name]["listed_as"] if name in self._infos else ""
        return "this project's" if listing == "proposal" and self._is_built_in(name) else listing

    def is_ours(self, name: str) -> bool:
        """This project's own proposal, or a control of it."""
        return bool(self.role(name)) and self._is_built_in(name)

    def is_baseline(self, name: str) -> bool:
        return name in self._infos and bool(self._infos[name]["baseline"])

    def is_from_a_paper(self, name: str) -> bool:
        """It cites one, and is no baseline, control or proposal."""
        cites = name in self._infos and bool(self._infos[name]["citation"])
        return cites and not (self.role(name) or self.is_baseline(name))

    def _is_built_in(self, name: str) -> bool:
        return bool(self._infos[name]["package"] == PACKAGE)

    def plain(self, name: str) -> str:
        return f"{self.full(name)} ({name})" if self.full(name) else name

    def prose(self, name: str) -> str:
        """For the filter `prose`, to which a backquote in a full name would be markup."""
        full = self.full(name).replace("`", "'")
        return f"{full} (`{name}`)" if full else f"`{name}`"

    def listed(self, names: Iterable[str]) -> str:
        return listed([self.prose(name) for name in names])
