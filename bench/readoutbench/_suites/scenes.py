"""From a suite's scenes to the frames that converters see."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array, as_codes, depth_of
from readoutbench._base.errors import UserError, describe, unknown
from readoutbench._base.mosaic import as_pattern, shifted
from readoutbench._circuit.chip import Chip, Sensor
from readoutbench._images.scene import Image, Scene
from readoutbench._plugins.registry import registry
from readoutbench._sensor.exposure import expose_chip
from readoutbench._sensor.frame import Frame
from readoutbench._suites.edition import Edition
from readoutbench._suites.suite import load_suite


def load_dataset(name: str, *, bits: int = 8) -> list[Scene]:
    """Return the scenes of an installed dataset. `DATASET/SCENE` names just one.

    Generated scenes are made at the depth `bits`. Photographs keep their own.
    """
    dataset, _, only = name.partition("/")
    make = registry().datasets[dataset].scenes
    try:
        scenes = {scene.name: scene for scene in make(bits)}
    except Exception as error:
        raise UserError(f"dataset {dataset}: {describe(error)}") from error
    if only and only not in scenes:
        raise UserError(unknown(f"scene of {dataset}", only, scenes))
    return [scenes[only]] if only else list(scenes.values())


def load_scene(
    scene: Scene, crop: tuple[int, int] | None = None, sensor: Sensor | None = None
) -> Image:
    return cropped(load_whole(scene, crop, sensor), crop)


def load_whole(scene: Scene, crop: tuple[int, int] | None, sensor: Sensor | None) -> Image:
    """Load a scene uncropped. A colour sensor's pattern starts at the corner of the crop.

    A scene that has a pattern already keeps it.
    """
    image = _checked(scene.name, scene.load)
    if not (sensor and sensor.cfa) or image.cfa:
        return image
    rows, columns = centre(image.pixels.shape, crop or image.pixels.shape)
    before_the_crop = shifted(sensor.cfa, rows.start, columns.start)
    if scene.load_mosaic:
        image = _checked(scene.name, partial(scene.load_mosaic, before_the_crop))
    return replace(image, cfa=before_the_crop)


def cropped(image: Image, crop: tuple[int, int] | None) -> Image:
    if not crop:
        return image
    box = centre(image.pixels.shape, crop)
    light = None if image.light is None else image.light[box].copy()
    cfa = as_pattern(image.cfa)
    cfa = cfa and shifted(cfa, box[0].start, box[1].start)
    return Image(image.pixels[box].copy(), image.bits, light, cfa)


def _checked(name: str, load: Callable[[], Image]) -> Image:
    """Load and check an image, and report any fault of its dataset in one line."""
    try:
        image = load()
        bits = depth_of(image.pixels, image.bits, lowest=1)
        pixels = as_codes(image.pixels, bits, f"scene {name}")
        return Image(pixels, bits, image.light, as_pattern(image.cfa))
    except UserError:
        raise
    except Exception as error:
        raise UserError(f"scene {name}: {describe(error)}") from error


def centre(shape: Iterable[int], size: Iterable[int]) -> tuple[slice, ...]:
    """Return the slices of the middle of an array, at most `size` large."""
    margins = [(max(have - want, 0) // 2, want) for have, want in zip(shape, size, strict=True)]
    return tuple(slice(start, start + want) for start, want in margins)


def pixels_hash(image: Image) -> str:
    digest = hashlib.sha256(repr((image.pixels.shape, image.bits)).encode())
    digest.update(np.ascontiguousarray(image.pixels).data)
    if image.light is not None:
        digest.update(np.ascontiguousarray(image.light, dtype=np.float32).data)
    if image.cfa:
        digest.update(image.cfa.encode())
    return digest.hexdigest()[:16]


def expose(
    light: ArrayLike, sensor: Sensor | str, *, bits: int | None = None, seed: int = 0
) -> Frame:
    """Simulate one exposure. `light` is linear and 2-D, with the scene's white at 1.

    `sensor` may name a suite, whose sensor and depth are then used. One with a `cfa` also takes
    rows by columns by red, green and blue.
    """
    if isinstance(sensor, str):
        suite = load_suite(sensor)
        if suite.sensor is None:
            raise UserError(f"the suite {suite.name} has no sensor; try sensor-12")
        sensor, bits = suite.sensor, bits or suite.bits
    if bits is None:
        raise UserError("pass bits=N, the depth of the converter behind the sensor")
    return expose_chip(light, Chip(bits=depth_of(light, bits), sensor=sensor), seed)


def frame_for(edition: Edition, scene: str, image: Image) -> Frame:
    """Return a scene's frame. Only the suite and the scene set its noise, not the converter."""
    digest = hashlib.sha256(repr((edition.name, edition.seed, scene)).encode()).digest()
    seed = int.from_bytes(digest[:8])
    if edition.sensor:
        return expose_chip(_light(image, edition.encoding), edition.chip, seed)
    frame = Frame(image.pixels, edition.chip)
    frame._seed = seed  # for the circuit's noise
    return frame


def _light(image: Image, encoding: str | None) -> Array:
    if image.light is not None:
        return image.light
    share = np.arange(1 << image.bits) / ((1 << image.bits) - 1)
    if encoding == "srgb" or (encoding is None and image.bits <= 8):
        share = np.where(share <= 0.04045, share / 12.92, ((share + 0.055) / 1.055) ** 2.4)
    return share.astype(np.float32)[image.pixels]
