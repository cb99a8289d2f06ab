"""What a site needs besides the figures: suites, techniques, and small pictures of the scenes."""

import base64
import zlib
from collections.abc import Callable
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._base.errors import UserError
from readoutbench._base.files import replacing
from readoutbench._base.mosaic import planes
from readoutbench._circuit.hardware import in_words
from readoutbench._images.scene import Image, Scene
from readoutbench._plugins.registry import registry
from readoutbench._results.folders import SuiteResults
from readoutbench._results.published import missing_rivals, read_results
from readoutbench._results.records import Exhibit
from readoutbench._results.what_if import described, read_summaries
from readoutbench._suites.edition import Edition, SceneInfo
from readoutbench._suites.scenes import centre, frame_for, load_dataset, load_scene, pixels_hash

EXHIBIT_SIZE = (96, 128)
_THUMBNAIL_SIDE = 192
_WIDEST_STRIP = 4
_BRIGHTEST_MEDIAN = 0.3


def describe_results(
    results: str | PathLike[str], *more: str | PathLike[str], published: bool = False
) -> dict[str, Any]:
    """By suite, the `suite` of its headers with these added; see the result format for the keys.

    - `techniques`: by name, the header's `technique` with its `settings`, `as_published`, the
      `hardware` of each setting in words, the `unavailable` metrics,
      whether it is `published`, and its `exhibit`, with `error` an array. Of its
      `install_lines`, the first is also `install_line`; the second adds the libraries it needs.
    - `missing`: by division, the published converters that have no results here.
    - `fetch`: the downloads that hold its scenes; None unless a plugin has the suite.
    - `thumbnails`: by scene, a uint8 array, where this machine has the scene.
    - `before`: the ideal codes that exhibits' errors add to, or None where it has not.
    - `what_if`: the summaries that `what-if` has left. One that no longer fits these results says
      why under `stale`, and has no `lines`.

    `published` is as in `rank`.
    """
    suites, places = read_results([results, *more], published), [*map(Path, [results, *more])]
    beside = [suite.folder.parent for suite in suites.values()]  # a place may be one suite's folder
    summaries = list(read_summaries([*beside, *places]))
    return {
        name: _describe(suite)
        | {"what_if": [described(each, suite) for each in summaries if each.suite.name == name]}
        for name, suite in suites.items()
    }


def _describe(suite: SuiteResults) -> dict[str, Any]:
    edition = suite.edition
    techniques = {}
    for name, file in sorted(suite.files.items()):
        line, metrics = file.lines.get(edition.showcase), file.header.metrics
        current = line and line.exhibit and not edition.difference(file.header.suite)
        techniques[name] = file.header.technique.model_dump() | {
            "install_line": file.header.technique.install_line,
            "install_lines": file.header.technique.install_lines,
            "published": name in (suite.published or ()),
            "settings": file.header.settings,
            "hardware": {label: in_words(bill) for label, bill in file.header.hardware.items()},
            "as_published": file.header.as_published,
            "unavailable": {key: m.unavailable for key, m in metrics.items() if m.unavailable},
            "exhibit": unpacked(line.exhibit) if line and line.exhibit and current else None,
        }
    scenes_of = cache(partial(load_dataset, bits=edition.bits))  # each time checks all its files
    previews = {info.name: _previews(suite, info, scenes_of) for info in edition.scenes}
    # Sites take the sensor's values for numbers; the scenes tell the pattern.
    return edition.model_dump(exclude={"sensor": {"cfa"}}) | {
        "techniques": techniques,
        "missing": missing_rivals(suite),
        "fetch": downloads_for(edition) if edition.name in registry().suites else None,
        "thumbnails": {name: each["thumbnail"] for name, each in previews.items() if each},
        "before": previews.get(edition.showcase, {}).get("before"),
    }


def downloads_for(edition: Edition) -> list[str]:
    datasets = {scene.dataset for scene in edition.scenes}
    # What an installed package holds as a rule need not be fetched.
    return [
        name for name, each in registry().downloads.items() if name in datasets and not each.also_in
    ]


def pack_error(error: Array) -> str:
    return base64.b64encode(zlib.compress(error.astype("<i4").tobytes(), 6)).decode()


def unpacked(exhibit: Exhibit) -> dict[str, Any] | None:
    try:
        most = 4 * EXHIBIT_SIZE[0] * EXHIBIT_SIZE[1]
        data = zlib.decompressobj().decompress(base64.b64decode(exhibit.error), most)
        error = np.frombuffer(data, "<i4").reshape(exhibit.error_shape)
    except (ValueError, zlib.error):
        return None
    return exhibit.model_dump() | {"error": error}


def keep_previews(folder: Path, edition: Edition, info: SceneInfo, image: Image) -> None:
    """Store small pictures of a user's own scene beside the results, which name no path."""
    with replacing(_preview_path(folder, info)) as scratch, scratch.open("wb") as file:
        np.savez_compressed(file, allow_pickle=False, **_make_previews(edition, info, image))


def drop_old_previews(folder: Path, edition: Edition) -> None:
    for path in set(folder.glob(".previews/*")) - {
        _preview_path(folder, c) for c in edition.scenes
    }:
        path.unlink(missing_ok=True)


def _preview_path(folder: Path, info: SceneInfo) -> Path:
    return folder / ".previews" / f"{zlib.crc32(info.name.encode()):08x}{info.pixels}.npz"


def _previews(
    suite: SuiteResults, info: SceneInfo, scenes_of: Callable[[str], list[Scene]]
) -> dict[str, Array]:
    edition = suite.edition
    try:
        if info.dataset is None:
            with np.load(_preview_path(suite.folder, info), allow_pickle=False) as stored:
                return dict(stored)
        scene = next(each for each in scenes_of(info.dataset) if each.name == info.name)
        image = load_scene(scene, edition.crop, edition.sensor)
    except (OSError, UserError, StopIteration):
        return {}
    return _make_previews(edition, info, image) if pixels_hash(image) == info.pixels else {}


def _make_previews(edition: Edition, info: SceneInfo, image: Image) -> dict[str, Array]:
    import PIL.Image

    share = _mosaic_as_picture(image) if image.cfa else _picture(image)
    thumbnail = PIL.Image.fromarray((share * 255 + 0.5).astype(np.uint8))
    thumbnail.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    previews = {"thumbnail": np.asarray(thumbnail)}
    if info.name == edition.showcase:
        codes = frame_for(edition, info.name, image).codes
        previews["before"] = codes[centre(codes.shape, EXHIBIT_SIZE)].copy()
    return previews


def _picture(image: Image) -> Array:
    stride = _stride(image.pixels)
    if image.light is not None:
        return np.clip(image.light[::stride, ::stride], 0, 1) ** (1 / 2.2)
    return image.pixels[::stride, ::stride] / ((1 << image.bits) - 1)


def _mosaic_as_picture(image: Image) -> Array:
    """Make a pixel of each 2×2 cell. Raw frames are dark and linear, so they are exposed anew."""
    mosaic = image.pixels if image.light is None else image.light
    rows, columns = (side // 2 * 2 for side in mosaic.shape)
    if not rows or not columns:
        return _picture(image)
    # Of a strip, the middle: the whole of it would be a few pixels high.
    mosaic = mosaic[centre(mosaic.shape, (rows, min(columns, _WIDEST_STRIP * rows)))]
    stride = _stride(planes(mosaic)[0])
    cells = np.mean([plane[::stride, ::stride] for plane in planes(mosaic)], axis=0)
    if image.light is None and image.bits <= 8:
        return cells / ((1 << image.bits) - 1)
    if image.light is None:
        cells = cells - cells.min()  # the black level is not known
    white = max(float(np.quantile(cells, 0.99)), float(np.median(cells)) / _BRIGHTEST_MEDIAN)
    return np.clip(cells / (white or 1), 0, 1) ** (1 / 2.2)


def _stride(pixels: Array) -> int:
    return max(1, max(pixels.shape) // (4 * _THUMBNAIL_SIDE))
