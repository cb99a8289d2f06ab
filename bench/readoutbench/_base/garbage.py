"""Garbage collection in the processes that are ours alone."""

import gc


def collect_seldom() -> None:
    """Imports, results and the compiler make millions of objects, and nearly all of them last."""
    gc.set_threshold(100_000)
