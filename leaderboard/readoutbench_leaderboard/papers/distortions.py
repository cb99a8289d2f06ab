"""What `readoutbench study` finds, stored, since it takes longer than a whole site.

`make results` runs this module.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

_STORED = Path(__file__).with_suffix(".json")
_KEPT = ("distortion", "parameter", "metric", "monotonic", "reversal", "sensitivity", "linearity")


def stored() -> list[dict[str, Any]]:
    """Return the figures, `largest` amount and all `values` of each distortion and metric."""
    return list(json.loads(_STORED.read_text(encoding="utf-8")))


def store(printed: str) -> None:
    # The last digits of a float differ between machines, and would change the file.
    findings = json.loads(printed, parse_float=lambda text: float(f"{float(text):.5g}"))
    kept = [
        {key: each[key] for key in (*_KEPT, "values")} | {"largest": each["amounts"][-1]}
        for each in findings
    ]
    lines = ",\n".join(json.dumps(each, separators=(",", ":")) for each in kept)
    _STORED.write_text(f"[\n{lines}\n]\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    command = [sys.executable, "-m", "readoutbench", "study", "--json"]
    store(subprocess.check_output(command, encoding="utf-8"))
