"""PIQE: the share of textured blocks that look noisy or blocky, weighted by how much."""

import math

import numpy as np

import readoutbench as rb

_ACTIVE_VARIANCE = 0.1
_CALM_DEVIATION = 0.1


def piqe(trial: rb.Trial) -> float:
    from readoutbench_metrics.kernels.blocks import SIDE, block_variances
    from readoutbench_metrics.kernels.mscn import BAND_ROWS, Grey

    image = Grey.from_codes(trial.codes, trial.bits)
    height, width = (SIDE * math.ceil(side / SIDE) for side in trial.codes.shape)
    bands = (
        image.mscn(top, min(top + BAND_ROWS, height), "edge", width)
        for top in range(0, height, BAND_ROWS)
    )
    blocks = np.concatenate([block_variances(band) for band in bands], axis=1)
    variance, centre, surround, calmest_edge = blocks[:, blocks[0] > _ACTIVE_VARIANCE]

    has_artefact = calmest_edge < _CALM_DEVIATION**2
    deviation = np.sqrt(variance)
    ratio = np.sqrt(np.divide(centre, surround, out=np.zeros_like(centre), where=surround > 0))
    is_noisy = deviation > 2 * abs(deviation - ratio) / np.maximum(deviation, ratio)
    distortion = (1 - variance[has_artefact]).sum() + variance[is_noisy].sum()
    return 100 * (float(distortion) + 1) / (len(variance) + 1)


METRIC = rb.Metric(
    name="piqe",
    aliases=("pique",),
    compute=piqe,
    summary="Image quality without a reference or training: noise and artefacts; 100 if flat",
    better="lower",
    range=(0, 100),
    citation='Venkatanath, Praneeth, Chandrasekhar, Channappayya and Medasani, "Blind image '
    'quality evaluation using perception based features", NCC 2015, doi:10.1109/NCC.2015.7084843',
)
