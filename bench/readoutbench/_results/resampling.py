"""Drawing a suite's scenes anew, to see how much of a ranking is chance."""

import math
from collections.abc import Sequence

import numpy as np

from readoutbench._base.arrays import Array
from readoutbench._suites.edition import SceneInfo

RESAMPLES = 2000
CERTAIN = 0.95
"""A converter beats another if it is ahead in this share of the resamples."""

_ROUNDING = 1e-9


class Resampling:
    """The same draws serve every converter. Scenes cut from one frame are drawn together."""

    def __init__(self, scenes: Sequence[SceneInfo]) -> None:
        frames, frame_of = np.unique([scene.frame for scene in scenes], return_inverse=True)
        drawn = np.random.default_rng(0).integers(len(frames), size=(RESAMPLES, len(frames)))
        counts = np.zeros(drawn.shape)
        np.add.at(counts, (np.arange(RESAMPLES)[:, None], drawn), 1)
        self.draws: Array = counts[:, frame_of]
        """It counts how often each scene is drawn in each resample."""
        self._tail = _tail(len(frames))

    def interval(self, figures: Array) -> tuple[float, float]:
        """Return the 95% interval, from a figure in each resample."""
        low, high = np.quantile(figures, [self._tail, 1 - self._tail])
        return float(low), float(high)


def _tail(frames: int) -> float:
    """Return the share to cut off each end. It is below 2.5%, since few frames spread too little.

    This is the normal tail beyond Student's t, with the variance made unbiased.
    """
    from scipy.special import ndtr, stdtrit

    if frames == 1:
        return 0
    return float(ndtr(math.sqrt(frames / (frames - 1)) * stdtrit(frames - 1, 0.025)))


def share_ahead(costs: Array, rival_costs: Array) -> float:
    return int(np.count_nonzero(costs < rival_costs * (1 - _ROUNDING))) / len(costs)
