"""Garbage collection in the processes that run nothing but readoutbench."""

import gc


def collect_seldom() -> None:
    """Collect less often, since imports, results and numba make millions of long-lived objects."""
    gc.set_threshold(100_000)
