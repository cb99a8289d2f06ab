"""The BibTeX entries of readoutbench and of the converters shown. Their fields are plain text."""

import re
from collections.abc import Mapping
from itertools import count

import readoutbench as rb
from readoutbench import tex
from readoutbench_leaderboard import project
from readoutbench_leaderboard.board import Row
from readoutbench_leaderboard.manuscript.authors import people_in
from readoutbench_leaderboard.manuscript.selection import Selection

KEY = "readoutbench"

_PROJECT = "readoutbench project"
_TYPES = {
    *("article", "book", "booklet", "inbook", "incollection", "inproceedings", "manual"),
    *("mastersthesis", "patent", "phdthesis", "proceedings", "techreport", "unpublished"),
}
# Styles print these without escaping, so only a harmless one can stay in its own field.
_VERBATIM, _HARMLESS = ("doi", "url"), r"[A-Za-z0-9:/.()?=+-]+"


class Bibliography:
    def __init__(self, selection: Selection) -> None:
        self._entries: dict[str, str] = {}
        self._add(
            {
                "key": KEY,
                "author": f"The {_PROJECT}",
                "title": "readoutbench: a refereed benchmark of image-sensor ADCs",
                "note": f"Release {' and '.join(sorted({*selection.releases, rb.__version__}))}",
                "url": project.address(),
            }
        )
        self._keys = {row["technique"]: self._cited(row, selection) for row in selection.rows}

    def cite(self, row: Row) -> str:
        keys = self._keys[row["technique"]]
        return rf" \cite{{{','.join(dict.fromkeys(keys))}}}" if keys else ""

    def text(self) -> str:
        return "\n".join(self._entries.values())

    def _cited(self, row: Row, selection: Selection) -> list[str]:
        info = selection.info(row)
        # The user's own may have inherited its citation from the converter that it varies.
        if info["papers"] or (row["technique"] in selection.mine and info["package"] != KEY):
            return [self._add(paper) for paper in info["papers"]]
        if info["package"] == KEY and (_PROJECT in info["citation"] or not info["citation"]):
            return [KEY]
        note = {"key": row["technique"], "note": info["citation"]}
        return [self._add(note)] if info["citation"].strip() else []

    def _add(self, paper: Mapping[str, str]) -> str:
        """Give its key. Strangers may choose one key for two papers, and BibTeX ignores case."""
        wanted = re.sub(r"[^A-Za-z0-9:._-]+", "-", paper.get("key", "")).strip("-") or "source"
        keys = (wanted if n == 1 else f"{wanted}-{n}" for n in count(1))
        taken = {key.lower() for key in self._entries}
        key = next(
            k for k in keys if k.lower() not in taken or self._entries.get(k) == _entry(k, paper)
        )
        self._entries[key] = _entry(key, paper)
        return key


def _entry(key: str, paper: Mapping[str, str]) -> str:
    fields = {name.lower(): value.strip() for name, value in paper.items() if value.strip()}
    kind = fields.get("type", "").lower()
    for name in _VERBATIM:
        if name in fields and not re.fullmatch(_HARMLESS, fields[name]):
            fields["note"] = f"{fields.get('note', '')} {name}: {fields.pop(name)}"
    lines = [
        f"  {name} = {{{_value(name, value)}}},\n"
        for name, value in fields.items()
        if re.fullmatch("[a-z]+", name) and name not in ("key", "type", "crossref")
    ]
    return f"@{kind if kind in _TYPES else 'misc'}{{{key},\n{''.join(lines)}}}\n"


def _value(name: str, value: str) -> str:
    if name in _VERBATIM:
        return value
    if name in ("author", "editor"):
        return " and ".join(map(_person, people_in(value)))
    if name == "pages":
        value = re.sub("-+", "–", value)
    # Styles change the case of these, but not within braces that start with no command.
    return f"{{{_text(value, guarded=True)}}}" if name in ("title", "edition") else _text(value)


def _person(name: str) -> str:
    """What BibTeX could not split into first and last names stays in one piece."""
    whole = name.count(",") > 2 or name.endswith((",", _PROJECT))
    return f"{{{_text(name, guarded=True)}}}" if whole else _text(name)


def _text(value: str, *, guarded: bool = False) -> str:
    # BibTeX counts braces, escaped or not.
    text = tex.text(value).replace(r"\{", r"\textbraceleft{}").replace(r"\}", r"\textbraceright{}")
    return "{}" + text if guarded and text.startswith("\\") else text
