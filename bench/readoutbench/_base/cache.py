"""The user's cache folder. Everything in it can be fetched or made again."""

import os
from functools import cache
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    return Path(os.environ.get("READOUTBENCH_CACHE") or _usual_folder())


@cache
def _usual_folder() -> str:
    """Look the folder up once: that is slow, and a metric asks for its model at every image."""
    return platformdirs.user_cache_dir("readoutbench")
