"""Who is on the published leaderboard. Only the first line of a result file is read here."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from packaging.utils import canonicalize_name

from readoutbench._plugins.origin import Origin


@dataclass(frozen=True)
class Entrant:
    division: str
    origin: Origin


def entrants_in(suites: Iterable[Path]) -> dict[str, Entrant]:
    """Return the entrants by name. Each folder holds the results of one suite."""
    found: dict[str, Entrant] = {}
    for path in (path for folder in suites for path in sorted(folder.glob("*.jsonl"))):
        if path.stem not in found:
            # A damaged file is named when its suite is ranked.
            with suppress(OSError, ValueError, LookupError, TypeError):
                found[path.stem] = _entrant(path)
    return found


def _entrant(path: Path) -> Entrant:
    with path.open("rb") as file:
        told = json.loads(file.readline())["technique"]
    origin = Origin.model_validate({key: told[key] for key in Origin.model_fields if key in told})
    return Entrant(str(told["division"]), origin)


def how_to_get(name: str, origin: Origin) -> str:
    start = f"{name} is on the published leaderboard, but its plugin {origin.package} is not loaded"
    lines = "".join(f"\n  {line}" for line in origin.install_lines)
    return f"{start}; install it with:{lines}" if lines else start


def name_taken(name: str, origin: Origin, entrants: Mapping[str, Entrant]) -> str | None:
    """Say so if this converter or its package has the name of one that someone else published."""
    for other_name, entrant in entrants.items():
        other = entrant.origin
        same_package = canonicalize_name(other.package) == canonicalize_name(origin.package)
        if same_package and other.repository != origin.repository:
            place = other.address or "another address"
            return f"the leaderboard has a package {other.package} from {place}; rename yours"
        if other_name.lower() == name.lower() and not same_package:
            return (
                f"the leaderboard has a converter {other_name} from {other.package}; rename yours"
            )
    return None
