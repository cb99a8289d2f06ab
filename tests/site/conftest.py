"""Results that several of the site's tests read."""

import json

import pytest

from support import ROOT, write


@pytest.fixture(scope="session")
def timed_results(tmp_path_factory):
    """Figures of all column divisions, relabelled as those of a circuit that times each decision.

    The suite is called quick, since that name leaves it last on a site.
    """
    folder = tmp_path_factory.mktemp("timed") / "quick"
    names = "ssr", "ar", "predictive-ramp", "two-step", "sar"
    for name in "suite.json", *(f"{name}.jsonl" for name in names):
        text = (ROOT / "leaderboard" / "results" / "camera-12" / name).read_text("utf-8")
        first, rest = text.split("\n", 1)
        header = json.loads(first)
        header["suite"]["name"] = folder.name
        header["suite"]["circuit"]["settle_to"] = "decision"
        header["suite"]["timing"]["row_overhead"] = 400
        write(folder / name, f"{json.dumps(header)}\n{rest}")
    return folder
