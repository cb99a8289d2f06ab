"""Row noise: the stripes that a converter adds."""

import math
from collections.abc import Iterator

import numpy as np

import readoutbench as rb

# A ramp's error has either sign along a row, so a whole row's mean would hide streaks.
_STRETCH = 64
_BAND_PIXELS = 1 << 18


def row_noise(trial: rb.Trial) -> float:
    codes, ideal = trial.codes, trial.reference
    if ideal is None or ideal.shape != codes.shape:
        raise rb.UserError(f"pass a reference of the image's shape, {codes.shape}")
    period = 2 if trial.cfa else 1
    if min(codes.shape) < 2 * period:
        raise rb.NoValue(f"row-noise needs {2 * period} rows and {2 * period} columns")
    planes = [np.s_[r::period, c::period] for r in range(period) for c in range(period)]
    power = np.mean([_stripe_power(codes[p], ideal[p]) for p in planes])
    return math.sqrt(max(float(power), 0))


def _stripe_power(codes: rb.Array, ideal: rb.Array) -> float:
    """Return half the mean product of two pixels' steps to the next row. White noise adds 0."""
    curve, gain = _fixed_curve(codes, ideal)
    width = codes.shape[1]
    stretches = max(width // _STRETCH, 1)
    edges = np.arange(stretches + 1) * width // stretches
    lengths, products = np.diff(edges), []
    for rows in _bands(codes, overlap=1):
        levels = ideal[rows]
        error = (codes[rows].astype(np.float32) - levels - curve[levels]) * gain[levels]
        steps = np.diff(error, axis=0)
        sums = np.add.reduceat(steps, edges[:-1], axis=1).astype(np.float64)
        squares = np.add.reduceat(steps * steps, edges[:-1], axis=1)
        products.append((sums**2 - squares) / (lengths * (lengths - 1)))
    return float(np.mean(np.concatenate(products))) / 2


def _fixed_curve(codes: rb.Array, ideal: rb.Array) -> tuple[rb.Array, rb.Array]:
    """Return for each level the mean error, and the gain for the error that remains.

    The mean error only follows the scene, so it is not a stripe.
    """
    top = int(ideal.max()) + 1
    counts, sums = np.zeros((2, top))
    for rows in _bands(codes):
        levels = ideal[rows].ravel()
        counts += np.bincount(levels, minlength=top)
        sums += np.bincount(levels, codes[rows].ravel().astype(np.float32) - levels, top)
    # A pixel is part of its level's mean, so subtracting that removes a part of its stripe too.
    gain = np.where(counts > 1, counts / np.maximum(counts - 1, 1), 1)
    curve = np.where(counts > 1, sums / np.maximum(counts, 1), sums.sum() / codes.size)
    return curve.astype(np.float32), gain.astype(np.float32)


def _bands(image: rb.Array, overlap: int = 0) -> Iterator[slice]:
    """Yield bands of rows, since the temporaries of a whole image take ten times its memory."""
    rows = math.ceil(_BAND_PIXELS / image.shape[1])
    return (slice(top, top + rows + overlap) for top in range(0, len(image) - overlap, rows))


METRIC = rb.Metric(
    name="row-noise",
    compute=row_noise,
    summary="Stripes that conversion adds from row to row, within each colour plane",
    needs="reference",
    by_plane=False,  # it pools the planes' power itself
    better="lower",
    range=(0, math.inf),
    unit="LSB",
    picture="psnr-18",
)
