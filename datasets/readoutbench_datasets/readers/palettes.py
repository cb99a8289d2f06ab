"""A palette may hold a picture's colours, or only say how codes are to be shown."""

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import warn

_FULL = 256
# Between neighbouring entries, as a share of the range. The palettes of photographs jump about.
_SMOOTH_STEP = 1 / 8


def is_for_display(file: rb.ImageFile, palette: rb.Array, *, holds_codes: bool = False) -> bool:
    """Tell whether the indices are the codes, and warn the user where that is a guess.

    `palette` has a row of red, green and blue for each entry. `holds_codes` says that the program
    which wrote the file always stores codes.
    """
    levels = palette.astype(np.int64)
    steps = np.diff(levels, axis=0)
    is_smooth = len(levels) >= _FULL and np.abs(steps).max() <= _SMOOTH_STEP * levels.max()
    if holds_codes and is_smooth:
        return True
    # Rising greys are what a picture's own levels look like, once they are sorted.
    are_rising_greys = (levels == levels[:, :1]).all() and (steps >= 0).all()
    if not (holds_codes or (is_smooth and not are_rising_greys)):
        return False
    warn(
        file,
        "its palette is taken for a display table, so the stored codes are read; "
        "if the colours are the picture, save it as RGB",
    )
    return True
