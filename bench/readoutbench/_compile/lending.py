"""Compiled code that raises an exception never lets go of the arrays that it was given."""

from types import SimpleNamespace
from typing import Any

import numpy as np

_WORTH_LENDING = 1 << 14


def lent(value: Any) -> Any:
    """With views in place of its large arrays, which own nothing: `value` must outlive them."""
    if isinstance(value, np.ndarray) and value.nbytes >= _WORTH_LENDING:
        return np.asarray(SimpleNamespace(__array_interface__=value.__array_interface__))
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(lent, value))
    return value
