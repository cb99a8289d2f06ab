"""What the names of a folder's frames say about them."""

import re
from collections import Counter
from collections.abc import Collection
from functools import reduce
from operator import and_

_FRAME_NUMBER = re.compile(r"(\.\w+#\d+|(\d+|(?<![a-z])[a-z])\)?\.\w+)$", re.IGNORECASE)
_WORD = re.compile(r"\d+|[^\W\d_]+")
_CAMEL_CASE_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
# A role may be joined to another word, as in darkframe and masterbias.
_ROLE = re.compile(
    r"(?:master|flat|raw|img)?(dark|bias|black|flat|bright|light)"
    r"(?:frame|field|flat|image|img|level|current|noise|ref|stack)?(?:e?s)?"
)
_LIT = {"flat", "bright", "light"}


def named_dark(names: Collection[str]) -> set[str]:
    """Return the names that mark dark frames.

    A word that is in every name, as in BlackFly or dark_room, tells no frame from another.
    """
    roles = {name: Counter(filter(None, map(_role, _words(name)))) for name in names}
    shared = reduce(and_, roles.values()) if roles else Counter()
    telling = {name: set(own - shared) | (set(own) & _LIT) for name, own in roles.items()}
    return {name for name in names if _says_dark(telling[name])}


def without_frame_number(name: str) -> str:
    """Remove the frame's number and extension, so that flat3_1.png and flat3_2.png are equal."""
    return _FRAME_NUMBER.sub("", name)


def setting(name: str) -> tuple[str, ...]:
    """Return the words that dark_10ms_1.png and flat_10ms_2.png have in common."""
    return tuple(word for word in _words(without_frame_number(name)) if not _role(word))


def _says_dark(roles: set[str]) -> bool:
    """Tell whether the words mean dark. A dark flat is dark; in flat_bias_2V, bias is a voltage."""
    return "dark" in roles or (bool(roles) and not roles & _LIT)


def _role(word: str) -> str | None:
    return match[1] if (match := _ROLE.fullmatch(word)) else None


def _words(name: str) -> list[str]:
    return _WORD.findall(_CAMEL_CASE_BREAK.sub(" ", name).lower())
