"""A `.m` file, and the files beside it that it names."""

import os
import re
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from readoutbench._base.errors import UserError
from readoutbench._base.hashing import files_in
from readoutbench._base.text import encoding_of

_BLOCK_COMMENT = re.compile(r"^[ \t]*[%#]\{[ \t]*\n(.*?)^[ \t]*[%#]\}[ \t]*$", re.M | re.S)
# A quote that follows a name or a bracket is a transpose.
_TOKEN = re.compile(
    r"""(?<![\w)\]}.'])'(?P<single>(?:[^'\n]|'')*)'|"(?P<double>[^"\n]*)"|[%#].*|(?P<word>\w+)"""
)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None


def read_source(path: Path) -> str:
    data = read_bytes(path)
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError:
        # MATLAB on Windows saved in the code page until R2020a. Code is ASCII in all of them.
        text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def starts_with_a_function(source: str) -> bool:
    return next((word for word, _ in _names_in(source)), None) == "function"


def help_text(source: str, name: str) -> str:
    """The comment below the first `function` line, or else above it, less the leading NAME."""
    source = _BLOCK_COMMENT.sub(lambda block: re.sub(r"(?m)^(?=.*\n)", "%", block[1]), source)
    comment = r"((?:[ \t]*[%#].*\n)+)"
    first = re.search(rf"(?m)^[ \t]*function\b.*\n\s*{comment}?", source)
    above = re.match(rf"\s*{comment}", source)
    lines = (first and first[1]) or (above and above[1]) or ""
    text = re.sub(r"(?m)^[ \t]*[%#]+", "", lines)
    return textwrap.dedent(re.sub(rf"^[ \t]*{re.escape(name.upper())}\b", "", text)).strip()


def dependencies(plugin: Path) -> list[Path]:
    """The functions beside it that it calls, the files and folders that it quotes, and theirs."""
    folder, found, sources = plugin.parent, dict[Path, None](), [plugin]
    for source in sources:
        for name, quoted in dict.fromkeys(_names_in(read_source(source))):
            places = [f"{name}.m", f"private/{name}.m", f"+{name}", f"@{name}"]
            if quoted:  # as in load('levels.csv'), load('levels') and feval('helper')
                places = [name, f"{name}.mat", f"{name}.m"]
            for path in _existing(folder, places):
                if path not in found and not plugin.is_relative_to(path):
                    found[path] = None
                    sources += [f for f in files_in(path) if f.suffix == ".m" and f not in sources]
    return list(found)


def _names_in(source: str) -> Iterator[tuple[str, bool]]:
    """Its words and its quoted texts, outside comments; and whether each was quoted."""
    for token in _TOKEN.finditer(_BLOCK_COMMENT.sub("", source)):
        if token["word"]:
            yield token["word"], False
        elif text := token["single"] or token["double"]:
            yield text.replace("''", "'"), True


def _existing(folder: Path, places: list[str]) -> Iterator[Path]:
    for place in map(Path, places):
        path = Path(os.path.normpath(folder / place))
        with suppress(OSError, ValueError):  # most texts are no file's name
            if not place.anchor and place.name.strip(". ") and path.exists():
                yield path
