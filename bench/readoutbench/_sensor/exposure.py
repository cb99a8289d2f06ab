"""The sensor model: light in, noisy analog levels out."""

import zlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array, read_only, row_bands
from readoutbench._base.errors import UserError
from readoutbench._base.mosaic import through_filters
from readoutbench._circuit.chip import Chip, Sensor
from readoutbench._sensor.frame import Frame

# Each source of noise has its own stream, so that switching one off moves no other.
_PRNU, _DSNU, _COLUMNS, _OFFSETS, _SHOT, _READ, _RESET = range(7)
_LARGEST_KEPT_WHOLE = 1 << 22

PUBLISHED_NOISE = "2b4e1776"
"""The `noise_fingerprint` of the numpy that made the published results."""


def noise_fingerprint() -> str:
    """Hash some random draws, since numpy's releases may give other numbers for the same seed."""
    generator = np.random.default_rng(np.random.SeedSequence(1 << 60, spawn_key=(1, 2)))
    normal = generator.standard_normal(4096, np.float32)
    counts = generator.poisson(2.0 ** np.arange(-4, 20).repeat(64))  # it has two algorithms
    return f"{zlib.crc32(normal.astype('<f4').tobytes() + counts.astype('<i8').tobytes()):08x}"


def expose_chip(light: ArrayLike, chip: Chip, seed: int) -> Frame:
    sensor = chip.sensor
    assert sensor is not None
    light = np.asarray(light, dtype=np.float32)
    if sensor.cfa and light.ndim == 3 and light.shape[2] == 3:
        light = through_filters(light, sensor.cfa)
    if light.ndim != 2 or light.size == 0 or not (np.isfinite(light).all() and light.min() >= 0):
        raise UserError(
            "light must be a 2-D array of finite values, none below 0; "
            "a sensor with a cfa also takes rows by columns by red, green and blue"
        )
    if sensor.black_level >= chip.full_scale:
        raise UserError(
            f"black_level must be below {chip.full_scale}, the number of codes at this depth"
        )
    die = _Die(chip, sensor, (light.shape[0], light.shape[1]), seed)
    frame = SensorFrame(light * np.float32(sensor.exposure * sensor.full_well), die, take=())
    frame._free_large_arrays()
    return frame


@dataclass
class _Die:
    """A die is one manufactured array. Converters must not see its fixed patterns."""

    chip: Chip
    sensor: Sensor
    shape: tuple[int, int]
    seed: int
    calibration: dict[Any, Any] = field(default_factory=dict)
    _tops: dict[tuple[int, int], "_Die"] = field(default_factory=dict)

    def top(self, shape: tuple[int, int]) -> "_Die":
        """Return a die of the top rows.

        Numbers are drawn row by row, so its patterns are the same.
        """
        if shape == self.shape:
            return self
        smaller = _Die(self.chip, self.sensor, shape, self.seed)
        return self._tops.setdefault(shape, smaller)

    def generator(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=stream))

    def normal(self, sigma: float, *stream: int) -> Array:
        if sigma == 0:
            return np.broadcast_to(np.float32(0), self.shape)
        return self.generator(*stream).standard_normal(self.shape, np.float32) * np.float32(sigma)

    @cached_property
    def response(self) -> Array:
        return np.maximum(1 + self.normal(self.sensor.prnu, _PRNU), 0)

    @cached_property
    def dark_pattern(self) -> Array:
        columns = self.generator(_COLUMNS).standard_normal(self.shape[1], np.float32)
        offsets = np.broadcast_to(columns * self.sensor.column_offsets, self.shape)
        return self.normal(self.sensor.dsnu, _DSNU) + offsets if self.sensor.dsnu else offsets


class SensorFrame(Frame):
    """This frame is one exposure of a die. Later samples continue the same integration."""

    _is_noisy = True

    def __init__(self, photoelectrons: Array, die: _Die, take: tuple[int, ...]) -> None:
        self._die, self._take, self._seed = die, take, die.seed
        self._cfa = die.sensor.cfa
        self._read_noise = die.sensor.read_noise * die.chip.gain
        self._mean = photoelectrons * die.response + np.float32(die.sensor.dark_current)
        self._charges: list[Array] = []
        super().__init__(self._after_cds(0, die.chip), die.chip)
        # `sample` does not use `_pixels` here, so the limited levels can take their place.
        self._pixels = self.levels

    def _charge(self, doublings: int) -> Array:
        well = self._die.sensor.full_well
        while len(self._charges) <= doublings:
            index = len(self._charges)
            interval = 1 << max(index - 1, 0)
            photons = self._die.generator(_SHOT, index, *self._take)
            charge = np.empty(self._die.shape, np.float32)
            for rows in row_bands(charge.shape):
                # Far beyond the well the count no longer matters, and numpy refuses huge means.
                arrived = photons.poisson(np.minimum(self._mean[rows] * interval, 4 * well + 100))
                held = self._charges[-1][rows] if self._charges else 0
                charge[rows] = np.minimum(held + arrived, well)
            self._charges.append(charge)
        return self._charges[doublings]

    def _after_cds(self, doublings: int, chip: Chip) -> Array:
        die = self._die
        read_noise = die.normal(die.sensor.read_noise, _READ, doublings, *self._take)
        electrons = self._charge(doublings) + die.dark_pattern + read_noise
        return electrons * np.float32(chip.gain) + np.float32(chip.black_level)

    def _in_codes(self, charge: Array) -> Array:
        electrons = charge + self._die.dark_pattern
        return electrons * np.float32(self.chip.gain) + np.float32(self.chip.black_level)

    @cached_property
    def _noise_free(self) -> Array:
        charge = np.minimum(self._mean, self._die.sensor.full_well)
        return read_only(self._limited(self._in_codes(charge)))

    @cached_property
    def _before_read_noise(self) -> Array:
        return read_only(self._in_codes(self._charge(0)))

    @cached_property
    def reset(self) -> Array:
        die, sensor = self._die, self._die.sensor
        offsets = die.normal(sensor.reset_offsets, _OFFSETS)
        thermal = die.normal(sensor.reset_noise, _RESET, *self._take)
        return read_only((offsets + thermal + sensor.reset_level) * np.float32(self.chip.gain))

    def sample(self, doublings: int = 0) -> Array:
        return read_only(self.reset + self._after_cds(doublings, self.chip))

    @cached_property
    def _noise(self) -> Array:
        sensor = self._die.sensor
        variance = np.minimum(self._mean, sensor.full_well) + sensor.read_noise**2
        return read_only(np.sqrt(variance) * np.float32(self.chip.gain))

    def retake(self, light: ArrayLike, take: int = 0, *, rows: int | None = None) -> Frame:
        codes, die = np.asarray(light, dtype=np.float32), self._die.top(self._shape_of_top(rows))
        electrons = np.broadcast_to(codes / np.float32(self.chip.gain), die.shape)
        # Other light draws other noise: a calibration must not share it with a measurement.
        return SensorFrame(electrons, die, take=(zlib.crc32(codes.tobytes()), take))

    @cached_property
    def calibration(self) -> dict[Any, Any]:
        return self._die.calibration

    def _photodiodes(self) -> list[Array | float]:
        die, sensor, gain = self._die, self._die.sensor, self.chip.gain
        # The first exposure is this frame's own, but a pixel that resets early can collect more.
        overflowing = self._mean + np.sqrt(self._mean) * die.normal(1, _SHOT, 0, 0, *self._take)
        charge, well = self._charge(0), sensor.full_well
        first = np.where(charge < well, charge, np.maximum(overflowing, well))
        read = die.normal(sensor.read_noise, _READ, 0, *self._take)
        reset = die.normal(sensor.reset_offsets, _OFFSETS) + sensor.reset_level
        offset = die.dark_pattern * gain + self.chip.black_level
        return [self._mean * gain, first * gain, offset, read * gain, reset * gain, self.reset]

    def _free_large_arrays(self) -> None:
        if self.levels.size > _LARGEST_KEPT_WHOLE:
            for owner, name in (
                (self, "_noise"),
                (self, "_before_read_noise"),
                (self._die, "response"),
            ):
                vars(owner).pop(name, None)
