"""Drawing charts on two cores. matplotlib takes most of the time that a site does."""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from readoutbench.plots import Chart


class Drawings:
    """A second process works from the end of the list, while this one takes from its start."""

    def __init__(self, folder: Path, helper: "subprocess.Popen[bytes]") -> None:
        self._folder, self._helper = folder, helper
        self._places: dict[bytes, int] = {}

    def expect(self, charts: Sequence[Chart]) -> None:
        self._places = {key: n for n, key in enumerate(dict.fromkeys(map(pickle.dumps, charts)))}
        assert self._helper.stdin
        with suppress(OSError), self._helper.stdin as pipe:  # without it, all are drawn here
            pickle.dump(list(self._places), pipe)

    def svg(self, chart: Chart) -> str:
        drawn = self._folder / f"{self._places.get(pickle.dumps(chart))}.svg"
        if not drawn.exists():
            return chart.svg()
        self._helper.kill()  # the two have met
        return drawn.read_text(encoding="utf-8")


@contextmanager
def drawing() -> Iterator[Drawings]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        words, quiet = [sys.executable, "-P", "-m", __name__, folder], subprocess.DEVNULL
        with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet) as helper:
            try:
                yield Drawings(Path(folder), helper)
            finally:
                helper.kill()


def _help(folder: Path) -> None:
    Chart("", "", "", []).svg()  # imports matplotlib, while the other process reads the results
    for place, chart in reversed(list(enumerate(pickle.load(sys.stdin.buffer)))):
        (folder / "part").write_text(pickle.loads(chart).svg(), encoding="utf-8")
        (folder / "part").replace(folder / f"{place}.svg")


if __name__ == "__main__":
    _help(Path(sys.argv[1]))
