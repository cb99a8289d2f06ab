"""BRISQUE: a support-vector regression from 36 statistics of MSCN coefficients to human opinion."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import readoutbench as rb
from readoutbench_metrics import models
from readoutbench_metrics.fits import fit_asymmetric, fit_symmetric

if TYPE_CHECKING:
    from readoutbench_metrics.kernels.mscn import Grey

_MIN_SIDE = 14  # the halved image must hold the 7×7 window

# The lowest and highest of each feature in training, as LIVE publishes them with the model.
_RANGES = np.array([
    (0.338, 10), (0.017204, 0.806612),
    (0.236, 1.642), (-0.123884, 0.20293), (0.000155, 0.712298), (0.001122, 0.470257),
    (0.244, 1.641), (-0.123586, 0.179083), (0.000152, 0.710456), (0.000975, 0.470984),
    (0.249, 1.555), (-0.135687, 0.100858), (0.000174, 0.684173), (0.000913, 0.534174),
    (0.258, 1.561), (-0.143408, 0.100486), (0.000179, 0.685696), (0.000888, 0.536508),
    (0.471, 3.264), (0.012809, 0.703171),
    (0.218, 1.046), (-0.094876, 0.187459), (1.5e-05, 0.442057), (0.001272, 0.40803),
    (0.222, 1.042), (-0.115772, 0.162604), (1.6e-05, 0.444362), (0.001374, 0.40243),
    (0.227, 0.996), (-0.117188, 0.098323), (3e-05, 0.531903), (0.001122, 0.369589),
    (0.228, 0.99), (-0.12243, 0.098658), (2.8e-05, 0.530092), (0.001118, 0.370399),
])  # fmt: skip


class Regression(NamedTuple):
    vectors: rb.Array
    coefficients: rb.Array
    gamma: float
    rho: float

    def predict(self, features: rb.Array) -> float:
        distances = ((self.vectors - features) ** 2).sum(axis=1)
        return float((self.coefficients * np.exp(-self.gamma * distances)).sum()) - self.rho


def brisque(trial: rb.Trial) -> float:
    from readoutbench_metrics.kernels.mscn import Grey

    height, width = trial.codes.shape
    if min(height, width) < _MIN_SIDE:
        raise rb.NoValue(
            f"brisque needs {_MIN_SIDE}×{_MIN_SIDE} pixels, and the image has {width}×{height}"
        )
    image = Grey.from_codes(trial.codes, trial.bits)
    features = np.concatenate([_features(image), _features(image.halved())])
    if np.isnan(features).any():
        raise rb.NoValue("brisque needs texture, and the image is too flat or too regular")
    low, high = _RANGES.T
    regression = read_model(models.model_file(models.BRISQUE))
    return regression.predict(2 * (features - low) / (high - low) - 1)


def _features(image: Grey) -> rb.Array:
    from readoutbench_metrics.kernels.mscn import BAND_ROWS
    from readoutbench_metrics.kernels.tallies import tally

    height, width = image.shape
    sums = np.zeros((5, 5))
    band = image.mscn(height - 1, height, "constant")  # the last row is the first's neighbour
    for top in range(0, height, BAND_ROWS):
        above, band = band[-1], image.mscn(top, min(top + BAND_ROWS, height), "constant")
        sums += tally(band, above, width)[0]
    pairs = fit_asymmetric(sums[1:], height * width)
    by_pair = np.column_stack([pairs.shape, pairs.mean, pairs.left_variance, pairs.right_variance])
    return np.append(fit_symmetric(sums[0], height * width), by_pair)


@cache
def read_model(path: Path) -> Regression:
    """Read LIBSVM's text: settings, a line "SV", then a coefficient and a sparse vector a line."""
    header, body = path.read_text(encoding="ascii").split("\nSV\n")
    settings = dict(line.split(maxsplit=1) for line in header.splitlines())
    lines = [line.split() for line in body.strip().splitlines()]
    vectors = np.zeros((len(lines), len(_RANGES)))
    for vector, (_, *entries) in zip(vectors, lines, strict=True):
        for entry in entries:
            feature, value = entry.split(":")
            vector[int(feature) - 1] = float(value)
    coefficients = np.array([float(line[0]) for line in lines])
    return Regression(vectors, coefficients, float(settings["gamma"]), float(settings["rho"]))


METRIC = rb.Metric(
    name="brisque",
    compute=brisque,
    summary="Image quality without a reference, trained on human opinion; mostly 0 to 100",
    better="lower",
    citation=models.BRISQUE_PAPER,
    unavailable=lambda: models.why_missing(models.BRISQUE),
)
