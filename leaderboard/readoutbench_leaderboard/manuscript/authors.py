"""A list of authors, as BibTeX has it or as a paper's first page does."""

import re

_BETWEEN = re.compile(r"\s*;\s*(?:and\s+|&\s+)?|\s+and\s+|,\s*&\s+", re.IGNORECASE)
_INITIALS = re.compile(r"(?:[^\W\d_]\.[\s-]*)+|[A-Z]")
_SUFFIX = re.compile(r"[JS]r\.?|II|III|IV")
_PARTICLE = re.compile(r"(?:v[ao]n|de[lnr]?|d[aiou]|l[ae]|te[nr]|el|al)\s", re.IGNORECASE)


def people_in(authors: str) -> list[str]:
    """A comma parts two people, or a last name from a first: `A. Ito, B. Roy` or `Ito, A.`."""
    listed = re.sub(r",?\s+et al\.?$", " and others", authors)
    return [person for group in _BETWEEN.split(listed) for person in _parted_by_commas(group)]


def _parted_by_commas(group: str) -> list[str]:
    parts = [part.strip() for part in group.split(",") if part.strip()]
    names = [part for part in parts if not _SUFFIX.fullmatch(part)]
    if len(names) > 1 and all(map(_is_a_whole_name, names)) and not _may_be_one(names):
        return _with_suffixes(parts)
    if len(parts) % 2 == 0 and names == parts:
        return [f"{last}, {first}" for last, first in zip(parts[::2], parts[1::2], strict=True)]
    return [", ".join(parts)] if parts else []


def _is_a_whole_name(part: str) -> bool:
    return bool(re.search(r"\s|\.\w", part)) and not _INITIALS.fullmatch(part)


def _may_be_one(names: list[str]) -> bool:
    """As in `van der Berg, Jan Peter` and `El Gamal, Abbas M.`."""
    ends_in_an_initial = names[-1].endswith(".") and not names[0].endswith(".")
    return (
        len(names) == 2
        and "." not in names[0]
        and (ends_in_an_initial or bool(_PARTICLE.match(names[0])))
    )


def _with_suffixes(parts: list[str]) -> list[str]:
    """BibTeX wants `Roy, Jr., B.` for `B. Roy, Jr.`."""
    people: list[str] = []
    for part in parts:
        if people and _SUFFIX.fullmatch(part):
            first, _, last = people.pop().rpartition(" ")
            part = f"{last}, {part}, {first}"
        people.append(part)
    return people
