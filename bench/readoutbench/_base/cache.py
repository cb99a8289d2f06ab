"""The user's cache. All that is in it can be fetched or made again."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    return Path(os.environ.get("READOUTBENCH_CACHE") or platformdirs.user_cache_dir("readoutbench"))
