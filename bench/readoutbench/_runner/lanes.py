"""Which task a worker takes next."""

from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

Item = TypeVar("Item")


class Lanes(Generic[Item]):
    """Each lane keeps to one group, so that a scene is set up and scored in one worker.

    When no group is left to begin, a lane helps with the oldest that has not ended.
    """

    def __init__(self, groups: Iterable[Iterable[Item]]) -> None:
        self._waiting = map(iter, groups)
        self._begun: list[Iterator[Item]] = []
        self._group_of: dict[int, Iterator[Item]] = {}

    def next_for(self, lane: int) -> Item | None:
        while True:
            if (group := self._group_of.get(lane)) not in self._begun:
                if group := next(self._waiting, None):
                    self._begun.append(group)
                if not self._begun:
                    return None
                self._group_of[lane] = group = group or self._begun[0]
            assert group
            if (item := next(group, None)) is not None:
                return item
            self._begun.remove(group)
