"""The images in a TIFF file. One directory may stand for many, and one image for several planes."""

from __future__ import annotations

import json
import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import readoutbench as rb
from readoutbench_datasets.readers.common import captured_log
from readoutbench_datasets.readers.planes import are_frames

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage

_STK_PLANES_TAG = 33629
_GREYS = (0, 1)
_ALPHAS = (1, 2)


class Page(NamedTuple):
    """Locates the pixels of what the user calls a page."""

    directory: int
    child: int | None
    """The index among the directory's own sub-directories."""
    repeat: int
    """How many images like the directory's own lie before it."""
    layer: int
    """The index within a volume."""
    planes: int
    may_be_frames: bool
    """Whether its planes may be frames, because the writer tags any planes as colour."""
    plane: int | None = None
    """The one plane to take, if not all."""

    def directory_in(self, tiff: TiffFile) -> TiffPage:
        parent = tiff.pages[self.directory].aspage()
        return parent if self.child is None else _children(parent)[self.child]


@contextmanager
def opened(path: Path) -> Iterator[TiffFile]:
    import tifffile

    with captured_log("tifffile") as log, tifffile.TiffFile(path) as tiff:
        yield tiff
    # tifffile takes a broken chain of pages for the end of the stack.
    if any(each.levelno >= logging.ERROR and "TiffPages" in each.getMessage() for each in log):
        raise rb.UserError("is cut short: its list of pages breaks off; copy it afresh")


def pages_of(file: rb.ImageFile) -> tuple[Page, ...]:
    status = file.path.stat()
    pages = _list_pages(file.path.resolve(), (status.st_mtime_ns, status.st_size))
    if are_frames(file, len(pages)) and (file.options.planes or pages[0].may_be_frames):
        return tuple(each for page in pages for each in _split(page))
    return pages


def _split(page: Page) -> list[Page]:
    if page.plane is not None or page.planes == 1:
        return [page]
    return [page._replace(plane=plane) for plane in range(page.planes)]


# Cached, or a stack of n pages would take n² readings of a page header.
@lru_cache(maxsize=1)
def _list_pages(path: Path, version: tuple[int, int]) -> tuple[Page, ...]:
    """Return all pages that are neither thumbnails nor masks."""
    pages: list[Page] = []
    with opened(path) as tiff:
        for index, parent in enumerate([page.aspage() for page in tiff.pages]):
            for child, directory in [(None, parent), *enumerate(_children(parent))]:
                # A smaller sub-directory is a level of a pyramid, even if it does not say so.
                if directory.size >= parent.size or parent.is_reduced:
                    pages += _pages_in(tiff, directory, index, child)
    return tuple(pages)


def _children(directory: TiffPage) -> list[TiffPage]:
    # Editors copy the tag that lists them, and leave out what it points to.
    with captured_log("tifffile"), suppress(Exception):
        return [child.aspage() for child in directory.pages or ()]
    return []


def _pages_in(tiff: TiffFile, directory: TiffPage, index: int, child: int | None) -> Iterator[Page]:
    if directory.is_reduced or directory.is_mask:
        return
    planes, extras = directory.samplesperpixel, directory.extrasamples
    is_tagged = "PhotometricInterpretation" in directory.tags
    is_grey = (directory.photometric in _GREYS and is_tagged) or planes < 3
    has_alpha = len(extras) == 1 and extras[0] in _ALPHAS
    # tifffile tags any array of three or four frames as colour, and a microscope its channels.
    is_by_tifffile = tiff.is_shaped or tiff.pages.first.software.startswith("tifffile")
    is_unasked = directory.planarconfig == 2 and (is_by_tifffile or tiff.is_lsm)
    may_be_frames = not is_grey and (
        is_unasked or not is_tagged or (bool(extras) and not has_alpha)
    )
    for repeat in range(_repeats(tiff, directory)):
        for layer in range(directory.imagedepth):
            page = Page(index, child, repeat, layer, planes, may_be_frames)
            yield from _split(page) if is_grey and not (planes == 2 and has_alpha) else [page]


def _repeats(tiff: TiffFile, directory: TiffPage) -> int:
    """Count the frames behind one header: MetaMorph, tifffile and ImageJ can put a stack there."""
    count = 1
    if planes := directory.tags.get(_STK_PLANES_TAG):
        count = planes.count if len(tiff.pages) == 1 else 1
    elif '"truncated": true' in (description := directory.shaped_description or ""):
        count = math.prod(json.loads(description)["shape"]) // directory.size
    elif tiff.is_imagej and (images := (tiff.imagej_metadata or {}).get("images", 1)) > len(
        tiff.pages
    ):
        if images == len(tiff.pages) * directory.samplesperpixel and not _has_room(
            tiff, directory, images
        ):
            return 1  # Bio-Formats counts the planes
        if len(tiff.pages) > 1 or not _has_room(tiff, directory, images):
            raise rb.UserError(
                f"holds fewer than the {images} pages that it claims; "
                "copy it afresh, or save it again in ImageJ"
            )
        count = images
    if count > 1 and not directory.is_contiguous:
        raise rb.UserError(f"has {count} compressed pages behind one header; save it uncompressed")
    if count > 1 and not _has_room(tiff, directory, count):
        raise rb.UserError(f"is cut short: it holds fewer than its {count} pages; copy it afresh")
    return count


def _has_room(tiff: TiffFile, directory: TiffPage, count: int) -> bool:
    return directory.dataoffsets[0] + count * directory.nbytes <= tiff.filehandle.size
