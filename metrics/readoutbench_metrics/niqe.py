"""NIQE: how far the MSCN statistics of an image's blocks lie from those of pristine images."""

from __future__ import annotations

import math
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

import readoutbench as rb
from readoutbench_metrics import models
from readoutbench_metrics.fits import fit_asymmetric

if TYPE_CHECKING:
    from readoutbench_metrics.kernels.mscn import Grey

_BLOCK = 96


def niqe(trial: rb.Trial) -> float:
    from readoutbench_metrics.kernels.mscn import Grey

    height, width = trial.codes.shape
    down, across = height // _BLOCK, width // _BLOCK
    if down * across < 2:
        raise rb.NoValue(
            f"niqe needs two blocks of {_BLOCK}×{_BLOCK} pixels, and the image has {width}×{height}"
        )
    image = Grey.from_codes(trial.codes[: down * _BLOCK], trial.bits, across * _BLOCK)
    features = np.hstack([_features(image, _BLOCK), _features(image.halved(), _BLOCK // 2)])
    complete = features[~np.isnan(features).any(axis=1)]
    if len(complete) < 2:
        raise rb.NoValue("niqe needs two blocks with texture, and the image is too flat")
    pristine_mean, pristine_covariance = read_model(models.model_file(models.NIQE))
    difference = pristine_mean - np.nanmean(features, axis=0)
    covariance = (pristine_covariance + np.cov(complete, rowvar=False)) / 2
    return math.sqrt(difference @ np.linalg.solve(covariance, difference))


def _features(image: Grey, block: int) -> rb.Array:
    """Return a row of 18 features for each block."""
    from readoutbench_metrics.kernels.tallies import tally

    bands = (image.mscn(top, top + block, "edge") for top in range(0, len(image.samples), block))
    sums = np.concatenate([tally(band, band[-1], block) for band in bands])
    own, pairs = fit_asymmetric(sums[:, 0], block**2), fit_asymmetric(sums[:, 1:], block**2)
    by_pair = np.stack([pairs.shape, pairs.mean, pairs.left_scale, pairs.right_scale], axis=-1)
    return np.column_stack(
        [own.shape, (own.left_scale + own.right_scale) / 2, by_pair.reshape(len(sums), -1)]
    )


@cache
def read_model(path: Path) -> tuple[rb.Array, rb.Array]:
    """Read the mean and covariance of pristine blocks, from LIVE's file or its NumPy copy."""
    if path.suffix == ".npz":
        with np.load(path, allow_pickle=False) as arrays:
            return arrays["mu_pris_param"].ravel(), arrays["cov_pris_param"]
    from scipy.io import loadmat

    variables = loadmat(path)
    return variables["mu_prisparam"].ravel(), variables["cov_prisparam"]


METRIC = rb.Metric(
    name="niqe",
    compute=niqe,
    summary="Image quality without a reference: the distance from undistorted photographs",
    better="lower",
    range=(0, math.inf),
    citation=models.NIQE_PAPER,
    unavailable=lambda: models.why_missing(models.NIQE),
)
