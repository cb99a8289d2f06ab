"""What techniques are called, and which are the project's own."""

from collections.abc import Iterable

from readoutbench_leaderboard.manuscript.wording import listed
from readoutbench_leaderboard.site.board import Board

OURS, EARLY_STOP, FITTED_RAMP = "predictive-ramp", "early-stop", "fitted-ramp"
_ROLES = {OURS: "this project's", EARLY_STOP: "control", FITTED_RAMP: "control"}


class Names:
    def __init__(self, board: Board) -> None:
        pairs = zip(board.ranking["technique"], board.ranking["full_name"], strict=True)
        self._full = {name: full.strip() for name, full in pairs if full.strip()}
        self._known = set(board.ranking["technique"])

    def has_page(self, name: str) -> bool:
        return name in self._known

    def full(self, name: str) -> str:
        """Empty in results of release 0.1.0, and where a plugin gives none."""
        return self._full.get(name, "")

    def role(self, name: str) -> str:
        """Empty, unless this project added it."""
        return _ROLES.get(name, "")

    def plain(self, name: str) -> str:
        return f"{self.full(name)} ({name})" if self.full(name) else name

    def prose(self, name: str) -> str:
        """For the filter `prose`, to which a backquote in a full name would be markup."""
        full = self.full(name).replace("`", "'")
        return f"{full} (`{name}`)" if full else f"`{name}`"

    def listed(self, names: Iterable[str]) -> str:
        return listed([self.prose(name) for name in names])
