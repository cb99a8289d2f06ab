"""From the samples that a file stores to the codes of a grey image or a mosaic."""

import math
import warnings
from dataclasses import replace

import numpy as np

from readoutbench._base.arrays import MAX_BITS, Array, code_type
from readoutbench._base.errors import ReadoutWarning, UserError, unknown
from readoutbench._base.mosaic import Pattern, as_pattern, through_filters
from readoutbench._images.bands import bands, map_bands
from readoutbench._images.depth import Words, depth_and_shift, likely_depth
from readoutbench._images.light import with_light
from readoutbench._images.options import ReadOptions
from readoutbench._images.reader import ImageFile, MissingFlag, Samples
from readoutbench._images.scene import Image

_CHANNELS = {"grey": 1, "min-is-white": 1, "rgb": 3, "cmyk": 4}
# The weights of MATLAB's rgb2gray, in millionths so that a half is exactly a half.
_RED, _GREEN, _BLUE, _MILLION = 298_936, 587_043, 114_021, 1_000_000
# Values with a lower mean would make a black picture if they were taken as codes.
_DARKEST_MEAN_CODE = 2


def develop(samples: Samples, file: ImageFile, light_bits: int | None = None) -> Image:
    options, values = file.options, _channels(samples)
    file.check_size(*values.shape[:2])
    cfa = _pattern(samples, options)
    if options.dither and samples.colour in ("rgb", "cmyk") and not samples.linear:
        warnings.warn(
            "the codes of colour pictures are taken as linear light, which they seldom are; "
            "--dither and camera-12 are for raw frames, and sensor-12 is for photographs",
            ReadoutWarning,
            stacklevel=2,
        )
    samples = replace(samples, values=values)
    if cfa and samples.colour == "rgb":
        samples = _as_mosaic(samples, cfa)
    return replace(_codes(samples, options, light_bits), cfa=cfa)


def _as_mosaic(samples: Samples, cfa: Pattern) -> Samples:
    levels = samples.levels
    if levels:
        levels = through_filters(np.tile(_black_tile(samples), (2, 2, 1)), cfa), levels[1]
    values = through_filters(samples.values, cfa)[..., np.newaxis]
    return replace(samples, values=values, colour="grey", levels=levels)


def _black_tile(samples: Samples) -> Array:
    """Return the black levels as an array of rows by columns by channels."""
    tile = np.atleast_3d(np.asarray(samples.levels[0] if samples.levels else 0, np.float64))
    return tile.take(np.arange(samples.values.shape[2]), axis=2, mode="wrap")


def _pattern(samples: Samples, options: ReadOptions) -> Pattern | None:
    stated = as_pattern(samples.cfa)
    cfa = as_pattern(options.cfa) if options.cfa else stated
    if cfa and stated and cfa != stated:
        raise UserError(f"states the pattern {stated}, not {cfa}; leave --cfa out")
    if cfa and samples.colour == "cmyk":
        raise UserError("has no red, green and blue to make a mosaic of; save it as RGB")
    return cfa


def _codes(samples: Samples, options: ReadOptions, light_bits: int | None) -> Image:
    values = samples.values
    low, high = values.min().item(), values.max().item()
    if not np.isfinite([low, high]).all():
        row, column, _ = np.argwhere(~np.isfinite(values))[0] + 1
        what = "NaN" if np.isnan(low) else "an infinite value"
        raise UserError(f"holds {what} (row {row}, column {column}); replace it with a level")
    if low < 0 and not options.clip:
        raise MissingFlag(
            f"holds negative values, down to {low:g}; add the offset back, "
            "or pass --clip to make them 0",
            clip=True,
        )
    if values.dtype.kind == "f":
        is_light = samples.linear and light_bits is not None and options.bits is None
        if is_light or _is_analog(samples, options):
            # Fractions have no coarse codes to spread.
            return _subtract_black(_quantise(samples, high, options, light_bits), options)
    is_for_sensor = light_bits is not None
    return _take_codes(samples, int(low), max(int(high), 0), options, is_for_sensor)


def _subtract_black(image: Image, options: ReadOptions) -> Image:
    """Subtract the black level from an image made of fractions. Its light is not rounded."""
    black, white, top = options.black, options.white or 1, (1 << image.bits) - 1
    if black is None:
        return image
    if black >= white:
        raise UserError(f"--black {black:g} must be below white, {white:g}")
    lowered = with_light(image, black * top / white, top, dither=False)
    if image.light is None:
        return lowered
    share = black / white
    return replace(lowered, light=((image.light - share) / (1 - share)).clip(0))


def _channels(samples: Samples) -> Array:
    """Return the values as rows by columns by channels, without alpha."""
    values = np.asarray(samples.values)
    if samples.colour not in _CHANNELS:
        raise UserError(unknown("colour", samples.colour, _CHANNELS))
    if values.dtype.kind not in "buif":
        raise UserError(f"holds {values.dtype} values; save it as real numbers")
    if values.size == 0:
        raise UserError("holds no pixels")
    wanted = _CHANNELS[samples.colour]
    if values.ndim not in (2, 3) or np.atleast_3d(values).shape[2] < wanted:
        raise UserError(f"holds an array of shape {values.shape}, not a {samples.colour} image")
    return np.atleast_3d(values)[..., :wanted]


def alpha_varies(samples: Samples) -> bool:
    extra = np.atleast_3d(samples.values)[..., _CHANNELS[samples.colour] :]
    return any((band != extra[0, 0]).any() for band in bands(extra))


def _is_analog(samples: Samples, options: ReadOptions) -> bool:
    """Tell whether the values are levels rather than codes.

    Whole numbers are codes whatever their type, because MATLAB keeps everything as double.
    """
    if options.white or (samples.linear and samples.bits):
        return True
    return any((band != np.rint(band)).any() for band in bands(samples.values))


def _take_codes(
    samples: Samples, low: int, high: int, options: ReadOptions, is_for_sensor: bool
) -> Image:
    values, colour = samples.values, samples.colour
    stated = samples.bits or {"bool": 1, "uint8": 8}.get(values.dtype.name)
    if colour == "min-is-white" and values.dtype.name == "uint16" and low >= 0xC000:
        # Shallow codes that were inverted as whole words show their depth only when turned back.
        values, colour, low, high = ~values, "grey", 0xFFFF - high, 0xFFFF - low
    bits, shift = depth_and_shift(Words(values, low, high, stated), options)
    # A file of fewer bits than were asked for keeps its own white.
    top = (1 << min(bits, stated or MAX_BITS)) - 1

    def grey(band: Array) -> Array:
        if options.clip:
            band = band.astype(np.float64).clip(0, top << shift)
        codes = band.astype(np.uint32, copy=False) >> shift if shift else band
        return _grey(codes.astype(np.int64) if colour != "grey" else codes, colour, top)

    image = Image(map_bands(grey, values, code_type(bits)), bits)
    if options.black is None and not options.dither and not (is_for_sensor and samples.levels):
        return image
    black: float | Array = options.black or 0
    white: float = top
    if samples.levels:
        white = min(samples.levels[1] / (1 << shift), top)
        if options.black is None:
            black = _grey(_black_tile(samples) / (1 << shift), colour, top)
    return with_light(image, black, options.white or white, dither=options.dither)


def _quantise(samples: Samples, high: float, options: ReadOptions, light_bits: int | None) -> Image:
    bits = options.bits or samples.bits or light_bits
    white = options.white or (1 if high <= 1 or (samples.linear and samples.bits) else None)
    if white is None:
        has_depth = bool(options.bits or light_bits)
        raise UserError(
            f"holds floating-point values up to {high:g}; say which value is white: "
            + _advice_for_white(samples, high, bits, has_depth=has_depth)
        )
    if bits is None:
        raise UserError(
            f"holds fractions of full scale, up to {high:g}; pass a depth, such as --bits 12"
        )
    if high > white and not (samples.linear or options.clip):
        raise UserError(
            f"holds values up to {high:g}, above --white {white:g}; raise --white, or pass --clip"
        )
    top = (1 << bits) - 1

    def light(band: Array) -> Array:
        return _grey(band.astype(np.float64).clip(0) / white, samples.colour, 1).clip(0)

    def codes(band: Array) -> Array:
        # Scaled before it is divided, so that a half stays a half when white is the top code.
        levels = _grey(band.astype(np.float64).clip(0) * (top / white), samples.colour, top)
        return np.floor(levels.clip(0, top) + 0.5)

    pixels = map_bands(codes, samples.values, code_type(bits))
    if not samples.linear:
        return Image(pixels, bits)
    return Image(pixels, bits, map_bands(light, samples.values, np.float32))


def _advice_for_white(samples: Samples, high: float, bits: int | None, *, has_depth: bool) -> str:
    depth = bits or min(likely_depth(high), MAX_BITS)
    top = (1 << depth) - 1
    flags = "--white" if has_depth else f"--bits {depth} --white"
    as_light = f"{flags} 1 takes them as light"
    if samples.values.mean(dtype=np.float64) < _DARKEST_MEAN_CODE:
        as_fractions = f"{flags} 1 --clip takes them as fractions of the {depth}-bit range"
        way = as_light if samples.linear else as_fractions
        return f"{way}; if they are the codes of a dark frame, white is the top code"
    ways = [f"{flags} {top}{' --clip' if high > top else ''} rounds them to codes"]
    if high > top:
        ways.append(f"{flags} {math.ceil(high)} scales them to fit")
    if samples.linear:
        ways.append(as_light)
    return ", or ".join(ways)


def _grey(band: Array, colour: str, top: int) -> Array:
    if colour == "grey":
        return band[..., 0]
    if colour == "min-is-white":
        return top - band[..., 0]
    if colour == "cmyk":
        band = _divide((top - band[..., :3]) * (top - band[..., 3:]), top)
    return _divide(_RED * band[..., 0] + _GREEN * band[..., 1] + _BLUE * band[..., 2], _MILLION)


def _divide(values: Array, divisor: int) -> Array:
    """Divide so that codes stay whole, with halves rounded up."""
    return values / divisor if values.dtype.kind == "f" else (values + divisor // 2) // divisor
