"""Scoring many image files, with a row for each."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from readoutbench._analysis.score import Scorer
from readoutbench._base.errors import ReadoutWarning, UserError, describe
from readoutbench._images.folders import find_scenes
from readoutbench._images.load import printable, read_image
from readoutbench._images.options import ReadOptions
from readoutbench._images.partners import partners_by_name
from readoutbench._images.scene import Scene


@dataclass
class ScoreTable:
    metrics: list[str]
    rows: list[dict[str, Any]] = field(default_factory=list)
    notes: dict[str, list[str]] = field(default_factory=dict)
    """Each reason why a metric has no value, with the images to which it applies."""
    failures: list[str] = field(default_factory=list)
    """A message for each image that could not be scored at all."""


def score_table(
    scorer: Scorer,
    images: Path,
    reference: Path | None,
    options: ReadOptions,
    progress: Callable[[str, int, int], None],
) -> ScoreTable:
    """Score a file or a folder. An image that fails gets an empty row, and the others go on."""
    table, pairs = ScoreTable(scorer.metrics), _pairs(images, reference, options)
    for done, (scene, partners) in enumerate(pairs, start=1):
        ideal_name = " or ".join(each.name for each in partners)
        try:
            if len(partners) > 1:
                raise UserError(f"its reference could be {ideal_name}; rename or move the others")
            ideal = partners[0].load() if partners else None
            values, notes = scorer.score(scene.load(), scene.name, ideal, "its reference")
        except Exception as error:  # a plugin's metric may raise anything
            values, notes = dict.fromkeys(scorer.metrics), [describe(error)]
            table.failures.append(f"{scene.name} is not scored: {describe(error)}")
        else:
            for note in notes:
                table.notes.setdefault(note, []).append(scene.name)
        names = {"image": scene.name} | ({"reference": ideal_name} if reference else {})
        table.rows.append({**names, **values, "note": "; ".join(notes)})
        progress("scoring", done, len(pairs))
    if len(table.failures) == len(pairs):
        others = "; no other image could be scored either" if len(pairs) > 1 else ""
        raise UserError(table.failures[0] + others)
    return table


def _pairs(
    images: Path, reference: Path | None, options: ReadOptions
) -> list[tuple[Scene, list[Scene]]]:
    """Return each image that is to be scored, with the references that fit it."""
    scenes = find_scenes([images], options)
    if reference is None:
        return [(scene, []) for scene in scenes]
    if not reference.is_dir():
        ideal = read_image(reference, options)
        return [(scene, [Scene(printable(reference.name), lambda: ideal)]) for scene in scenes]
    references = find_scenes([reference], options)
    partners = partners_by_name(scenes, references)
    used = {each.name for found in partners.values() for each in found}
    if not used:
        raise UserError(
            f"{images} and {reference} have no name in common (the first are {scenes[0].name} and "
            f"{references[0].name}); the names of an image and its reference may differ only in "
            "extension and letter case"
        )
    _list_unpaired(images, [name for name, found in partners.items() if not found])
    if images.is_dir():
        _list_unpaired(reference, [each.name for each in references if each.name not in used])
    return [(scene, partners[scene.name]) for scene in scenes if partners[scene.name]]


def _list_unpaired(folder: Path, names: list[str]) -> None:
    if names:
        message = f"these images in {folder} have no partner and are left out: {', '.join(names)}"
        warnings.warn(message, ReadoutWarning, stacklevel=2)
