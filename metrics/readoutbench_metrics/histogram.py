"""Metrics of an image's histograms: CCM, HFM and HS."""

import numpy as np

import readoutbench as rb


def ccm(trial: rb.Trial) -> float:
    return float(np.clip(rb.row_ccm(trial.codes, trial.bits).mean(), 0, 1))


def hfm(trial: rb.Trial) -> float:
    """Return the geometric over the arithmetic mean of the bins in use.

    Empty bins are left out, because one of them would make it 0.
    """
    counts = _histogram(trial)
    used = counts[counts > 0]
    return min(float(np.exp(np.log(used / used.mean()).mean())), 1.0)


def hs(trial: rb.Trial) -> float:
    """Return the distance between the quartiles, as a share of all codes."""
    pixels = trial.codes.size
    first, third = np.searchsorted(_histogram(trial).cumsum(), [pixels / 4, 3 * pixels / 4])
    return float(third - first) / (1 << trial.bits)


def _histogram(trial: rb.Trial) -> rb.Array:
    from readoutbench_metrics.kernels.counts import pixels_by_code

    return pixels_by_code(trial.codes, trial.bits)


_CONTRAST_PAPER = (
    'Tripathi, Mukhopadhyay and Dhara, "Performance metrics for image contrast", ICIIP 2011, '
    "doi:10.1109/ICIIP.2011.6108900"
)

METRICS = [
    rb.Metric(
        name="ccm",
        compute=ccm,
        by_plane=False,  # a ramp serves the whole row, whatever its colours
        summary="Conversion complexity (CCM): near 1 where a ramp can skip most codes of each row",
        range=(0, 1),
        citation='Elmezayen, "Smart Readout Electronics for CMOS Image Sensors", PhD thesis, '
        "University of Idaho, 2020, chapter 4",
    ),
    rb.Metric(
        name="hfm",
        compute=hfm,
        summary="Histogram flatness: 1 where all codes in use are equally common",
        range=(0, 1),
        citation=_CONTRAST_PAPER,
    ),
    rb.Metric(
        name="hs",
        compute=hs,
        summary="Histogram spread: the interquartile range as a share of all codes",
        range=(0, 1),
        citation=_CONTRAST_PAPER,
    ),
]
