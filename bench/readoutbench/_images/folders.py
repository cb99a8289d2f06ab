"""From the files and folders that a user names to scenes."""

import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from readoutbench._base.errors import ReadoutWarning, UserError
from readoutbench._images.load import NoImage, count_pages, printable, read_image, reader_of
from readoutbench._images.options import ReadOptions
from readoutbench._images.reader import ImageFile
from readoutbench._images.scene import Image, Scene

_SITE_MARK = ".readoutbench-site"
_EDITION_START = re.compile(rb'\W*"format":\s*\d+,\s*"suite":')
_SYSTEM_NAMES = {"thumbs.db", "desktop.ini", "__macosx", "__pycache__", "@eadir", "$recycle.bin"}
# Nobody expects these to be scenes, so passing them over needs no mention.
_DOCUMENT_SUFFIXES = {
    ".ini",
    ".json",
    ".log",
    ".m",
    ".md",
    ".py",
    ".toml",
    ".txt",
    ".xml",
    ".xmp",
    ".yaml",
}
_MOST_LISTED = 5


@dataclass
class _Found:
    path: Path
    options: ReadOptions
    pages: int
    depth: int
    """How far it lies below the path that was named."""
    name_parts: int = field(init=False)
    """How many parts of the path, from its end, make the name."""

    def __post_init__(self) -> None:
        self.name_parts = max(self.depth, 1)

    @property
    def parts(self) -> tuple[str, ...]:
        return Path(os.path.normpath(self.path.absolute())).parts[1:]

    @property
    def name(self) -> str:
        return printable("/".join(self.parts[-self.name_parts :]))


def find_scenes(paths: Iterable[str | os.PathLike[str]], options: ReadOptions) -> list[Scene]:
    """Return a scene for each image, and for each page of a stack. No pixels are decoded yet."""
    return [scene for scene, _ in scenes_of((path, options) for path in paths)]


def scenes_of(
    entries: Iterable[tuple[str | os.PathLike[str], ReadOptions]], light_bits: int | None = None
) -> list[tuple[Scene, ReadOptions]]:
    """Find the scenes of paths with their own flags. See `read_image` for `light_bits`."""
    by_file: dict[str, list[_Found]] = {}
    strays: dict[str, str] = {}
    for name, options in entries:
        path = Path(name).expanduser()
        if not os.path.lexists(path):
            raise UserError(f"{printable(path)}: there is no such file or folder")
        if path.is_dir():
            images = _images_in(path, options, strays)
        else:
            # It was asked for by name, so if it is no image, loading it says why.
            images = [_Found(path, options, _pages(path, options) or 1, depth=0)]
        for image in images:
            by_file.setdefault(os.path.realpath(image.path), []).append(image)
    if unread := [name for file, name in strays.items() if file not in by_file]:
        warnings.warn(
            f"these files are passed over, because they are not images: {_short_list(unread)}",
            ReadoutWarning,
            stacklevel=2,
        )
    found = [image for readings in by_file.values() for image in _most_direct_readings(readings)]
    _tell_apart(found)
    return list(_scenes(found, light_bits))


def is_image(path: Path, options: ReadOptions) -> bool:
    return _pages(path, options) > 0


def _most_direct_readings(readings: list[_Found]) -> list[_Found]:
    """Keep the readings of a file that name it most directly: its flags replace its folder's.

    A file that is named twice with different flags is read twice.
    """
    nearest = min(each.depth for each in readings)
    wanted = dict.fromkeys(each.options for each in readings if each.depth == nearest)
    return [next(each for each in readings if each.options == options) for options in wanted]


def _images_in(folder: Path, options: ReadOptions, strays: dict[str, str]) -> list[_Found]:
    images, others = [], []
    for path in _walk(folder, visited=set()):
        relative = path.relative_to(folder)
        if pages := _pages(path, options):
            images.append(_Found(path, options, pages, len(relative.parts)))
        else:
            others.append(relative)
    if not images:
        held = f", only {_short_list([printable(path) for path in others])}" if others else ""
        advice = "; name one of them to learn why it is not read as an image" if others else ""
        raise UserError(f"{printable(folder)}: holds no images{held}{advice}")
    for path in others:
        if path.suffix.lower() not in _DOCUMENT_SUFFIXES:
            strays[os.path.realpath(folder / path)] = printable(path)
    return images


def _walk(folder: Path, visited: set[Path]) -> Iterator[Path]:
    visited.add(folder.resolve())
    try:
        # By name and not by path, which Windows would sort without regard to case.
        for path in sorted(folder.iterdir(), key=lambda path: path.name):
            if path.name.startswith((".", "~$")) or path.name.lower() in _SYSTEM_NAMES:
                continue
            if not path.is_dir():
                yield path
            elif path.resolve() not in visited and not _holds_results(path):
                yield from _walk(path, visited)
    except OSError as error:
        raise UserError(f"{printable(folder)}: cannot be listed: {error.strerror}") from None


def _holds_results(folder: Path) -> bool:
    """Tell whether the folder holds results, those of one suite, or a site.

    The lock file cannot show this, because it does not last on Windows.
    """
    editions = [*folder.glob("suite.json"), *folder.glob("*/suite.json")]
    return (folder / _SITE_MARK).exists() or any(
        path.is_file() and _EDITION_START.match(path.read_bytes()) for path in editions
    )


def _pages(path: Path, options: ReadOptions) -> int:
    """Count the scenes in a file: none if it is not an image, and one if it is a damaged image."""
    file = ImageFile(path, options)
    try:
        reader = reader_of(file)
        return 1 if options.page else max(count_pages(reader, file), 1)
    except NoImage:
        return 0
    except Exception:
        return 1  # loading the scene meets the same fault, and reports it


def _tell_apart(images: list[_Found]) -> None:
    """Put folders before names that clash, but never so many as to spell the absolute path."""
    while True:
        uses = Counter(name for name, _ in {(image.name, image.parts) for image in images})
        clashing = [
            image
            for image in images
            if uses[image.name] > 1 and image.name_parts < len(image.parts) - 1
        ]
        if not clashing:
            return
        for image in clashing:
            image.name_parts += 1


def _scenes(
    images: Iterable[_Found], light_bits: int | None
) -> Iterator[tuple[Scene, ReadOptions]]:
    read = partial(read_image, light_bits=light_bits, as_scene=True)
    taken: set[str] = set()
    for image in images:
        options = image.options
        for page in range(1, image.pages + 1) if image.pages > 1 else [options.page]:
            name = wanted = f"{image.name}#{page}" if page else image.name
            copy = 1
            while name in taken:
                copy += 1
                name = f"{wanted} ({copy})"
            taken.add(name)
            of_page = options.model_copy(update={"page": page})
            load = partial(read, image.path)
            mosaic = None if options.cfa else partial(_mosaic, load, of_page)
            yield Scene(name, partial(load, of_page), load_mosaic=mosaic), options


def _mosaic(load: Callable[[ReadOptions], Image], options: ReadOptions, cfa: str) -> Image:
    return load(options.model_copy(update={"cfa": cfa}))


def _short_list(names: list[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
