"""What the site and a paper say of readoutbench itself."""

import importlib.metadata
from pathlib import Path

PACKAGE = "readoutbench"
SITE_MARK = ".readoutbench-site"  # in a folder that a new site may replace

_IN_A_WHEEL = Path(__file__).with_name("results")  # pyproject.toml puts them there
RESULTS = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else Path(__file__).parents[1] / "results"


def address() -> str:
    """`Source` under `[project.urls]` in pyproject.toml. Empty until that is set."""
    urls = importlib.metadata.metadata(PACKAGE).get_all("Project-URL", [])
    return next((str(url).split(", ")[1] for url in urls if url.startswith("Source, ")), "")
