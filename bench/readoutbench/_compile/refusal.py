"""Why numba refused some code, in one line that needs no knowledge of numba."""

import linecache
import re
import traceback
from collections.abc import Collection
from pathlib import PurePath

_CULPRITS = (
    r"Untyped global name '([^']+)'",
    r"Unknown attribute '([^']+)'",
    r"unsupported NumPy function '([^']+)'",
)


def is_refusal(error: Exception) -> bool:
    """Return whether the compiler raised this error, and not the compiled code."""
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    return any(frame.f_globals.get("__name__") == "numba.core.dispatcher" for frame in frames)


def why_refused(error: Exception, files: Collection[str]) -> str:
    """Explain the error. Of the author's `files`, numba names the innermost line first."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    if "non-precise type pyobject" in text and re.search(r"argument [01]:", text):
        return "its settings, and what prepare() returns, must be numbers, arrays or tuples of them"
    by_name = {PurePath(file).name: file for file in files}
    names = "|".join(map(re.escape, by_name))
    place = re.search(rf'(?<![\w.])({names})(?:", line | \(|:)(\d+)', text)
    culprit = next(filter(None, (re.search(each, text) for each in _CULPRITS)), None)
    what = f"{culprit[1]} cannot be compiled" if culprit else "it cannot be compiled"
    if place is None:
        return what
    linecache.checkcache(by_name[place[1]])
    line = linecache.getline(by_name[place[1]], int(place[2])).strip()
    return f"{what}, at {place[1]} line {place[2]}" + (f": {line:.80}" if line else "")
