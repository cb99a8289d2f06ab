"""Finding each image's reference by its name."""

import re
from collections import defaultdict
from collections.abc import Iterable

from readoutbench._images.scene import Scene

# A scene's name ends in the file's extension, and then in its page if the file is a stack.
_EXTENSION = re.compile(r"\.[^./#]+(\.gz)?(?=(#\d+)?$)")


def partners_by_name(
    images: Iterable[Scene], references: Iterable[Scene]
) -> dict[str, list[Scene]]:
    """Return the references that fit the name of each image. Several mean that it is ambiguous.

    A reference of exactly the same name wins. Otherwise, extension and letter case may differ.
    """
    by_stem = defaultdict(list)
    for reference in references:
        by_stem[_stem(reference)].append(reference)
    partners = {}
    for image in images:
        similar = by_stem[_stem(image)]
        partners[image.name] = [each for each in similar if each.name == image.name] or similar
    return partners


def _stem(scene: Scene) -> str:
    return _EXTENSION.sub("", scene.name.casefold())
