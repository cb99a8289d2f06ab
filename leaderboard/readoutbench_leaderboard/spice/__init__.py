"""How the referee agrees with ngspice. Users have none, so `make results` stores the figures."""

import json
from pathlib import Path
from typing import Any

STORED = Path(__file__).with_name("agreement.json")


def stored() -> dict[str, Any]:
    return json.loads(STORED.read_text(encoding="utf-8"))
