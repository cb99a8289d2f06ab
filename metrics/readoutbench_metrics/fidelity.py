"""Metrics of an image against its reference: MSE, PSNR and SSIM."""

import math
from typing import Literal

import numpy as np

import readoutbench as rb


def mse(trial: rb.Trial) -> float:
    from readoutbench_metrics.kernels.error import mean_squared_error

    return mean_squared_error(*_pair(trial))


def psnr(trial: rb.Trial) -> float:
    error = mse(trial)
    return 10 * math.log10(((1 << trial.bits) - 1) ** 2 / error) if error else math.inf


def ssim(trial: rb.Trial, border: Literal["valid", "replicate"] = "valid") -> float:
    """Average SSIM where the window fits, or with `replicate` everywhere, as MATLAB does."""
    from readoutbench_metrics.kernels.ssim import RADIUS, mean_ssim

    codes, reference = _pair(trial)
    if border == "replicate":
        codes, reference = np.pad(codes, RADIUS, "edge"), np.pad(reference, RADIUS, "edge")
    elif border != "valid":
        raise rb.UserError(f"ssim's border cannot be {border!r}; allowed: valid, replicate")
    if min(codes.shape) < (window := 2 * RADIUS + 1):
        height, width = codes.shape
        raise rb.NoValue(f"ssim needs {window}×{window} pixels, and the image has {width}×{height}")
    return mean_ssim(
        codes, reference, (1 << trial.bits) - 1, trial.shared.setdefault(("ssim", border), {})
    )


def _pair(trial: rb.Trial) -> tuple[rb.Array, rb.Array]:
    # The kernels do not check their bounds.
    if trial.reference is None or trial.reference.shape != trial.codes.shape:
        raise rb.UserError(f"pass a reference of the image's shape, {trial.codes.shape}")
    return trial.codes, trial.reference


METRICS = [
    rb.Metric(
        name="mse",
        compute=mse,
        by_plane=False,
        summary="Mean squared error",
        needs="reference",
        better="lower",
        range=(0, math.inf),
        unit="codes²",
    ),
    rb.Metric(
        name="psnr",
        compute=psnr,
        by_plane=False,
        summary="Peak signal-to-noise ratio; infinite for equal images",
        needs="reference",
        better="higher",
        range=(0, math.inf),
        unit="dB",
    ),
    rb.Metric(
        name="ssim",
        compute=ssim,
        summary="Structural similarity; exactly 1 for equal images",
        needs="reference",
        better="higher",
        range=(-1, 1),
        citation='Wang, Bovik, Sheikh and Simoncelli, "Image quality assessment: from error '
        'visibility to structural similarity", IEEE Transactions on Image Processing 13(4), 2004, '
        "doi:10.1109/TIP.2003.819861",
    ),
]
