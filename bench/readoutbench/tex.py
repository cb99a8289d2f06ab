"""Text and tables for LaTeX. What is written here needs no package."""

import re
import unicodedata
from collections.abc import Sequence

__all__ = ["column_table", "text"]

_COLUMN_POINTS = 252  # IEEE's
_WIDEST_WORD = 10  # ems
_PIECE = "[^_=/]{0,9}."
_BOX = r"\rbtable"

_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0328",
        "`'^~=u.\"rHvdcck",
        strict=True,
    )
)
_COMMANDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "|": "textbar",
    "<": "textless",
    ">": "textgreater",
    "`": "textasciigrave",
    "…": "dots",
    "§": "S",
    "×": "texttimes",
    "−": "textminus",
    "±": "textpm",
    "°": "textdegree",
    "µ": "textmu",
    "²": "texttwosuperior",
    "³": "textthreesuperior",
    "·": "textperiodcentered",
    "“": "textquotedblleft",
    "”": "textquotedblright",
    "—": "textemdash",
    "\u2018": "textquoteleft",
    "\u2019": "textquoteright",
}
_LETTERS = {"ł": "l", "Ł": "L", "ø": "o", "Ø": "O", "ß": "ss", "\u0131": "i"}
_LETTERS |= {"æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE"}
_ONLY_IN_T1 = {"đ": "dj", "Đ": "DJ", "ð": "dh", "Ð": "DH", "þ": "th", "Þ": "TH"}
_ONLY_IN_T1 |= {'"': "textquotedbl", "«": "guillemotleft", "»": "guillemotright"}
_MATHS = {"≤": "leq", "≥": "geq", "≈": "approx", "√": "surd", "∞": "infty", "→": "to"}
_MATHS |= {
    unicodedata.lookup(f"GREEK {'CAPITAL' if name.istitle() else 'SMALL'} LETTER {name}"): name
    for name in re.findall(
        r"\w+",
        "alpha beta gamma delta epsilon eta theta kappa mu nu pi rho sigma tau phi chi psi omega "
        "Gamma Delta Theta Pi Sigma Phi Psi Omega",
    )
} | {"λ": "lambda"}

_SCRIPTS = {"<super>": "textsuperscript", "<sub>": "textsubscript"}

# In braces, a letter with its command is one letter to BibTeX, which shortens first names.
_IN_T1 = r"{{\fontencoding{{T1}}\selectfont{}}}"
_SPELLINGS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "[": "{[}",
    "*": "{*}",  # after a line's closing \\ these would be read as its options
    **{character: rf"\{name}{{}}" for character, name in _COMMANDS.items()},
    **{character: rf"{{\{name}}}" for character, name in _LETTERS.items()},
    **{character: _IN_T1.format("\\" + name) for character, name in _ONLY_IN_T1.items()},
    **{character: rf"\ensuremath{{\{name}}}" for character, name in _MATHS.items()},
    "–": "--",
    "\u2010": "-",
    "\u2044": "/",
}


def text(words: str, *, breakable: bool = False) -> str:
    r"""Return LaTeX that prints these words as they are. `breakable` lets long ones break.

    >>> print(text("50% of Kłosowski"))
    50\% of K{\l}osowski
    """
    printable = "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFC", words))
    parts = []
    for word in re.split("( |-+)", " ".join(printable.split())):
        wide = sum(0.55 if c.isascii() and not c.isupper() and c not in "mw%" else 1 for c in word)
        pieces = re.findall(_PIECE, word) if breakable and wide > _WIDEST_WORD else [word]
        if word.startswith("-"):
            parts.append("{}".join(word))  # or TeX would make one dash of several
        else:
            parts.append(r"\penalty999 ".join("".join(map(_spelt, piece)) for piece in pieces))
    return "".join(parts)


def _spelt(character: str) -> str:
    if character in _SPELLINGS or character.isascii():
        return _SPELLINGS.get(character, character)
    kind, _, _ = unicodedata.decomposition(character).partition(" ")
    if kind in _SCRIPTS:
        return rf"\{_SCRIPTS[kind]}{{{text(unicodedata.normalize('NFKC', character))}}}"
    if (plain := unicodedata.normalize("NFKC", character)) != character:  # as a ligature, or ℃
        return text(plain)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    known = [_ACCENTS[mark] for mark in marks if mark in _ACCENTS]
    if not (letter.isascii() and letter.isalpha()):
        # pdfLaTeX would stop at a letter of another script. XeLaTeX and LuaLaTeX can set it.
        return rf"{{\ifdefined\Umathcode {character}\else ?\fi}}"
    if letter == "i" and set(known) - set("dck"):
        letter = r"\i"
    for accent in known:
        letter = rf"\{accent}{{{letter}}}"
    return _IN_T1.format(letter) if "k" in known else f"{{{letter}}}"


def column_table(heading: Sequence[Sequence[str]], rows: Sequence[Sequence[str] | str]) -> str:
    """Return a `tabular` as wide as an IEEE column. The cells must be LaTeX already.

    The second column wraps, and takes the width that the others leave. A row that is one string
    is a subheading.
    """
    count = len(heading[0])

    def line(row: Sequence[str] | str) -> str:
        if isinstance(row, str):
            cell = rf"\raggedright\itshape\rule{{0pt}}{{1.3em}}{row}"
            return rf"\multicolumn{{{count}}}{{@{{}}p{{{_COLUMN_POINTS}pt}}@{{}}}}{{{cell}}} \\"
        return " & ".join([row[0], rf"\raggedright\hangindent1em {row[1]}", *row[2:]]) + r" \\"

    lines = [
        r"{\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.15}%",
        rf"\def{_BOX}#1{{\begin{{tabular}}{{@{{}}cp{{#1}}{'r' * (count - 2)}@{{}}}}",
        *(r"\hline", *map(line, heading), r"\hline", *map(line, rows), r"\hline"),
        r"\end{tabular}}%",
        "% It is set twice: first to measure the other columns.",
        rf"\sbox0{{{_BOX}{{{_COLUMN_POINTS}pt}}}}%",
        rf"\edef\rbwidth{{\the\dimexpr{2 * _COLUMN_POINTS}pt-\wd0\relax}}%",
        rf"\noindent{_BOX}{{\rbwidth}}}}%",
    ]
    return "\n".join(lines) + "\n"
