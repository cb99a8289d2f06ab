"""Row noise: the stripes that a converter adds."""

import math

import numpy as np

import readoutbench as rb

# A ramp's error has either sign along a row, so a whole row's mean would hide streaks.
_STRETCH = 64


def row_noise(trial: rb.Trial) -> float:
    codes, ideal = trial.codes, trial.reference
    if ideal is None or ideal.shape != codes.shape:
        raise rb.UserError(f"pass a reference of the image's shape, {codes.shape}")
    period = 2 if trial.cfa else 1
    if min(codes.shape) < 2 * period:
        raise rb.NoValue(f"row-noise needs {2 * period} rows and {2 * period} columns")
    planes = [np.s_[r::period, c::period] for r in range(period) for c in range(period)]
    power = np.mean([_stripe_power(_beside_the_curve(codes[p], ideal[p])) for p in planes])
    return math.sqrt(max(float(power), 0))


def _beside_the_curve(codes: rb.Array, ideal: rb.Array) -> rb.Array:
    """The error, less what other pixels of that level have: a fixed curve only echoes the scene."""
    error = codes.astype(np.float32) - ideal
    counts, sums = np.bincount(ideal.ravel()), np.bincount(ideal.ravel(), error.ravel())
    # Left in its own mean, a pixel would take a part of its stripe away with it.
    gain = np.where(counts > 1, counts / np.maximum(counts - 1, 1), 1)
    curve = np.where(counts > 1, sums / np.maximum(counts, 1), sums.sum() / error.size)
    return (error - curve.astype(np.float32)[ideal]) * gain.astype(np.float32)[ideal]


def _stripe_power(error: rb.Array) -> float:
    """Half the mean product of two pixels' steps to the next row. White noise adds nothing."""
    steps, width = np.diff(error, axis=0), error.shape[1]
    stretches = max(width // _STRETCH, 1)
    edges = np.arange(stretches + 1) * width // stretches
    lengths = np.diff(edges)
    sums = np.add.reduceat(steps, edges[:-1], axis=1).astype(np.float64)
    squares = np.add.reduceat(steps * steps, edges[:-1], axis=1)
    return float(np.mean((sums**2 - squares) / (lengths * (lengths - 1)))) / 2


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
