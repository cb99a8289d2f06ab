"""What a converter is given: analog levels, measured in codes."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from readoutbench._base.arrays import Array, code_type, read_only
from readoutbench._base.errors import UserError
from readoutbench._circuit.chip import Chip


class Frame:
    """A frame is one exposure of a pixel array. Code c covers the levels from c up to c + 1.

    This class is the noiseless array that stands behind an image: each pixel sits in the middle
    of its code. `expose` gives the frames of a simulated sensor. All arrays are read-only.
    """

    _is_noisy = False
    _seed = 0
    _take: tuple[int, ...] = ()
    _read_noise = 0.0
    """The rms read noise, in codes."""
    _cfa: str | None = None
    _of_the_run: dict[Any, Any] | None = None
    """In a run, what the referee shares between its scenes."""

    def __init__(self, pixels: Array, chip: Chip) -> None:
        self.chip = chip
        self.shape: tuple[int, int] = (pixels.shape[0], pixels.shape[1])
        self._pixels = pixels
        self._is_image = pixels.dtype.kind != "f"
        self._kept: dict[Any, Any] = {}
        """What the referee shares between the conversions of a sweep."""

    @cached_property
    def levels(self) -> Array:
        """Return the levels that a column sees: after analog CDS, and limited to its range."""
        if self._is_image:
            return read_only(self._pixels + np.float32(0.5))
        return read_only(self._limited(self._pixels))

    @property
    def noise_free(self) -> Array:
        """Return the levels with fixed patterns but without temporal noise, for metrics."""
        return self._noise_free

    @property
    def before_read_noise(self) -> Array:
        """Return the unlimited levels of the charges that were really collected, for metrics."""
        return self._before_read_noise

    @cached_property
    def codes(self) -> Array:
        """Return the codes that an ideal converter reads."""
        whole = self._pixels if self._is_image else self.levels
        return read_only(np.ascontiguousarray(whole, dtype=code_type(self.chip.bits)))

    @property
    def reset(self) -> Array:
        """Return each pixel's reset sample, for converters that do their own CDS."""
        return np.broadcast_to(np.float32(0), self.shape)

    def sample(self, doublings: int = 0) -> Array:
        """Return the raw, unlimited sample after 2**doublings exposures, with its reset level."""
        levels = self.levels if self._is_image else self._pixels
        return read_only(levels * np.float32(1 << doublings))

    @property
    def noise(self) -> Array:
        """Return the standard deviation of each level over repeated exposures, for metrics."""
        return self._noise

    def retake(self, light: ArrayLike, take: int = 0, *, rows: int | None = None) -> "Frame":
        """Expose the same pixels to other light, in codes above black. One number is a flat field.

        Fixed patterns stay. Temporal noise is drawn anew for each `take`. With `rows`, only so
        many are exposed, from the top.
        """
        levels = np.asarray(light, dtype=np.float64)
        return Frame(np.broadcast_to(levels, self._shape_of_top(rows)), self.chip)

    @cached_property
    def calibration(self) -> dict[Any, Any]:
        """Return a store for what a converter has measured of these pixels. Retakes share it."""
        return {}

    @property
    def _noise_free(self) -> Array:
        return self.levels

    @property
    def _before_read_noise(self) -> Array:
        return self.levels

    @property
    def _noise(self) -> Array:
        return np.broadcast_to(np.float32(0), self.shape)

    def _photodiodes(self) -> list[Array | float]:
        """Return the figures of each pixel that `Photodiode.load` describes, all in codes."""
        chip, sensor = self.chip, self.chip.sensor
        light = self.sample().astype(np.float64) - chip.black_level
        reset = sensor.reset_level * chip.gain if sensor else 0.0
        return [light, light, chip.black_level, 0.0, reset, reset]

    def _free_large_arrays(self) -> None:
        """Free a large frame's arrays that are seldom needed, and quick to make again."""

    def _shape_of_top(self, rows: int | None) -> tuple[int, int]:
        if rows is not None and rows < 1:
            raise UserError(f"rows cannot be {rows}; allowed: at least 1")
        return min(rows or self.shape[0], self.shape[0]), self.shape[1]

    def _limited(self, levels: Array) -> Array:
        return np.clip(levels, 0, np.nextafter(np.float32(self.chip.level_range), np.float32(0)))

    def _random(self, *stream: int, fixed: bool = False) -> np.random.Generator:
        """Return a generator.

        With `fixed` its draws belong to the die, and else to this exposure.
        """
        key = stream if fixed else stream + self._take
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key))
