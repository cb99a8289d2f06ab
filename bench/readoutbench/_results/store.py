"""Reading and writing result files."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from readoutbench._base.errors import UserError
from readoutbench._base.files import replacing, writing
from readoutbench._base.text import read_text
from readoutbench._plugins.loading import PROJECT
from readoutbench._results.records import RESULT_FORMAT, EditionFile, Header, ResultFile, SceneLine
from readoutbench._suites.edition import Edition

Stored = TypeVar("Stored", Header, EditionFile)

_LISTINGS_UP_TO_FORMAT_4 = {
    "predictive-ramp": "proposal",
    "early-stop": "control",
    "fitted-ramp": "control",
}


class Damaged(UserError):
    """A file's header cannot be read; a run computes the file again."""


def read_file(path: Path) -> ResultFile:
    """Read a result file. A damaged line is dropped, and the next run computes it again."""
    first, *rest = read_text(path).split("\n")
    result = ResultFile(_read_model(Header, path, first))
    if _mark_of(path).is_file():
        result.unverified = read_text(_mark_of(path)).strip() or "no reason was stored"
    for text in rest:
        with suppress(ValueError):
            line = SceneLine.model_validate_json(text)
            result.lines[line.scene] = line  # a later line for a scene completes an earlier one
    return result


def read_edition(path: Path) -> Edition | None:
    return _read_model(EditionFile, path, read_text(path)).suite if path.is_file() else None


def _read_model(kind: type[Stored], path: Path, text: str) -> Stored:
    try:
        values = json.loads(text)
        newer = values["format"] > RESULT_FORMAT
    except (ValueError, KeyError, TypeError):
        raise Damaged(f"{path} is not a result file, or its first line is damaged") from None
    if newer:
        raise UserError(
            f"{path} has result format {values['format']}, and this readoutbench reads up to "
            f"{RESULT_FORMAT}; upgrade readoutbench"
        )
    try:
        return kind._parse(_migrated(values), f"{path} has a damaged header", stored=True)
    except UserError as error:
        raise Damaged(str(error)) from None


def _migrated(values: dict[str, Any]) -> dict[str, Any]:
    """Upgrade an older format. Keys not named here have a default that keeps their old meaning."""
    if values["format"] == 1 and isinstance(suite := values.get("suite"), dict):
        added: dict[str, Any] = {"circuit": {}, "energy": None, "rank_by": "speedup"}
        values = values | {"format": 2, "suite": suite | added}
    if values["format"] == 2:
        values = values | {"format": 3} | ({"release": "0.1.0"} if "technique" in values else {})
    if values["format"] == 3:
        values = values | {"format": 4}
    if values["format"] == 4:
        values = values | {"format": 5}
        if isinstance(info := values.get("technique"), dict) and info.get("package") == PROJECT:
            values["technique"] = info | {
                "listed_as": _LISTINGS_UP_TO_FORMAT_4.get(str(info.get("name")), "")
            }
    return values | {"format": RESULT_FORMAT}


def write_file(path: Path, result: ResultFile) -> None:
    """Write the whole file in a fixed order, so that equal results give equal bytes."""
    order = {info.name: index for index, info in enumerate(result.header.suite.scenes)}
    lines = sorted(result.lines.values(), key=lambda line: order.get(line.scene, len(order)))
    data = (result.header.model_dump_json() + "\n").encode() + b"".join(map(_encode, lines))
    # In this order, no interruption leaves unverified figures without their mark.
    if result.unverified:
        _write_if_changed(_mark_of(path), f"{result.unverified}\n".encode())
    _write_if_changed(path, data)
    if not result.unverified and _mark_of(path).exists():
        with writing(path):
            _mark_of(path).unlink()


def _mark_of(path: Path) -> Path:
    return path.with_suffix(".unverified")


def write_edition(path: Path, edition: Edition) -> None:
    stored = EditionFile(format=RESULT_FORMAT, suite=edition)
    _write_if_changed(path, (stored.model_dump_json() + "\n").encode())


def _write_if_changed(path: Path, data: bytes) -> None:
    if not (path.is_file() and path.read_bytes() == data):
        with replacing(path) as scratch:
            scratch.write_bytes(data)


def append_line(path: Path, line: SceneLine) -> None:
    with writing(path), path.open("ab") as file:
        file.write(_encode(line))


def _encode(line: SceneLine) -> bytes:
    return (line.model_dump_json(exclude_defaults=True) + "\n").encode()
