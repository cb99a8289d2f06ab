"""Applying a suite's rules to the user's own images and reading flags."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from readoutbench._base.errors import UserError
from readoutbench._images.options import ReadOptions
from readoutbench._suites.suite import ImageEntry, Suite, is_installed, load_suite

Place = str | PathLike[str]


def with_images(wanted: Place | Suite, images: Sequence[Place], flags: Mapping[str, Any]) -> Suite:
    suite = wanted if isinstance(wanted, Suite) else load_suite(wanted)
    given = {**suite.read.model_dump(exclude_unset=True), **flags}
    changes: dict[str, Any] = {"read": ReadOptions._parse(given, "reading images")}
    if images:
        changes |= {
            "name": "images" if suite.name == "standard" else f"{suite.name[:57]}-images",
            "description": f"Your own images, by the rules of {suite.name}.",
            "images": [ImageEntry(path=str(image)) for image in images],
            "datasets": [],
            "showcase": None,
            "bits": suite.bits if suite.sensor else None,
            # An installed suite's crop was chosen for its own scenes, to save time.
            "crop": None if is_installed(wanted) else suite.crop,
        }
    elif flags and not suite.images:
        flag = "--" + next(iter(flags)).replace("_", "-")
        raise UserError(f"{flag} says how to read your own images; name them with --images")
    return suite.model_copy(update=changes)
