"""The text of a `.m` file."""

import re
import textwrap
from pathlib import Path

from readoutbench._base.errors import UserError
from readoutbench._base.text import encoding_of

_BLOCK_COMMENT = re.compile(r"^[ \t]*[%#]\{[ \t]*\n(.*?)^[ \t]*[%#]\}[ \t]*$", re.M | re.S)


def read_source(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError:
        # MATLAB on Windows saved in the code page until R2020a. Code is ASCII in all of them.
        text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def starts_with_a_function(source: str) -> bool:
    code = re.sub(r"[%#].*", "", _BLOCK_COMMENT.sub("", source))
    return bool(re.match(r"\W*function\b", code))


def help_text(source: str, name: str) -> str:
    """Return the comment below the first `function` line, or else above it, without NAME."""
    source = _BLOCK_COMMENT.sub(lambda block: re.sub(r"(?m)^(?=.*\n)", "%", block[1]), source)
    comment = r"((?:[ \t]*[%#].*\n)+)"
    first = re.search(rf"(?m)^[ \t]*function\b.*\n\s*{comment}?", source)
    above = re.match(rf"\s*{comment}", source)
    lines = (first and first[1]) or (above and above[1]) or ""
    text = re.sub(r"(?m)^[ \t]*[%#]+", "", lines)
    return textwrap.dedent(re.sub(rf"^[ \t]*{re.escape(name.upper())}\b", "", text)).strip()
